package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.Workspace;

/** What the second release stored, against what it then wrote. */
class SecondReleaseTest extends Workspace {
  private static final Path STORED = Path.of("src/test/resources/release-2").toAbsolutePath();

  private static void assertSameCells(Path found, Path expected) throws IOException {
    List<String> cells = List.of(Files.readString(found).split("[,\n]", -1));
    List<String> stored = List.of(Files.readString(expected).split("[,\n]", -1));
    assertThat(cells).hasSameSizeAs(stored);
    for (int k = 0; k < cells.size(); k++) {
      if (!cells.get(k).equals(stored.get(k))) {
        assertThat(Double.parseDouble(cells.get(k)))
            .isCloseTo(Double.parseDouble(stored.get(k)), within(1e-9));
      }
    }
  }

  private Path scoredBy(String model, Path rows, Object... options) {
    Run.of(
            "predict",
            "--model",
            STORED.resolve(model),
            "--data",
            rows,
            "--out",
            folder.resolve("scored.csv"),
            "--overwrite",
            options)
        .succeeds();
    return folder.resolve("scored.csv");
  }

  @ParameterizedTest
  @ValueSource(strings = {"formula", "nested", "groups", "updatable"})
  void aModelGivesItsPredictionsAndIntervals(String name) throws IOException {
    Object[] options = name.equals("updatable") ? new Object[0] : new Object[] {"--interval", 0.9};
    assertSameCells(
        scoredBy(name, STORED.resolve("rows.csv"), options), STORED.resolve(name + ".csv"));
  }

  @Test
  void aCurvatureTakesNewRowsAndKnowsItsOwn() throws IOException {
    Object[] update = {
      "update", "--model", STORED.resolve("updatable"), "--out", out(), "--overwrite", "--data"
    };
    Run.of(update, STORED.resolve("rows.csv")).succeeds();
    assertSameCells(out().resolve("coefficients.csv"), STORED.resolve("updated.csv"));
    assertThat(Run.of(update, STORED.resolve("training.csv")).succeeds().err())
        .contains("nothing changed");
  }

  @Test
  void aJobFileGivesItsFit() throws IOException {
    Run.of(
            "fit",
            "--config",
            STORED.resolve("job.conf"),
            "--data",
            STORED.resolve("training.csv"),
            "--out",
            out())
        .succeeds();
    assertSameCells(out().resolve("coefficients.csv"), STORED.resolve("job.csv"));
  }

  /** That release stored no variances, and had too small a covariance for this model. */
  @Test
  void aNewLevelsIntervalHasTheVariances() throws IOException {
    Path rows = file("new.csv", "x,school,room\n1,new,new\n");
    scoredBy("nested", rows, "--interval", 0.9);
    double reach = numbers(scored(5))[0] - numbers(scored(3))[0];
    Run.of(
            "fit",
            "--data",
            STORED.resolve("training.csv"),
            "--formula",
            "y ~ x + (1 | school / room)",
            "--inference",
            "classical",
            "--out",
            out())
        .succeeds();
    predict(rows, "--interval", 0.9).succeeds();
    assertThat(reach)
        .isCloseTo(numbers(scored(5))[0] - numbers(scored(3))[0], withinPercentage(10));
  }
}
