package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Purpose;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Route;

/** The routes of models beyond a full matrix, against the full matrix on the same small tables. */
class WideRoutesTest {
  private static final int PARTITIONS = 4;

  /** Seven classes, or a score's own label, about means that differ by class. */
  private static Sample table(String loss, int rows, int columns, double density) {
    Sample plain = Sample.of(loss, rows, columns, density, 5);
    if (Formulas.outputs(loss) > 1) {
      SplittableRandom random = new SplittableRandom(6);
      Arrays.setAll(
          plain.y(),
          i -> i < 7 ? i : plain.y()[i] + (plain.x()[i][3] + random.nextGaussian() > 1 ? 3 : 0));
    }
    return plain.sortedByLabel();
  }

  private static Fit fit(Sample sample, FitSettings settings, int matrixSide, long driverEntries) {
    int columns = sample.x()[0].length;
    int rows = sample.y().length;
    IntFunction<List<Block>> partition =
        p -> {
          BlockBuilder builder = new BlockBuilder(columns, rows);
          for (int i = p * rows / PARTITIONS; i < (p + 1) * rows / PARTITIONS; i++) {
            double[] row = sample.x()[i];
            int[] stored = Vec.indicesWhere(columns, j -> row[j] != 0);
            builder.add(
                new RowView().sparse(stored, 0, Vec.gather(row, stored), 0, stored.length),
                sample.y()[i],
                sample.weights()[i],
                sample.offsets()[i]);
          }
          return List.of(builder.build());
        };
    Limits limits = new Limits(matrixSide, 1 << 24, driverEntries, 20_000, 50, 1e12);
    return Fitter.fit(
        new MemoryPartitions(Lists.generate(PARTITIONS, partition)),
        Design.numbered("x", 1, columns),
        FitPlan.of(settings, Purpose.EITHER, limits));
  }

  private static Fit assertOptimal(
      Sample sample, String given, int matrixSide, long driverEntries, String leg) {
    FitSettings settings = RoutesTest.settings(sample.loss(), given);
    Fit wide = fit(sample, settings, matrixSide, driverEntries);
    Fit exact = fit(sample, settings.with(Setting.METHOD, "auto"), 2100, 1 << 22);
    assertThat(wide.converged()).isTrue();
    assertThat(wide.route())
        .map(Route::label)
        .contains(leg)
        .noneMatch(own -> own.startsWith("fallback"));
    assertThat(exact.route()).map(Route::label).doesNotContain(leg);
    assertThat(sample.objective(wide.settings(), wide.vectors()))
        .isCloseTo(wide.objective(), withinPercentage(1e-8))
        .isCloseTo(exact.objective(), withinPercentage(100 * wide.settings().get(Setting.TOL)));
    return wide;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "softmax | 1 | 70 | reg=0.01 | kronecker | 25",
        "softmax | 0.1 | 70 | reg=0.01 | kronecker | 25",
        "softmax | 1 | 70 | reg=0.01 intercept=false | kronecker | 25",
        "softmax | 1 | 70 | reg=0.003 l1-ratio=1 | kronecker | 30",
        "softmax | 1 | 70 | constraint=l2-ball:0.4 | kronecker | 30",
        "softmax | 1 | 70 | constraint=l1-ball:1 | kronecker | 30",
        "softmax | 1 | 70 | reg=0.01 method=truncated | kronecker | 35",
        "softmax | 1 | 70 | reg=0.003 l1-ratio=1 method=spd | kronecker | 40",
        "softmax | 1 | 56 | reg=0.01 | sketch | 30",
        "squared | 1 | 56 | reg=0 | sketch | 20",
        "logistic | 1 | 56 | reg=0.001 | sketch | 20",
        "poisson | 1 | 56 | reg=0.003 l1-ratio=0.9 | sketch | 20",
        "huber:1 | 1 | 56 | constraint=l2-ball:0.3 | sketch | 20",
        "logistic | 1 | 56 | constraint=nonnegative method=spd | sketch | 30",
        "logistic | 1 | 56 | reg=0.003 l1-ratio=1 method=truncated | sketch | 30"
      })
  void aSharedMatrixReachesTheOptimumInFewPasses(
      String loss, double density, int side, String given, String leg, int passes) {
    assertThat(assertOptimal(table(loss, 3000, 60, density), given, side, 1 << 22, leg).passes())
        .isLessThan(passes);
  }

  @Test
  void aLargeSupportIsRefittedInTheSharedMatrix() {
    Sample sample = table("softmax", 3000, 60, 1);
    Fit sparse =
        fit(sample, RoutesTest.settings("softmax", "reg=0.01 constraint=sparse:20"), 70, 1 << 22);
    assertThat(sparse.route()).contains(Route.THRESHOLDING, Route.KRONECKER);
    double[][] vectors = sparse.vectors();
    assertThat(Arrays.stream(vectors))
        .allMatch(own -> Arrays.stream(own, 0, 60).filter(w -> w != 0).count() <= 20);
    // No term of the support can do better.
    double[] first = vectors[0];
    for (int j : Vec.indicesWhere(60, j -> first[j] != 0)) {
      for (double move : new double[] {1e-3, -2e-3}) {
        first[j] += move;
        assertThat(sample.objective(sparse.settings(), vectors))
            .isGreaterThan(sparse.objective() * (1 - 1e-7));
      }
      first[j] += 1e-3;
    }
  }

  /** Each class varies along directions of its own. */
  @Test
  void classesThatShareNoMatrixGetABlockEach() {
    Sample sample = table("softmax", 3000, 60, 1);
    SplittableRandom random = new SplittableRandom(7);
    double[][] directions = Vec.rows(7 * 6, d -> Vec.generate(60, j -> random.nextGaussian()));
    for (int i = 0; i < 3000; i++) {
      Vec.scale(0.1, sample.x()[i]);
      for (int d = 0; d < 6; d++) {
        Vec.axpy(
            random.nextGaussian() + 0.4, directions[6 * (int) sample.y()[i] + d], sample.x()[i]);
      }
    }
    assertOptimal(sample, "reg=0.0001", 70, 1 << 22, "blocks");
  }

  @ParameterizedTest
  @CsvSource({
    "softmax,auto",
    "softmax,spd",
    "logistic,truncated",
    "probit,auto",
    "multiclass-hinge,spd"
  })
  void textThatFitsOnTheDriverTakesStepsOnSingleRows(String loss, String method) {
    Sample sample = table(loss, 200, 250, 0.14);
    assertOptimal(sample, "reg=0.3 method=" + method, 40, 1 << 22, "dual-ascent");
  }

  /** The driver has room for a tenth of the rows. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "hinge | reg=0.01",
        "hinge | reg=0.01 l1-ratio=0.5 method=spd",
        "hinge | reg=0.01 constraint=box:-0.05,0.05 intercept=false",
        "quantile:0.8 | reg=0.01",
        "hinge | reg=0",
        "multiclass-hinge | reg=0.03"
      })
  void aKinkBeyondTheDriverKeepsItsMultipliersOnThePartitions(String loss, String given) {
    boolean classes = Formulas.outputs(loss) > 1;
    Sample sample = table(loss, 4000, classes ? 30 : 250, 0.14);
    Fit fit = assertOptimal(sample, given, 20, 4000, "executor-ascent");
    assertThat(fit.rounds()).isLessThan(150);
  }
}
