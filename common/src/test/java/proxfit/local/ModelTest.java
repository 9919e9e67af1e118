package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Setting;

/** A model with no Spark: its updates against one fit of all rows, and its files. */
class ModelTest {
  private static final List<String> COLUMNS = List.of("x", "z", "arm", "school", "room", "n");

  @TempDir Path folder;

  /**
   * Each day has more schools, and the same values of x, so that the knots are those of all days.
   */
  private static LocalSolver days(int from, int to, int rooms) {
    LocalSolver solver = new LocalSolver(COLUMNS);
    for (int day = from; day < to; day++) {
      SplittableRandom random = new SplittableRandom(day);
      for (int i = 0; i < 20 * rooms; i++) {
        double x = i % 20 / 4.0;
        double z = random.nextGaussian();
        int room = random.nextInt(rooms + day * rooms / 2);
        int arm = random.nextInt(2 + day);
        solver.addCells(
            List.of(x, z, "a" + arm, "s" + room / 3, "r" + room, 1 + i % 20 % 3),
            Math.sin(x)
                + z * (1 + Math.sin(room * 7) / 2)
                + arm
                + Math.cos(room / 3 * 2)
                + Math.sin(room * 5)
                + random.nextGaussian(),
            1 + i % 2,
            0);
      }
    }
    return solver;
  }

  private Model updated(FitSettings settings, int rooms) throws IOException {
    Model.of(days(0, 1, rooms).fit(settings.with(Setting.CURVATURE, "keep")))
        .save(folder.resolve("first"));
    return Model.load(folder.resolve("first")).update(days(1, 2, rooms)).update(days(2, 3, rooms));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "y ~ x + z + arm + I(x + z); ; 12; 1e-9", "y ~ x + z + arm; bounds:z=0,0.5; 12; 1e-9",
            "y ~ x + z + arm; linear:x+z=1; 12; 1e-8", "y ~ x + z + arm; sparse:2; 12; 1e-9",
        "y ~ x + z + (1 | school / room); ; 12; 1e-4", "y ~ x + z + (z | room); ; 12; 1e-4",
            "y ~ spline(x, 8) + z + (1 | room); ; 12; 2e-3", "y ~ x + z + (1 | room); ; 1200; 1e-3"
      })
  void anUpdateOfLeastSquaresEqualsTheRefitErrorsIncluded(
      String formula, String constraint, int rooms, double tolerance) throws IOException {
    FitSettings settings =
        RTable.formula(formula)
            .with(Setting.INFERENCE, "classical")
            .with(Setting.FREQUENCY, "n")
            .withConstraints(Formulas.split(Objects.toString(constraint, "")));
    FitResult refit = days(0, 3, rooms).fit(settings);
    Map<String, Double> expected = RTable.numbers(refit);
    expected.keySet().removeAll(refit.statistics().keySet());
    assertThat(expected).containsKey("error " + (constraint == null ? "z" : "(intercept)"));
    assertThat(RTable.numbers(updated(settings, rooms).fitResult().orElseThrow()))
        .hasSameSizeAs(expected)
        .allSatisfy(
            (name, value) ->
                assertThat(value).as(name).isCloseTo(expected.get(name), within(tolerance)));
  }

  @Test
  void anUpdateUnderMcpEqualsTheRefit() throws IOException {
    FitSettings settings =
        RTable.formula("y ~ x + z + arm + school")
            .with(Setting.PENALTY, "mcp:3")
            .with(Setting.REG, 0.1)
            .with(Setting.REFERENCE, new String[] {"none"})
            .with(Setting.TOL, 1e-11);
    assertThat(updated(settings, 12).fitResult().orElseThrow().coefficients())
        .containsExactly(days(0, 3, 12).fit(settings).coefficients(), within(1e-5))
        .contains(0);
  }

  /** Each day's residuals are those of that day's model, so these agree only as the rows grow. */
  @ParameterizedTest
  @CsvSource({"squared,sandwich", "huber:1,classical", "huber:1,sandwich"})
  void otherErrorsAreNearThoseOfTheRefit(String loss, String errors) throws IOException {
    FitSettings settings =
        RTable.formula("y ~ x + z").with(Setting.LOSS, loss).with(Setting.INFERENCE, errors);
    assertThat(RTable.numbers(updated(settings, 100).fitResult().orElseThrow()).get("error z"))
        .isCloseTo(
            RTable.numbers(days(0, 3, 100).fit(settings)).get("error z"), withinPercentage(3));
  }

  @Test
  void clusteredErrorsAreDroppedWithTheirReason() throws IOException {
    FitResult fit =
        updated(
                RTable.formula("y ~ x")
                    .with(Setting.INFERENCE, "cluster")
                    .with(Setting.CLUSTER, "school"),
                12)
            .fitResult()
            .orElseThrow();
    assertThat(fit.estimates()).isEmpty();
    assertThat(fit.warnings()).singleElement().asString().contains("a cluster may span the tables");
  }

  @Test
  void aModelOfVectorsPredictsAndScoringLeavesTheCurvatureUnread() throws IOException {
    LocalSolver line = new LocalSolver(1).add(new double[] {0}, 1).add(new double[] {1}, 3);
    Model.of(line.fit(FitSettings.defaults())).save(folder.resolve("line"));
    Model loaded = Model.load(folder.resolve("line"));
    assertThat(loaded.update(new LocalSolver(1).add(new double[] {1}, 5)).predict(2).mean())
        .isCloseTo(7, within(1e-9));
    assertThatThrownBy(() -> loaded.save(folder.resolve("line")))
        .isInstanceOf(java.nio.file.FileAlreadyExistsException.class);
    assertThatThrownBy(() -> loaded.update(days(0, 1, 2))).hasMessageContaining("addCells");
    Files.writeString(folder.resolve("line/curvature.bin"), "torn");
    Model damaged = Model.load(folder.resolve("line"));
    assertThat(damaged.predict(2).mean()).isCloseTo(5, within(1e-9));
    assertThatThrownBy(() -> damaged.update(line)).hasMessageContaining("damaged");
  }
}
