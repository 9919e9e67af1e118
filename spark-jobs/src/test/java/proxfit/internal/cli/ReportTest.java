package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import proxfit.Browser;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.internal.text.Text;

class ReportTest {
  private static final Path WDBC = TestSpark.ROOT.resolve("examples/data/wdbc.csv");

  @TempDir Path folder;

  private Path out() {
    return folder.resolve("out");
  }

  private Run fit(Path data, String options) {
    return Run.of("fit", "--data", data, "--out", out(), "--overwrite", options.split(" ", -1));
  }

  private JsonNode page(int width, boolean dark) throws Exception {
    JsonNode page = Browser.inspect(out().resolve("report.html"), width, dark, folder);
    assertThat(Files.size(out().resolve("report.html"))).isLessThan(60_000);
    assertThat(
            List.of(
                page.get("overflow").asInt(),
                page.get("foreign").asInt(),
                page.get("blank").asInt()))
        .containsOnly(0);
    assertThat(page.get("text").asText()).doesNotContain("NaN", "{{");
    return page;
  }

  @Test
  @Tag(Browser.TAG)
  void aChosenModelIsShownInLightAndDark() throws Exception {
    Run run =
        fit(
                WDBC,
                "--label diagnosis --constraint sparse:auto --path-points 5 --folds 3 --inference"
                    + " sandwich --holdout 0.25")
            .succeeds();
    assertThat(run.out()).contains("Chose the size", "std error", "true \\ predicted");
    assertThat(Files.readAllLines(out().resolve("path.csv")))
        .hasSize(6)
        .first()
        .asString()
        .startsWith("setting,size,validation_mean,validation_se");
    assertThat(Files.readAllLines(out().resolve("coefficients.csv")).get(0))
        .isEqualTo("term,estimate,std_error,statistic,p_value,lower,upper");
    JsonNode light = page(1200, false);
    assertThat(
            light
                .get("text")
                .asText()
                .lines()
                .filter(line -> !line.isBlank())
                .limit(5)
                .toList()
                .toString())
        .contains("Model of 'diagnosis'", "logistic loss", "Converged");
    assertThat(light.get("charts").toString())
        .contains(
            "Validation loss", "terms to enter", "ROC: held-out", "Calibration", "Convergence");
    JsonNode dark = page(380, true);
    assertThat(light.get("background").asText()).isEqualTo("rgb(255, 255, 255)");
    assertThat(List.of(dark.get("background").asText(), dark.get("ink").asText()))
        .containsExactly("rgb(20, 24, 31)", "rgb(228, 232, 239)");
  }

  @Test
  @Tag(Browser.TAG)
  void hostileNamesStayText() throws Exception {
    List<String> names =
        List.of(
            "<script>alert(1)</script>",
            "\"><img src=x onerror=alert(1)>",
            "</svg>{{title}}&amp;",
            "w".repeat(5000),
            "a\u202eb",
            "</title><a href=x>y");
    SplittableRandom random = new SplittableRandom(1);
    Path data =
        Files.write(
            folder.resolve("hostile.csv"),
            Stream.concat(
                    Stream.of(Text.csvLine(names.stream(), ',')),
                    Stream.generate(
                            () ->
                                random
                                    .doubles(6)
                                    .mapToObj(Double::toString)
                                    .collect(Collectors.joining(",")))
                        .limit(200))
                .toList());
    Run.of(
            "fit",
            "--data",
            data,
            "--label",
            names.get(5),
            "--reg",
            "auto",
            "--path-points",
            6,
            "--out",
            out())
        .succeeds();
    JsonNode page = Browser.inspect(out().resolve("report.html"), 700, false, folder);
    assertThat(List.of(page.get("overflow").asInt(), page.get("foreign").asInt())).containsOnly(0);
    assertThat(page.get("text").asText())
        .contains(names.get(0), names.get(1), names.get(2), names.get(5))
        .doesNotContain("\u202e", "w".repeat(100));
    assertThat(page.get("charts").toString()).contains("Residuals");
  }

  @Test
  @Tag(Browser.TAG)
  void aMillionFeaturesMakeASmallPage() throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    Path data =
        Files.write(
            folder.resolve("wide.libsvm"),
            IntStream.range(0, 500)
                .mapToObj(
                    i ->
                        i % 2
                            + random
                                .ints(1, 1_000_000)
                                .distinct()
                                .limit(40)
                                .sorted()
                                .mapToObj(j -> " " + j + ":1")
                                .collect(Collectors.joining())
                            + " 1000000:"
                            + (i % 2 + random.nextGaussian()))
                .toList());
    fit(data, "--reg 0.01 --no-standardize --max-passes 4").succeeds();
    JsonNode page = page(1200, false);
    assertThat(page.get("text").asText())
        .contains("1,000,000 terms", "the 30 largest", "NOT CONVERGED");
    assertThat(page.get("height").asInt()).isLessThan(2500);
  }

  @Test
  void aColumnOfFoldsIsNoFeature() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    Path data =
        Files.write(
            folder.resolve("sites.csv"),
            Stream.concat(
                    Stream.of("site,x,y"),
                    IntStream.range(0, 90)
                        .mapToObj(
                            i ->
                                List.of("north", "south", "west").get(i / 30)
                                    + ","
                                    + i % 7
                                    + ","
                                    + (i % 7 + random.nextGaussian())))
                .toList());
    assertThat(
            fit(
                    data,
                    "--label y --reg auto --grid 1,0.1 --fold-column site --engine executors"
                        + " --partitions 3 --checkpoint "
                        + folder.resolve("journal"))
                .succeeds()
                .err())
        .contains("The folds are 'north', 'south', 'west'.");
    assertThat(Run.coefficients(out()).keySet()).containsExactly("(intercept)", "x");
    assertThat(Run.summary(out()).at("/settings/folds").asInt()).isEqualTo(3);
    assertThat(Run.summary(out()).at("/chosen/setting").asDouble()).isEqualTo(0.1);
    fit(data, "--label y --fold-column site").failsWith(2, "no effect");
    fit(data, "--label y --reg auto --fold-column site --folds 4").failsWith(3, "has 3 values");
    fit(data, "--label y --reg sometimes").failsWith(2, "a number or auto");
  }
}
