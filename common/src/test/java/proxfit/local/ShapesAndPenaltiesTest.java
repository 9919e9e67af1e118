package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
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
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.PathPoint;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.design.terms.Spline;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;

class ShapesAndPenaltiesTest {
  private static final int LEVELS = 7;

  /** One row of this weight and label for each level. */
  private static double[] shaped(double[] labels, double[] weights, FitSettings settings) {
    LocalSolver solver = new LocalSolver(List.of("dose"));
    IntStream.range(0, LEVELS)
        .forEach(k -> solver.addCells(List.of("d" + k), labels[k], weights[k], 0));
    Map<String, Double> found = numbers(solver.fit(settings.with(Setting.TOL, 1e-12)));
    return Vec.generate(
        LEVELS, k -> found.get(FitResult.INTERCEPT) + found.getOrDefault("dose=d" + k, 0.0));
  }

  /** The weighted projection on rows · x ≥ 0: the nearest feasible one of those on each face. */
  private static double[] nearest(double[] labels, double[] weights, double[][] rows) {
    double[] best = {};
    double least = Double.POSITIVE_INFINITY;
    for (int face = 0; face < 1 << rows.length; face++) {
      int bits = face;
      double[][] active =
          IntStream.range(0, rows.length)
              .filter(r -> (bits >> r & 1) == 1)
              .mapToObj(r -> rows[r])
              .toArray(double[][]::new);
      double[][] scaled =
          Arrays.stream(active)
              .map(row -> Vec.generate(LEVELS, k -> row[k] / weights[k]))
              .toArray(double[][]::new);
      double[] prices =
          new Cholesky(
                  Arrays.stream(scaled).map(row -> Vec.times(active, row)).toArray(double[][]::new),
                  1e-10)
              .solve(Vec.times(active, labels));
      double[] x = labels.clone();
      IntStream.range(0, prices.length).forEach(r -> Vec.axpy(-prices[r], scaled[r], x));
      double distance =
          Vec.sum(Vec.generate(LEVELS, k -> weights[k] * Math.pow(x[k] - labels[k], 2)));
      if (distance < least && Arrays.stream(Vec.times(rows, x)).allMatch(value -> value > -1e-10)) {
        best = x;
        least = distance;
      }
    }
    return best;
  }

  private static Stream<double[]> rowsOf(String shape) {
    double[] stencil =
        Map.of(
                "increasing",
                new double[] {-1, 1},
                "decreasing",
                new double[] {1, -1},
                "convex",
                new double[] {1, -2, 1},
                "concave",
                new double[] {-1, 2, -1})
            .get(shape);
    return IntStream.rangeClosed(0, LEVELS - stencil.length)
        .mapToObj(
            at ->
                Vec.generate(
                    LEVELS, k -> k >= at && k < at + stencil.length ? stencil[k - at] : 0));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "increasing",
        "decreasing",
        "convex",
        "concave",
        "increasing concave",
        "increasing decreasing"
      })
  void levelsTakeTheNearestShapeWhereverTheReferenceIs(String shapes) {
    SplittableRandom random = new SplittableRandom(shapes.hashCode());
    for (int trial = 0; trial < LEVELS; trial++) {
      double[] labels = random.doubles(LEVELS, -2, 2).toArray();
      double[] weights = random.doubles(LEVELS, 0.1, 5).toArray();
      FitSettings settings =
          FitSettings.defaults()
              .with(Setting.REFERENCE, new String[] {"dose=d" + trial})
              .withConstraints(
                  Arrays.stream(shapes.split(" ", -1))
                      .map(shape -> shape + ":dose")
                      .toArray(String[]::new));
      double[] expected =
          nearest(
              labels,
              weights,
              Arrays.stream(shapes.split(" ", -1))
                  .flatMap(ShapesAndPenaltiesTest::rowsOf)
                  .toArray(double[][]::new));
      assertThat(shaped(labels, weights, settings)).containsExactly(expected, within(1e-6));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "absolute", "huber:0.5"})
  void aShapedSplineHasItsShapeBeyondTheDataToo(String loss) {
    for (String shape : List.of("increasing", "decreasing", "convex", "concave")) {
      Fit fit =
          (Fit)
              fit(
                  formula("wave ~ spline(x, 12)")
                      .with(Setting.LOSS, loss)
                      .withConstraints(shape + ":x"));
      assertThat(fit.converged()).as(shape).isTrue();
      Spline spline = (Spline) fit.preparation().orElseThrow().features().get(0);
      double[] curve =
          Vec.generate(
              300,
              i -> {
                double[] values = new double[4];
                int first = spline.expand(i / 20.0 - 3, values);
                return Vec.sum(
                    Vec.generate(
                        4, k -> first + k < 0 ? 0 : values[k] * fit.coefficients()[first + k]));
              });
      int sign = shape.equals("increasing") || shape.equals("convex") ? 1 : -1;
      for (int i = 2; i < curve.length; i++) {
        assertThat(
                sign
                    * (curve[i]
                        - curve[i - 1]
                        - (shape.startsWith("con") ? curve[i - 1] - curve[i - 2] : 0)))
            .as(shape)
            .isGreaterThan(-1e-9);
      }
      assertThat(curve[0] - curve[1]).isCloseTo(curve[59] - curve[60], within(1e-9));
    }
  }

  @Test
  void aShapeReachesThroughARisingTransformAndOnlyThat() {
    assertThat(
            numbers(fit(formula("y ~ log(b) + a").withConstraints("decreasing:a", "increasing:b"))))
        .containsEntry("a", 0.0)
        .containsEntry("log(b)", 0.0);
    assertThatThrownBy(() -> fit(formula("y ~ abs(a)").withConstraints("increasing:a")))
        .hasMessageContaining("enters as abs(a)");
    assertThatThrownBy(() -> fit(formula("y ~ poly(a, 2)").withConstraints("increasing:a")))
        .hasMessageContaining("polynomial");
    assertThatThrownBy(() -> fit(formula("y ~ a").withConstraints("convex:a")))
        .hasMessageContaining("can bend");
    assertThat(fit(formula("y ~ a*f").withConstraints("increasing:a")).warnings())
        .anyMatch(warning -> warning.contains("its own effect alone"));
  }

  @Test
  void theBestWholeColumnsAreThoseOfAnExhaustiveSearch() {
    List<String> columns = List.of("a", "f", "site", "judge", "bins(x, 6)", "poly(b, 2)");
    double best =
        columns.stream()
            .flatMapToDouble(
                one ->
                    columns.stream()
                        .mapToDouble(
                            other -> fit(formula("y ~ " + one + " + " + other)).objective()))
            .min()
            .orElseThrow();
    FitSettings all = formula("y ~ " + String.join(" + ", columns));
    assertThat(fit(all.withConstraints("sparse:2:columns")).objective())
        .isCloseTo(best, within(1e-9));
    assertThat(fit(all.withConstraints("sparse:auto:columns")).path().get(2).objective())
        .isCloseTo(best, within(1e-9));
    FitResult smooth =
        fit(
            formula("wave ~ spline(x) + spline(b) + site")
                .withConstraints("sparse:1:columns", "concave:b"));
    assertThat(Vec.indicesWhere(smooth.featureNames().size(), j -> smooth.coefficients()[j] != 0))
        .containsExactly(IntStream.range(0, 19).toArray());
  }

  /** Columns of ±1 are orthonormal, so each coefficient is its own thresholded estimate. */
  @ParameterizedTest
  @CsvSource({"lasso,0,0.5,1.5,4", "mcp:3,0,0.75,2.25,5", "scad:3.7,0,0.5,1.794117647,5"})
  void concavePenaltiesThresholdAsPublished(
      String penalty, double first, double second, double third, double fourth) {
    double[] truth = {0.8, 1.5, 2.5, 5};
    LocalSolver solver = new LocalSolver(4);
    for (int i = 0; i < 16; i++) {
      int bits = i;
      double[] row = Vec.generate(4, j -> 2 * (bits >> j & 1) - 1);
      solver.add(row, Vec.dot(row, truth));
    }
    FitSettings settings =
        FitSettings.defaults()
            .with(Setting.REG, 1.0)
            .with(Setting.L1_RATIO, 1.0)
            .with(Setting.PENALTY, penalty);
    FitResult fit = solver.fit(settings);
    assertThat(fit.coefficients())
        .containsExactly(new double[] {first, second, third, fourth}, within(1e-4));
    double[] integrals =
        Vec.generate(
            4,
            j ->
                IntStream.range(0, 10_000)
                        .mapToDouble(k -> (k + 0.5) * fit.coefficients()[j] / 10_000)
                        .map(
                            size ->
                                penalty.equals("lasso")
                                    ? 1
                                    : Vec.clip(
                                        penalty.startsWith("mcp")
                                            ? 1 - size / 3
                                            : (3.7 - size) / 2.7,
                                        0,
                                        1))
                        .average()
                        .orElseThrow()
                    * fit.coefficients()[j]);
    assertThat(fit.objective())
        .isCloseTo(
            Vec.squaredDistance(truth, fit.coefficients()) / 2 + Vec.sum(integrals), within(1e-6));
    FitResult path =
        solver.fit(
            settings
                .with(Setting.REG, 0.0)
                .with(Setting.AUTO_REG, true)
                .with(Setting.SELECT, "ebic")
                .with(Setting.GRID, new String[] {"2,1"}));
    assertThat(path.path().get(1).objective()).isCloseTo(fit.objective(), within(1e-7));
  }

  @ParameterizedTest
  @CsvSource({
    "y,squared,''",
    "won,logistic,''",
    "y,absolute,''",
    "y,squared,nonnegative",
    "y,squared,l2-ball:0.3",
    "count,poisson,increasing:f"
  })
  void noNearbyPointBeatsTheGroupLasso(String label, String loss, String set) {
    FitSettings plain =
        formula(label + " ~ a + f + site + judge")
            .with(Setting.LOSS, loss)
            .with(Setting.STANDARDIZE, false)
            .with(Setting.PENALTY, "group")
            .with(Setting.PENALTY_FACTOR, new String[] {"judge=8"})
            .withConstraints(Formulas.split(set));
    FitResult fit = fit(plain.with(Setting.REG, 0.012));
    List<String> terms = fit.featureNames();
    ToDoubleFunction<double[]> objective =
        w ->
            RTable.ROWS.stream()
                    .mapToDouble(
                        row ->
                            Formulas.loss(
                                loss,
                                RTable.number(row, label),
                                w[terms.size()]
                                    + w[0] * RTable.number(row, "a")
                                    + Stream.of("f", "site", "judge")
                                        .mapToInt(
                                            column ->
                                                terms.indexOf(
                                                    column + "=" + RTable.cell(row, column)))
                                        .filter(j -> j >= 0)
                                        .mapToDouble(j -> w[j])
                                        .sum()))
                    .average()
                    .orElseThrow()
                + 0.012
                    * Stream.of("a", "f", "site", "judge")
                        .mapToDouble(
                            column -> {
                              double[] own =
                                  Vec.gather(
                                      w,
                                      Vec.indicesWhere(
                                          terms.size(), j -> terms.get(j).startsWith(column)));
                              return (column.equals("judge") ? 8 : 1)
                                  * Math.sqrt(own.length * Vec.dot(own, own));
                            })
                        .sum();
    double[] found = Sample.vectors(fit)[0];
    assertThat(fit.converged()).isTrue();
    assertThat(fit.objective()).isCloseTo(objective.applyAsDouble(found), within(1e-12));
    assertThat(Arrays.copyOfRange(found, 16, 24)).containsOnly(0);
    SplittableRandom random = new SplittableRandom(3);
    for (int trial = 0; trial < 300; trial++) {
      double size = Math.pow(10, random.nextDouble(-3, -1));
      int column = random.nextInt(found.length);
      double[] near =
          Vec.generate(
              found.length,
              j ->
                  found[j]
                      + (j == column || (found[j] != 0 && random.nextInt(4) == 0)
                          ? size * random.nextGaussian()
                          : 0));
      if (set.startsWith("inc")
          ? near[1] >= 0 && near[2] >= near[1]
          : Formulas.isFeasible(set, Arrays.copyOf(near, terms.size()))) {
        assertThat(objective.applyAsDouble(near)).isGreaterThan(fit.objective() * (1 - 1e-6));
      }
    }
  }

  @Test
  void aPathOfGroupsStartsWhereTheFirstIsAboutToEnter() {
    FitSettings settings = formula("y ~ f + site + spline(x, 6)").with(Setting.PENALTY, "group");
    PathPoint first =
        fit(settings.with(Setting.AUTO_REG, true).with(Setting.PATH_POINTS, 3)).path().get(0);
    assertThat(first.size()).isZero();
    assertThat(Vec.maxAbs(fit(settings.with(Setting.REG, 0.99 * first.setting())).coefficients()))
        .isPositive();
  }

  @ParameterizedTest
  @ValueSource(strings = {"spd", "truncated"})
  void theNamedMethodsReachAShapesOptimum(String method) {
    FitSettings settings = formula("y ~ a + bins(x, 8)").withConstraints("concave:x");
    assertThat(fit(settings.with(Setting.METHOD, method)).objective())
        .isCloseTo(fit(settings).objective(), withinPercentage(1e-3));
  }

  @Test
  void aWideModelTakesAShapedSplineAndClusters() {
    SplittableRandom random = new SplittableRandom(5);
    LocalSolver solver = new LocalSolver(List.of("x", "a", "unit", "site"));
    List<double[]> rows = new ArrayList<>();
    for (int i = 0; i < 9000; i++) {
      double[] row = {random.nextDouble(0, 3), random.nextGaussian(), 0};
      row[2] =
          Math.min(row[0] * row[0], 4)
              + row[1]
              + Math.sin(Math.floor(i / 4.0))
              + 0.3 * random.nextGaussian();
      rows.add(row);
      solver.addCells(List.of(row[0], row[1], "u" + i / 4, "s" + i / 100), row[2]);
    }
    FitResult smooth =
        solver
            .categoricalCols("unit")
            .fit(formula("y ~ a + spline(x) + unit").withConstraints("increasing:x"));
    assertThat(smooth.converged()).isTrue();
    double[] curve = Arrays.copyOfRange(smooth.coefficients(), 1, 20);
    assertThat(curve).isSorted();
    assertThat(curve[18]).isCloseTo(4, within(0.1));

    // Within units, the slope and its clustered error have closed forms.
    double[][] centred = new double[2][9000];
    for (int i = 0; i < 9000; i++) {
      for (int c = 0; c < 2; c++) {
        int column = c + 1;
        centred[c][i] =
            rows.get(i)[column]
                - rows.subList(i / 4 * 4, i / 4 * 4 + 4).stream()
                    .mapToDouble(row -> row[column])
                    .average()
                    .orElseThrow();
      }
    }
    double squares = Vec.dot(centred[0], centred[0]);
    double[] residuals =
        Vec.plus(centred[1], -Vec.dot(centred[0], centred[1]) / squares, centred[0]);
    double[] sums =
        Vec.generate(
            90,
            g ->
                IntStream.range(100 * g, 100 * g + 100)
                    .mapToDouble(i -> centred[0][i] * residuals[i])
                    .sum());
    assertThat(
            numbers(
                    solver.fit(
                        formula("y ~ a + unit")
                            .with(Setting.INFERENCE, "cluster")
                            .with(Setting.CLUSTER, "site")))
                .get("error a"))
        .isCloseTo(
            Math.sqrt(Vec.dot(sums, sums) * 90 / 89 * 8999 / (9000 - 2251)) / squares,
            withinPercentage(1e-3));
  }
}
