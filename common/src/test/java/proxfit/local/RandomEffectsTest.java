package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static proxfit.local.RTable.fit;
import static proxfit.local.RTable.formula;
import static proxfit.local.RTable.numbers;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Route;

/**
 * Estimated strengths where they meet other features. In a balanced table, REML is the analysis of
 * variance.
 */
class RandomEffectsTest {
  /** The mean square between runs of so many rows, within runs of more. */
  private static double meanSquare(double[] y, int inner, int outer) {
    BiFunction<Integer, Integer, Double> mean =
        (i, size) ->
            Arrays.stream(y, i / size * size, i / size * size + size).average().orElseThrow();
    return IntStream.range(0, y.length)
            .mapToDouble(i -> Math.pow(mean.apply(i, inner) - mean.apply(i, outer), 2))
            .sum()
        / (y.length / inner - y.length / outer);
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 800})
  void nestingMakesOnlyThePairsThatOccur(int schools) {
    SplittableRandom random = new SplittableRandom(1);
    double[] effects = Vec.generate(4 * schools, k -> random.nextGaussian());
    double[] y =
        Vec.generate(
            12 * schools,
            i -> 2 * effects[3 * schools + i / 12] + effects[i / 4] + random.nextGaussian());
    LocalSolver solver = new LocalSolver(List.of("school", "room"));
    IntStream.range(0, y.length)
        .forEach(i -> solver.addCells(List.of("s" + i / 12, "r" + i / 4), y[i]));
    FitResult fit =
        solver.fit(formula("y ~ (1 | school / room)").with(Setting.INFERENCE, "classical"));
    assertThat(fit.featureNames()).hasSize(4 * schools).contains("school=s1:room=r3");
    double rooms = meanSquare(y, 4, 12);
    assertThat(fit.variances().get("school:room"))
        .isCloseTo((rooms - meanSquare(y, 1, 4)) / 4, withinPercentage(schools > 100 ? 2 : 0.1));
    if (schools < 100) {
      assertThat(numbers(fit).get("error (intercept)"))
          .isCloseTo(Math.sqrt(meanSquare(y, 12, y.length) / y.length), withinPercentage(0.1));
    }
  }

  /** A level whose slope multiplies only zeros may as well be any other. */
  @ParameterizedTest
  @ValueSource(ints = {10, 2200})
  void columnsOfZerosChangeNoError(int idle) {
    List<Double> errors = new ArrayList<>();
    for (boolean apart : new boolean[] {true, false}) {
      SplittableRandom random = new SplittableRandom(2);
      LocalSolver solver = new LocalSolver(List.of("x", "dose", "site"));
      for (int i = 0; i < 100 + idle; i++) {
        double x = random.nextGaussian();
        double dose = i < 100 ? random.nextDouble() : 0;
        solver.addCells(
            List.of(x, dose, "s" + (i >= 100 && apart ? i : i % 10)),
            x + dose * (i % 10 - 5) + random.nextGaussian());
      }
      errors.add(
          numbers(
                  solver.fit(
                      formula("y ~ x + (0 + dose | site)").with(Setting.INFERENCE, "classical")))
              .get("error x"));
    }
    assertThat(errors.get(0)).isCloseTo(errors.get(1), withinPercentage(0.1));
  }

  /**
   * With the same days for all, REML is the covariance of the subjects' own lines, less their
   * noise.
   */
  @ParameterizedTest
  @CsvSource({"18, 0, 0.01", "18, 2000, 0.01", "1500, 0, 0.5"})
  void aCorrelatedSlopeHasTheCovarianceOfTheSubjectsLines(
      int subjects, int firstDay, double percent) {
    SplittableRandom random = new SplittableRandom(7);
    LocalSolver solver = new LocalSolver(List.of("day", "subject"));
    double[][] lines = new double[subjects][];
    double residual = 0;
    for (int s = 0; s < subjects; s++) {
      double level = 3 * random.nextGaussian();
      double slope = level / 5 + random.nextGaussian();
      org.apache.commons.math3.stat.regression.SimpleRegression own =
          new org.apache.commons.math3.stat.regression.SimpleRegression();
      for (int day = 0; day < 5; day++) {
        double y = level + slope * day + random.nextGaussian();
        solver.addCells(List.of(firstDay + day, "s" + s), y);
        own.addData(firstDay + day, y);
      }
      lines[s] = new double[] {own.getIntercept(), own.getSlope()};
      residual += own.getMeanSquareError() / subjects;
    }
    double[][] between =
        new org.apache.commons.math3.stat.correlation.Covariance(lines)
            .getCovarianceMatrix()
            .getData();
    FitResult fit = solver.fit(formula("y ~ day + (day | subject)"));
    double middle = firstDay + 2;
    assertThat(fit.warnings()).isEmpty();
    assertThat(((Fit) fit).route()).contains(Route.STRENGTHS);
    assertThat(fit.variances().get("subject"))
        .isCloseTo(
            between[0][0] - residual * (0.2 + middle * middle / 10), withinPercentage(percent));
    assertThat(fit.variances().get("subject:day"))
        .isCloseTo(between[1][1] - residual / 10, withinPercentage(percent));
    assertThat(fit.covariances().get("subject and subject:day"))
        .isCloseTo(between[0][1] + residual * middle / 10, withinPercentage(percent));
  }

  /**
   * One strength for both margins would have to leave the straight one rough, or bend the other too
   * little.
   */
  @Test
  void eachMarginOfASurfaceHasItsOwnStrength() {
    SplittableRandom random = new SplittableRandom(8);
    LocalSolver solver = new LocalSolver(List.of("a", "b"));
    for (int i = 0; i < 2000; i++) {
      double a = random.nextDouble();
      double b = random.nextDouble();
      solver.addCells(List.of(a, b), Math.sin(12 * a) * b + 0.1 * random.nextGaussian());
    }
    Function<String, Fit> fit = surface -> (Fit) solver.fit(formula("y ~ " + surface));
    // A margin that is as stiff as can be is a slope.
    assertThat(
            fit.apply("spline(a, 12):spline(b, 8)")
                .findings()
                .splines()
                .get("spline(a, 12):spline(b, 8)"))
        .isCloseTo(11, within(4.0));
  }

  @Test
  void aliasedTermsChangeNoVariance() {
    Map<String, Double> plain = fit(formula("y ~ a + b + (1 | site)")).variances();
    assertThat(fit(formula("y ~ a + b + I(a + b) + I(2 * a) + (1 | site)")).variances())
        .allSatisfy(
            (name, variance) ->
                assertThat(variance).isCloseTo(plain.get(name), withinPercentage(0.01)));
  }

  @Test
  void aliasedLevelsChangeNoVarianceOfAWideModel() {
    SplittableRandom random = new SplittableRandom(3);
    LocalSolver solver =
        new LocalSolver(List.of("unit", "team", "week")).categoricalCols("unit", "team");
    IntStream.range(0, 6600)
        .forEach(
            i ->
                solver.addCells(
                    List.of("u" + i / 3, "t" + i / 6, "w" + i % 7), i % 7 + random.nextGaussian()));
    assertThat(solver.fit(formula("y ~ unit + team + (1 | week)")).variances().get("residual"))
        .isCloseTo(
            solver.fit(formula("y ~ unit + (1 | week)")).variances().get("residual"),
            withinPercentage(2));
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e2, 1e4, 1e6})
  void aVarianceMayBeFarAboveTheResiduals(double ratio) {
    SplittableRandom random = new SplittableRandom(4);
    double[] effects = Vec.generate(12, k -> ratio * random.nextGaussian());
    double[] y = Vec.generate(60, i -> effects[i / 5] + random.nextGaussian());
    LocalSolver solver = new LocalSolver(List.of("part"));
    IntStream.range(0, y.length).forEach(i -> solver.addCells(List.of("p" + i / 5), y[i]));
    FitResult fit = solver.fit(formula("y ~ (1 | part)"));
    assertThat(fit.variances().get("residual"))
        .isCloseTo(meanSquare(y, 1, 5), withinPercentage(0.1));
    assertThat(fit.variances().get("part"))
        .isCloseTo((meanSquare(y, 5, 60) - meanSquare(y, 1, 5)) / 5, withinPercentage(0.1));
  }

  @Test
  void anEffectForEveryRowIsNamed() {
    assertThat(fit(formula("y ~ a + (1 | x)")).warnings())
        .anyMatch(warning -> warning.contains("'x' has a term for every row"));
  }

  /**
   * glmer.nb also integrates the coefficients' dependence on θ, which this approximation leaves
   * out.
   */
  @Test
  void thetaBesideRandomEffectsIsNearThatOfLme4() {
    LocalSolver solver = new LocalSolver(List.of("unit", "x"));
    RTable.lines("counts.csv", ",").stream()
        .skip(1)
        .forEach(row -> solver.addCells(row.subList(0, 2), Double.valueOf(row.get(2))));
    FitResult fit =
        solver.fit(formula("y ~ x + (1 | unit)").with(Setting.LOSS, "negative-binomial"));
    assertThat(fit.warnings()).isEmpty();
    RTable.assertAgrees("units", fit, 0.05);
  }

  /** Huge counts are nearly normal, so θ follows from their variance. */
  @Test
  void thetaHasNoCapBelowTheCounts() {
    SplittableRandom random = new SplittableRandom(5);
    double[] y = Vec.generate(200, i -> Math.rint(1e10 + 1e6 * random.nextGaussian()));
    LocalSolver solver = new LocalSolver(List.of("x"));
    Arrays.stream(y).forEach(count -> solver.addCells(List.of(1), count));
    assertThat(
            solver
                .fit(formula("y ~ 1").with(Setting.LOSS, "negative-binomial"))
                .statistics()
                .get("theta"))
        .isCloseTo(1e20 / (meanSquare(y, 1, 200) * 199 / 200 - 1e10), withinPercentage(0.1));
  }

  /** These losses do not mind how far above the curve a row lies. */
  @ParameterizedTest
  @CsvSource({"absolute,4", "absolute,40", "quantile:0.8,4", "quantile:0.2,20", "huber:0.3,4"})
  void theSizeOfOutliersChangesNoSplineOrEffect(String loss, int outliers) {
    List<FitResult> fits = new ArrayList<>();
    for (double size : new double[] {10, 1e3, 1e6}) {
      SplittableRandom random = new SplittableRandom(6);
      LocalSolver solver = new LocalSolver(List.of("x", "shop"));
      for (int i = 0; i < 400; i++) {
        double x = random.nextDouble(0, 6);
        solver.addCells(
            List.of(x, "s" + i % 10),
            Math.sin(x) + i % 10 / 3.0 + 0.2 * random.nextGaussian() + (i < outliers ? size : 0));
      }
      fits.add(
          solver.fit(
              formula("y ~ spline(x) + (1 | shop)")
                  .with(Setting.LOSS, loss)
                  .with(Setting.TOL, 1e-6 / size)));
    }
    assertThat(fits)
        .allSatisfy(
            fit -> {
              assertThat(numbers(fit).get("shop=s9") - numbers(fit).get("shop=s0"))
                  .isCloseTo(3, within(0.25));
              assertThat(Arrays.stream(fit.coefficients(), 0, 19).max().orElseThrow())
                  .isCloseTo(1, within(0.3));
              assertThat(fit.coefficients())
                  .containsExactly(fits.get(0).coefficients(), within(0.1));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"nonnegative", "box:0,1"})
  void boundsOnAllTermsLeaveRandomEffectsFree(String constraint) {
    FitSettings settings = formula("y ~ a + (1 | site)");
    FitResult bounded = fit(settings.withConstraints(constraint));
    assertThat(bounded.coefficients()).containsExactly(fit(settings).coefficients(), within(1e-6));
    assertThat(bounded.warnings())
        .singleElement()
        .asString()
        .contains("leaves the random effects free");
    assertThat(
            Arrays.stream(fit(settings.withConstraints("bounds:site=0,inf")).coefficients()).min())
        .hasValue(0);
  }

  @Test
  void aDotLeavesTheGroupsOut() {
    LocalSolver solver = new LocalSolver(List.of("a", "site"));
    RTable.ROWS.forEach(
        row ->
            solver.addCells(
                List.of(RTable.cell(row, "a"), RTable.cell(row, "site")), RTable.number(row, "y")));
    assertThat(solver.fit(formula("y ~ . + (1 | site)")).coefficients())
        .containsExactly(fit(formula("y ~ a + (1 | site)")).coefficients());
  }
}
