package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.Run;
import proxfit.Setting;
import proxfit.TestSpark;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Places;
import proxfit.internal.spark.Frames;

class CommandsTest {
  private static final Path EXAMPLE = TestSpark.ROOT.resolve("conf/example.conf");

  @TempDir Path folder;

  private Path out() {
    return folder.resolve("out");
  }

  private Run example(Object... options) {
    return Run.of("fit", "--config", EXAMPLE, "--out", out(), options);
  }

  @Test
  void theExampleChoosesFiveColumnsAndPredictsWell() throws IOException {
    Run run = example().succeeds();
    List<String> chosen =
        Run.coefficients(out()).entrySet().stream()
            .filter(term -> term.getValue() != 0)
            .map(Map.Entry::getKey)
            .toList();
    assertThat(chosen).hasSize(6);
    assertThat(run.out())
        .contains(chosen)
        .contains("Held-out rows", "accuracy", "AUC", "vector kernels", "method spd");
    assertThat(run.err()).contains("objective");
    com.fasterxml.jackson.databind.JsonNode summary = Run.summary(out());
    assertThat(summary.at("/metrics/holdout/auc").asDouble()).isGreaterThan(0.97);
    assertThat(summary.at("/metrics/holdout/accuracy").asDouble()).isGreaterThan(0.93);
    assertThat(summary.get("rows").asInt() + summary.get("heldOutRows").asInt()).isEqualTo(569);
    assertThat(summary.fieldNames())
        .toIterable()
        .contains(
            "formatVersion", "objective", "converged", "stopReason", "rounds", "passes", "kernels");
    // A table this small is summed up and fetched, and all other rounds are in memory.
    assertThat(summary.get("sparkRounds").asInt())
        .isEqualTo(2)
        .isLessThan(summary.get("rounds").asInt());
    assertThat(summary.get("settings").fieldNames())
        .toIterable()
        .contains("rho", "batch-size", "holdout", "label");
  }

  @Test
  void flagsOverrideTheJobFile() throws IOException {
    example("--constraint", "sparse:2", "--method", "auto", "--no-intercept").succeeds();
    assertThat(Run.coefficients(out()).values().stream().filter(estimate -> estimate != 0))
        .hasSize(2);
    Path job =
        Files.writeString(
            folder.resolve("job.conf"),
            "include file(\""
                + EXAMPLE
                + "\")\ndata = \""
                + TestSpark.ROOT.resolve("examples/data/wdbc.csv")
                + "\"\nno-intercept = true\nstandardize = false\noverwrite = true");
    Run.of("fit", "--config", job, "--out", out(), "--intercept").succeeds();
    assertThat(Run.summary(out()).get("settings").toString())
        .contains("\"intercept\":true", "\"standardize\":false");
    Run.of("fit", "--config", Files.writeString(job, "lable = y"))
        .failsWith(2, "unknown key 'lable'");
    Run.of("fit", "--config", Files.writeString(job, "constraint = sparse:5"))
        .failsWith(2, "double quotes");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--lose squared|2|did you mean --loss",
        "--reg x|2|--reg",
        "--reg -1|2|reg must be",
        "--loss cubic|2|choose from squared",
        "--label nothing|2|'nothing', but the columns are",
        "--method auto --step 1|2|no effect",
        "--constraint simplex --constraint box:0,0.01|2|'simplex' and 'box:0,0.01'",
        "--holdout 1|2|--holdout",
        "--data nowhere.csv|3|no file",
        "--loss poisson|3|should hold numbers",
        "--label mean_area --exclude diagnosis --loss squared --method sgm --step 1e5|4|diverged",
        "--max-passes 3 --require-convergence|4|Not converged"
      })
  void aFailureIsOneSentenceWithItsCodeAndWritesNothing(String options, int code, String cause) {
    example((Object[]) options.split(" ", -1)).failsWith(code, cause);
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void helpNamesEveryOption() {
    assertThat(Run.of("fit", "--help").succeeds().out().replace("[no-]", ""))
        .contains(
            Setting.all().stream()
                .map(
                    setting ->
                        setting == Setting.AUTO_REG ? "or auto to choose" : "--" + setting.name())
                .toList());
    assertThat(Run.of("predict", "--help").succeeds().out()).contains("--model");
    Run.of().failsWith(2, "fit, predict, update, export, compare, test, sweep or generate");
    Run.of("fit", "--data", "a.csv").failsWith(2, "--out is missing");
  }

  @Test
  void anExistingOutputIsKeptUnlessItIsOursAndOverwriteIsGiven() throws IOException {
    Path notes = Files.writeString(Files.createDirectory(out()).resolve("notes.txt"), "mine");
    example("--overwrite").failsWith(2, "not a proxfit result");
    Files.move(out(), folder.resolve("mine"));
    example().succeeds();
    String first = Files.readString(out().resolve("coefficients.csv"));
    example("--data", "nowhere.csv").failsWith(2, "--overwrite");
    example("--overwrite", "--loss", "poisson").failsWith(3, "numbers");
    Files.writeString(notes, "mine");
    example("--overwrite").failsWith(2, "'notes.txt'");
    assertThat(out().resolve("coefficients.csv")).hasContent(first);
    Files.delete(notes);
    example("--overwrite", "--seed", 5).succeeds();
    assertThat(Files.readString(out().resolve("coefficients.csv"))).isNotEqualTo(first);
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("mine", "out");
    Run.of("predict", "--model", out(), "--data", "nowhere.csv", "--out", out(), "--overwrite")
        .failsWith(2, "would replace the input");
  }

  @Test
  void aResultThatACrashLeftAsideComesBack() throws IOException {
    example().succeeds();
    Files.move(out(), folder.resolve("out.proxfit-old"));
    Run.of(
            "predict",
            "--model",
            out(),
            "--data",
            TestSpark.ROOT.resolve("examples/data/wdbc.csv"),
            "--out",
            folder.resolve("scored"))
        .succeeds();
    example("--overwrite", "--loss", "poisson").failsWith(3, "numbers");
    assertThat(out().resolve("coefficients.csv")).exists();
  }

  @Test
  void aWriteThatFailsHalfwayLeavesTheOldResult() throws IOException {
    example().succeeds();
    Destination destination =
        new Destination(out().toString(), true, true, Frames.hadoop(TestSpark.SPARK));
    assertThatThrownBy(
            () ->
                destination.write(
                    staging -> {
                      destination.writeText(
                          Places.child(staging, "coefficients.csv"), List.of("half").iterator());
                      throw new IOException("disk full");
                    }))
        .hasMessage("disk full");
    assertThat(Run.coefficients(out())).hasSize(31);
    assertThat(folder.toFile().list()).containsExactly("out");
  }

  @Test
  void aConvolutionalNetworkNamesItsModule() {
    Run.of("fit", "--data", "none", "--label", "y", "--problem", "resnet18", "--out", "none")
        .failsWith(2, "--jars vision/target/proxfit-vision-all.jar");
  }
}
