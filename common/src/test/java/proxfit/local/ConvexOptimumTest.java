package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.QRDecomposition;
import org.apache.commons.math3.optim.MaxIter;
import org.apache.commons.math3.optim.linear.LinearConstraint;
import org.apache.commons.math3.optim.linear.LinearConstraintSet;
import org.apache.commons.math3.optim.linear.LinearObjectiveFunction;
import org.apache.commons.math3.optim.linear.NonNegativeConstraint;
import org.apache.commons.math3.optim.linear.PivotSelectionRule;
import org.apache.commons.math3.optim.linear.Relationship;
import org.apache.commons.math3.optim.linear.SimplexSolver;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

class ConvexOptimumTest {
  private final SplittableRandom random = new SplittableRandom(17);

  static Stream<Arguments> lossesAndSets() {
    return Formulas.losses().stream()
        .flatMap(
            loss ->
                Stream.concat(Stream.of(""), Formulas.sets().stream())
                    .filter(set -> !set.contains("sparse"))
                    .map(set -> Arguments.of(loss, set)));
  }

  @ParameterizedTest
  @MethodSource("lossesAndSets")
  void noFeasiblePointBeatsTheFit(String loss, String set) {
    int variant = Math.floorMod((loss + set).hashCode(), 6);
    Sample sample = Sample.of(loss, 120, 6, 1, variant);
    FitSettings settings =
        sample
            .settings()
            .withConstraints(Formulas.split(set))
            .with(Setting.REG, variant < 2 ? 0 : 0.03)
            .with(Setting.L1_RATIO, variant % 3 / 2.0)
            .with(Setting.STANDARDIZE, variant != 3);
    FitResult fit = sample.fit(settings);
    assertThat(fit.stopReason()).isEqualTo("optimal");
    double[][] vectors = Sample.vectors(fit);
    double objective = sample.objective(settings, vectors);
    assertThat(fit.objective()).isCloseTo(objective, withinPercentage(1e-8));
    assertThat(IntStream.range(0, fit.outputs()))
        .allMatch(k -> Formulas.isFeasible(set, fit.coefficients(k)));
    Regularizer feasible = Formulas.regularizer(set, Vec.filled(6, 1), 0, 0, 1);
    for (double distance = 0.3; distance > 1e-5; distance /= 1.4) {
      double size = distance;
      double[][] rival =
          Arrays.stream(vectors)
              .map(w -> feasible.project(Vec.plus(w, size, random.doubles(7, -1, 1).toArray())))
              .toArray(double[][]::new);
      assertThat(sample.objective(settings, rival)).isGreaterThan(objective * (1 - 1e-7));
    }
  }

  @Test
  void weightedLeastSquaresMatchesAQrSolution() {
    Sample sample = Sample.of("squared", 80, 7, 1, 1);
    double[][] rows =
        IntStream.range(0, 80)
            .mapToObj(
                i ->
                    Vec.generate(
                        8, j -> Math.sqrt(sample.weights()[i]) * (j < 7 ? sample.x()[i][j] : 1)))
            .toArray(double[][]::new);
    double[] targets =
        Vec.generate(
            80, i -> Math.sqrt(sample.weights()[i]) * (sample.y()[i] - sample.offsets()[i]));
    double[] expected =
        new QRDecomposition(MatrixUtils.createRealMatrix(rows))
            .getSolver()
            .solve(MatrixUtils.createRealVector(targets))
            .toArray();
    assertThat(Sample.vectors(sample.fit(sample.settings()))[0])
        .containsExactly(expected, within(1e-9));
  }

  @Test
  void quantileRegressionMatchesTheSimplexMethod() {
    int rows = 40;
    Sample sample = Sample.of("quantile:0.8", rows, 3, 1, 2);
    // The variables are the positive and negative parts of four coefficients, and then of each
    // residual.
    double[] costs =
        Vec.generate(
            8 + 2 * rows,
            v ->
                v < 8
                    ? 0
                    : sample.weights()[(v - 8) / 2]
                        * (v % 2 == 0 ? 0.8 : 0.2)
                        / Vec.sum(sample.weights()));
    List<LinearConstraint> equations =
        IntStream.range(0, rows)
            .mapToObj(
                i ->
                    new LinearConstraint(
                        Vec.generate(
                            costs.length,
                            v ->
                                (v % 2 == 0 ? 1 : -1)
                                    * (v < 6
                                        ? sample.x()[i][v / 2]
                                        : v < 8 || (v - 8) / 2 == i ? 1 : 0)),
                        Relationship.EQ,
                        sample.y()[i] - sample.offsets()[i]))
            .toList();
    double expected =
        new SimplexSolver()
            .optimize(
                new MaxIter(10_000),
                new LinearObjectiveFunction(costs, 0),
                new LinearConstraintSet(equations),
                new NonNegativeConstraint(true),
                PivotSelectionRule.BLAND)
            .getValue();
    assertThat(sample.fit(sample.settings()).objective())
        .isCloseTo(expected, withinPercentage(1e-6));
  }

  @Test
  void aQuantileOfManyRowsIsFoundFromThoseNearTheKink() {
    double[] labels = random.doubles(100_001).map(u -> Math.exp(3 * u)).toArray();
    LocalSolver solver = new LocalSolver(1);
    for (int i = 0; i < 2 * labels.length; i++) {
      solver.add(new double[] {i % 2}, labels[i / 2] + 5 * (i % 2));
    }
    FitResult fit =
        solver.fit(
            FitSettings.defaults()
                .with(Setting.LOSS, "quantile:0.9")
                .with(Setting.TOL, 1e-10)
                .with(Setting.PARTITIONS, 3));
    Arrays.sort(labels);
    assertThat(fit.converged()).isTrue();
    assertThat(fit.intercept()).isCloseTo(labels[90_000], within(1e-5));
    assertThat(fit.coefficients()[0]).isCloseTo(5, within(1e-5));
  }

  @Test
  void aMedianOfManyTiedRowsIsFoundWithoutFetchingThem() {
    LocalSolver solver = new LocalSolver(1);
    for (int i = 0; i < 90_000; i++) {
      solver.add(new double[] {i % 2}, 4 * (i % 2) + (i % 5 == 0 ? 9 : i % 7 == 0 ? -3 : 1));
    }
    FitResult fit =
        solver.fit(
            FitSettings.defaults().with(Setting.LOSS, "absolute").with(Setting.PARTITIONS, 16));
    assertThat(fit.converged()).isTrue();
    assertThat(Sample.vectors(fit)[0]).containsExactly(new double[] {4, 1}, within(1e-4));
  }

  /**
   * The shapes reach sampled curvature, the first phase, blocks, the working set and the diagonal
   * model.
   */
  @ParameterizedTest
  @CsvSource({
    "logistic,150000,40,1,0.0001,0",
    "logistic,3000,2500,0.01,0.05,0",
    "squared,100,2500,1,0.02,1",
    "logistic,2000,2500,0.01,0.002,0.5",
    "softmax,1500,750,0.3,0.05,0",
    "poisson,4000,4000,0.004,0.01,0.01"
  })
  void largeAndWideFitsMeetTheOptimalityConditions(
      String loss, int rows, int columns, double density, double reg, double l1) {
    Sample sample = Sample.of(loss, rows, columns, density, 3);
    FitSettings settings =
        sample
            .settings()
            .with(Setting.REG, reg)
            .with(Setting.L1_RATIO, l1)
            .with(Setting.STANDARDIZE, false)
            .with(Setting.PARTITIONS, 2)
            .with(Setting.TOL, 1e-11);
    FitResult fit = density < 1 ? sample.fitSparse(settings) : sample.fit(settings);
    assertThat(fit.converged()).isTrue();
    double[][] vectors = Sample.vectors(fit);
    double[][] gradients = new double[vectors.length][columns + 1];
    for (int i = 0; i < rows; i++) {
      double[] scores = sample.scores(i, vectors);
      for (int k = 0; k < scores.length; k++) {
        double[] unit = Vec.scatter(new double[] {1e-5}, new int[] {k}, new double[scores.length]);
        double slope =
            sample.weights()[i]
                * (Formulas.loss(loss, sample.y()[i], Vec.plus(scores, 1, unit))
                    - Formulas.loss(loss, sample.y()[i], Vec.minus(scores, unit)))
                / 2e-5;
        Vec.axpy(slope, sample.x()[i], gradients[k]);
        gradients[k][columns] += slope;
      }
    }
    double total = Vec.sum(sample.weights());
    for (int k = 0; k < vectors.length; k++) {
      assertThat(gradients[k][columns] / total).isCloseTo(0, within(1e-5));
      for (int j = 0; j < columns; j++) {
        double w = vectors[k][j];
        assertThat(gradients[k][j] / total + reg * (1 - l1) * w + reg * l1 * Math.signum(w))
            .isCloseTo(0, within(1e-5 + (w == 0 ? reg * l1 : 0)));
      }
    }
  }

  @Test
  void aWideHingeFitIsWithinItsGapOfTheExactOne() {
    Sample narrow = Sample.of("hinge", 1500, 600, 0.02, 6);
    // Columns of zeros change nothing, but leave no room for a full matrix.
    Sample wide =
        new Sample(
            "hinge",
            Arrays.stream(narrow.x()).map(row -> Arrays.copyOf(row, 2500)).toArray(double[][]::new),
            narrow.y(),
            narrow.weights(),
            narrow.offsets());
    FitSettings settings =
        narrow.settings().with(Setting.REG, 1e-3).with(Setting.STANDARDIZE, false);
    FitResult fit = wide.fitSparse(settings);
    assertThat(fit.converged()).isTrue();
    assertThat(fit.objective() / narrow.fitSparse(settings).objective() - 1)
        .isBetween(-1e-6, fit.optimalityGap().orElseThrow())
        .isLessThan(1e-4);
  }

  @Test
  void anExemptColumnIsNotPenalised() {
    Sample sample = Sample.of("logistic", 200, 4, 1, 4);
    FitResult fit =
        sample.fit(
            sample
                .settings()
                .with(Setting.REG, 100.0)
                .with(Setting.L1_RATIO, 1.0)
                .with(Setting.EXEMPT, new String[] {"x3"}));
    assertThat(fit.coefficients())
        .containsExactly(
            new double[] {0, 0, sample.columns(2).fit(sample.settings()).coefficients()[0], 0},
            within(1e-7));
  }

  @Test
  void aWarmStartSavesPassesEvenWhenAColumnHasGone() {
    Sample sample = Sample.of("logistic", 3000, 12, 1, 5);
    FitResult yesterday = sample.fit(sample.settings());
    Map<String, Double> start =
        new HashMap<>(Map.of(FitResult.INTERCEPT, yesterday.intercept() - 500, "gone", 0.5));
    IntStream.range(0, 12).forEach(j -> start.put("x" + (j + 1), yesterday.coefficients()[j]));
    FitResult today = sample.fit(sample.settings().withStart(start));
    assertThat(today.objective()).isCloseTo(yesterday.objective(), withinPercentage(1e-8));
    assertThat(today.passes()).isLessThan(yesterday.passes());
  }
}
