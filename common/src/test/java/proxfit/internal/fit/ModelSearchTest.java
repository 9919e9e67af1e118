package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.FitSettings;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Purpose;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Route;

/** The search of a large table, on small ones that pass for large, against every support. */
class ModelSearchTest {
  private static final int ROWS = 3000;
  private static final int COLUMNS = 9;
  private static final int SIZE = 3;
  private static final Limits TINY_DRIVER = new Limits(2100, 1 << 24, 1000, 20_000, 50, 1e9);

  private static Fit fit(Sample sample, FitSettings settings, Limits limits) {
    BlockBuilder builder = new BlockBuilder(COLUMNS, ROWS);
    for (int i = 0; i < ROWS; i++) {
      builder.add(
          RowView.compact(sample.x()[i]), sample.y()[i], sample.weights()[i], sample.offsets()[i]);
    }
    return Fitter.fit(
        new MemoryPartitions(List.of(List.of(builder.build()))),
        Design.numbered("x", 1, COLUMNS),
        FitPlan.of(settings, Purpose.EITHER, limits));
  }

  /** The best of the convex fits with all other columns fixed at zero. */
  private static double bruteForce(Sample sample, FitSettings settings, String set) {
    double best = Double.POSITIVE_INFINITY;
    for (int support : Vec.indicesWhere(1 << COLUMNS, bits -> Integer.bitCount(bits) == SIZE)) {
      String others =
          IntStream.range(0, COLUMNS)
              .filter(j -> (support >> j & 1) == 0)
              .mapToObj(j -> "x" + (j + 1))
              .collect(Collectors.joining(",", "bounds:", "=0,0"));
      best =
          Math.min(
              best, fit(sample, settings.withConstraints(set, others), Limits.USUAL).objective());
    }
    return best;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "squared | 1 | 0 | box:-inf,inf | auto",
        "squared | 0.3 | 0.01 | nonnegative | auto",
        "logistic | 1 | 0 | box:-inf,inf | auto",
        "logistic | 0.3 | 0.001 | l2-ball:0.5 | auto",
        "poisson | 1 | 0 | box:-inf,inf | auto",
        "poisson | 0.3 | 0 | box:-0.2,0.2 | spd",
        "gamma | 1 | 0 | l1-ball:0.4 | auto",
        "huber:0.5 | 1 | 0 | box:-inf,inf | auto",
        "squared-hinge | 1 | 0.01 | box:-inf,inf | auto"
      })
  void findsTheBestSupportInFewPasses(
      String loss, double density, double ridge, String set, String method) {
    for (int seed = 0; seed < Integer.getInteger("searches", 2); seed++) {
      Sample sample = Sample.of(loss, ROWS, COLUMNS, density, seed);
      FitSettings settings =
          sample.settings().with(Setting.REG, ridge).with(Setting.CURVATURE, "none");
      Fit found =
          fit(
              sample,
              settings.with(Setting.METHOD, method).withConstraints(set, "sparse:" + SIZE),
              TINY_DRIVER);
      assertThat(found.route()).contains(Route.MODEL_SEARCH);
      assertThat(found.converged()).isTrue();
      assertThat(Arrays.stream(found.coefficients()).filter(own -> own != 0).count())
          .isLessThanOrEqualTo(SIZE);
      assertThat(sample.objective(found.settings(), found.vectors()))
          .as("seed %s", seed)
          .isCloseTo(bruteForce(sample, settings, set), withinPercentage(1e-4));
      assertThat(found.passes()).isLessThan(method.equals("auto") ? 25 : 60);
    }
  }
}
