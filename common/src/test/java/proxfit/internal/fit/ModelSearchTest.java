package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.FitSettings;
import proxfit.PathPoint;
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
    for (int i = 0; i < sample.y().length; i++) {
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

  private static double chosen(Fit fit) {
    return fit.path().stream().filter(PathPoint::chosen).findAny().orElseThrow().setting();
  }

  /** Beside a path whose every point and fold is fitted to the rows. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "squared | 1 | box:-inf,inf | 1se | auto | 1e-9",
        "squared | 0.3 | nonnegative | min | spd | 1e-9",
        "logistic | 1 | box:-inf,inf | 1se | auto | 1e-2",
        "logistic | 0.3 | l2-ball:0.5 | ebic | auto | 1e-2",
        "poisson | 0.3 | box:-inf,inf | ebic | auto | 1e-2",
        "gamma | 1 | bounds:x2=0.01,1 | 1se | auto | 1e-2",
        "huber:0.5 | 1 | box:-inf,inf | ebic | auto | 1e-2",
        "softmax | 1 | box:-inf,inf | ebic | auto | 1e-2"
      })
  void aModelledPathChoosesAsAFittedOneDoes(
      String loss, double density, String set, String rule, String method, double share) {
    for (int seed = 0; seed < Integer.getInteger("searches", 1); seed++) {
      Sample sample = Sample.of(loss, 5 * ROWS, COLUMNS, density, seed);
      FitSettings settings =
          sample
              .settings()
              .with(Setting.SELECT, rule)
              .with(Setting.PATH_POINTS, COLUMNS + 1)
              .with(Setting.CURVATURE, "none")
              .withConstraints(set, "sparse:auto");
      Fit exact = fit(sample, settings, new Limits(2100, 0, 1000, 20_000, 50, 1e9));
      Fit found = fit(sample, settings.with(Setting.METHOD, method), TINY_DRIVER);
      assertThat(exact.route()).doesNotContain(Route.MODELLED_SIZES);
      assertThat(found.route()).contains(Route.MODELLED_SIZES);
      assertThat(found.path()).hasSameSizeAs(exact.path());
      double margin = share * exact.path().get(0).objective();
      for (int i = 0; i < exact.path().size(); i++) {
        PathPoint wanted = exact.path().get(i);
        PathPoint own = found.path().get(i);
        assertThat(own.converged()).isTrue();
        assertThat(own.objective()).isCloseTo(wanted.objective(), within(margin));
        assertThat(own.validationLoss()).isCloseTo(wanted.validationLoss(), within(margin));
      }
      int size = (int) chosen(found);
      assertThat(chosen(found))
          .isCloseTo(chosen(exact), within(loss.equals("squared") ? 0.0 : 1.0));
      Fit alone =
          fit(sample, sample.settings().withConstraints(set, "sparse:" + size), TINY_DRIVER);
      assertThat(found.objective()).isCloseTo(alone.objective(), withinPercentage(1e-4));
      assertThat(found.passes()).isLessThan(method.equals("auto") ? 40 : 70);
    }
  }
}
