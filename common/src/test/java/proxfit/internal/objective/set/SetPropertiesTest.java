package proxfit.internal.objective.set;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Formulas;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Spec;

/** Every set of the catalogue passes the same tests. */
class SetPropertiesTest {
  private static final int COLUMNS = 6;

  private final SplittableRandom random = new SplittableRandom(5);

  static List<String> sets() {
    return Formulas.sets();
  }

  private double[] point(double size) {
    return Vec.generate(COLUMNS + 1, j -> size * random.nextGaussian());
  }

  @Test
  void theTestsCoverTheCatalogue() {
    // These need classes or raw columns: see NonConvexSetsTest, ShapesAndPenaltiesTest, BandsTest
    // and RulesTest.
    Stream<String> elsewhere =
        Stream.of(
            "rank",
            "increasing",
            "decreasing",
            "convex",
            "concave",
            "steps",
            "merge",
            "parity",
            "near");
    assertThat(Stream.concat(sets().stream(), elsewhere).map(set -> Spec.parse(set).name()))
        .containsAll(
            Constraints.forms().stream()
                .map(form -> Spec.parse(form.replace("[", "")).name())
                .toList());
  }

  @ParameterizedTest
  @MethodSource("sets")
  void theProxIsFeasibleAndNoFeasiblePointBeatsIt(String set) {
    for (int trial = 0; trial < 20; trial++) {
      Regularizer regularizer =
          Formulas.regularizer(
              set,
              Vec.generate(COLUMNS, j -> Math.exp(random.nextGaussian())),
              trial % 2 * 0.2,
              trial % 3 * 0.5,
              1);
      double[] from = point(1);
      double[] metric = random.doubles(COLUMNS + 1, 0.5, 3).toArray();
      double[] prox = regularizer.prox(from, metric);
      assertThat(Formulas.isFeasible(set, regularizer.coefficients(prox, 0))).isTrue();
      assertThat(prox[COLUMNS]).isEqualTo(from[COLUMNS]);
      ToDoubleFunction<double[]> cost =
          x ->
              IntStream.range(0, COLUMNS)
                  .mapToDouble(
                      j ->
                          regularizer.lasso() * Math.abs(x[j])
                              + regularizer.ridge() * x[j] * x[j] / 2
                              + metric[j] * Math.pow(x[j] - from[j], 2) / 2)
                  .sum();
      for (double distance = 3; distance > 1e-5; distance /= 1.5) {
        double[] rival = regularizer.project(Vec.plus(prox, 1, point(distance)));
        assertThat(Formulas.isFeasible(set, regularizer.coefficients(rival, 0))).isTrue();
        assertThat(cost.applyAsDouble(rival)).isGreaterThan(cost.applyAsDouble(prox) - 1e-10);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("sets")
  void extremePointsLandInTheSetAndStayThere(String set) {
    Regularizer regularizer = Formulas.regularizer(set, Vec.filled(COLUMNS, 1), 0, 0, 1);
    // A linear constraint holds to the rounding error of its terms, so only bounded sets take huge
    // points.
    double largest = set.contains("linear") ? 100 : 1e9;
    for (double[] from :
        List.of(
            point(0),
            point(1e-200),
            point(largest),
            Vec.filled(COLUMNS + 1, largest),
            Vec.filled(COLUMNS + 1, -1))) {
      double[] projected = regularizer.project(from);
      assertThat(Formulas.isFeasible(set, regularizer.coefficients(projected, 0)))
          .as(Arrays.toString(projected))
          .isTrue();
      assertThat(regularizer.project(projected))
          .containsExactly(
              projected, within(1e-11 * (1 + Vec.maxAbs(Arrays.copyOf(projected, COLUMNS)))));
    }
  }

  /** An order that is spelled as single inequalities, against the pooling of adjacent violators. */
  @ParameterizedTest
  @ValueSource(strings = {"", "&box:-0.5,0.7", "&l2-ball:2"})
  void aLongChainOfInequalitiesIsProjectedOntoExactly(String other) {
    int columns = 80;
    String chain =
        IntStream.range(1, columns)
            .mapToObj(j -> "linear:x%d-x%d<=0".formatted(j, j + 1))
            .collect(Collectors.joining("&"));
    for (int trial = 0; trial < 4; trial++) {
      double[] scales = Vec.generate(columns, j -> Math.exp(random.nextGaussian()));
      double[] from = Vec.generate(columns + 1, j -> random.nextGaussian() + j / 100.0);
      double[] metric = random.doubles(columns + 1, 0.5, 3).toArray();
      double lasso = trial % 2 * 0.1;
      assertThat(Formulas.regularizer(chain + other, scales, lasso, 0, 1).prox(from, metric))
          .containsExactly(
              Formulas.regularizer("monotone" + other, scales, lasso, 0, 1).prox(from, metric),
              within(1e-9));
    }
  }

  @Test
  void projectionsHaveTheirKnownValues() {
    double[] ones = {1, 1, 1};
    assertThat(Formulas.regularizer("simplex", ones, 0, 0, 1).project(new double[] {1, 0.5, -1, 9}))
        .containsExactly(new double[] {0.75, 0.25, 0, 9}, within(1e-13));
    assertThat(Formulas.regularizer("l2-ball:1", ones, 0, 0, 1).project(new double[] {3, 0, -4, 9}))
        .containsExactly(new double[] {0.6, 0, -0.8, 9}, within(1e-13));
    assertThat(Formulas.regularizer("l1-ball:2", ones, 0, 0, 1).project(new double[] {3, 1, -2, 9}))
        .containsExactly(new double[] {1.5, 0, -0.5, 9}, within(1e-13));
    assertThat(Formulas.regularizer("monotone", ones, 0, 0, 1).project(new double[] {3, 1, 5, 9}))
        .containsExactly(2, 2, 5, 9);
    assertThat(Formulas.regularizer("sparse:1", ones, 0, 0, 1).project(new double[] {3, 1, -5, 9}))
        .containsExactly(0, 0, -5, 9);
    assertThat(
            Formulas.regularizer("linear: x1 - 1 >= 0.5*`x2` + 1e0", ones, 0, 0, 1)
                .project(new double[4]))
        .containsExactly(new double[] {1.6, -0.8, 0, 0}, within(1e-13));
  }

  @Test
  void theRankProjectionLeavesTheSmallSingularValues() {
    double[][] rows = {point(1), point(1), point(1)};
    double[] flat = Arrays.stream(rows).flatMapToDouble(Arrays::stream).toArray();
    double[] values =
        new SingularValueDecomposition(
                MatrixUtils.createRealMatrix(rows).getSubMatrix(0, 2, 0, COLUMNS - 1))
            .getSingularValues();
    double[] projected =
        Formulas.regularizer("rank:1", Vec.filled(COLUMNS, 1), 0, 0, 3).project(flat);
    assertThat(Vec.squaredDistance(flat, projected))
        .isCloseTo(values[1] * values[1] + values[2] * values[2], within(1e-10));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "simplex&monotone&box:0,0.1|'simplex' and 'box:0,0.1'",
        "l2-ball:0.1&nonnegative&simplex|'l2-ball:0.1' and 'simplex'",
        "sparse:2&box:1,2|'sparse:2' and 'box:1,2'",
        "linear:x1+x2>=1&l1-ball:9&linear:x1+x2<=0|'linear:x1+x2>=1' and 'linear:x1+x2<=0'",
        "sparse:2&simplex&box:0,0.3|'sparse:2' and 'simplex' and 'box:0,0.3'",
        "linear:x1+x2>=1&linear:x2+x3<=0&linear:x1-x3<=0.5|'linear:x1+x2>=1' and 'linear:x2+x3<=0'"
            + " and 'linear:x1-x3<=0.5'"
      })
  void anEmptyIntersectionNamesItsConstraints(String sets, String named) {
    assertThatThrownBy(() -> Formulas.regularizer(sets, Vec.filled(COLUMNS, 1), 0, 0, 1))
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContaining("satisfy " + named + " together");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ball",
        "sparse",
        "sparse:0",
        "sparse:1.5",
        "l2-ball:-1",
        "box:2,1",
        "box:1",
        "simplex:1",
        "bounds:x9=0,1",
        "linear:x1",
        "linear:x1<=",
        "linear:x1*x2<=1",
        "group-sparse:1:x1;x1"
      })
  void refusesWhatIsNoSet(String text) {
    assertThatThrownBy(() -> Formulas.regularizer(text, Vec.filled(COLUMNS, 1), 0, 0, 1))
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContaining(text);
  }
}
