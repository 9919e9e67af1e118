package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static proxfit.local.RTable.fit;
import static proxfit.local.RTable.numbers;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;

/** Errors and degrees of freedom under constraints, against the same model written without them. */
class ConstrainedErrorsTest {
  private static FitSettings inferred(String formula, String loss, String kind) {
    return RTable.formula(formula).with(Setting.LOSS, loss).with(Setting.INFERENCE, kind);
  }

  private static void assertAlike(
      Map<String, Double> found, Map<String, Double> expected, String... names) {
    for (String name : names) {
      assertThat(found.get(name)).as(name).isCloseTo(expected.get(name), withinPercentage(1e-3));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "y,squared,classical",
    "y,squared,sandwich",
    "count,poisson,classical",
    "won,logistic,sandwich"
  })
  void anEqualityIsASubstitution(String label, String loss, String kind) {
    Map<String, Double> tied =
        numbers(fit(inferred(label + " ~ a + b + x", loss, kind).withConstraints("linear:a+b=1")));
    Map<String, Double> free =
        numbers(fit(inferred(label + " ~ I(a - b) + x + offset(b)", loss, kind)));
    assertAlike(tied, free, "x", "error x", "error (intercept)", "aic", "degreesOfFreedom");
    assertThat(List.of(tied.get("error a"), tied.get("error b")))
        .allSatisfy(
            error ->
                assertThat(error).isCloseTo(free.get("error I(a - b)"), withinPercentage(1e-3)));
  }

  @Test
  void termsThatEqualitiesDetermineHaveNoError() {
    assertThat(
            numbers(
                fit(
                    inferred("y ~ a + b + x", "squared", "classical")
                        .withConstraints("linear:a+b=1", "linear:a-b=0"))))
        .containsEntry("degreesOfFreedom", 2.0)
        .containsKey("error x")
        .doesNotContainKeys("error a", "error b");
  }

  /** The levels would be aliased with the intercept, but for the equality. */
  @Test
  void effectsThatSumToZeroAreHalfTheDifference() {
    Map<String, Double> centred =
        numbers(
            fit(
                inferred("y ~ g", "squared", "classical")
                    .with(Setting.REFERENCE, new String[] {"none"})
                    .withConstraints("linear:g=0")));
    Map<String, Double> plain = numbers(fit(inferred("y ~ g", "squared", "classical")));
    assertThat(centred.get("error g=v"))
        .isCloseTo(plain.get("error g=v") / 2, withinPercentage(1e-4));
    assertAlike(centred, plain, "aic");
  }

  @ParameterizedTest
  @CsvSource({
    "spline(x),bounds:a=0.5;0.5",
    "bins(x;4),bounds:a=0.5;inf",
    "(1 | site),bounds:a=0.5;0.5",
    "bins(x;4),bounds:a=0.5;0.5"
  })
  void aFixedCoefficientIsAnOffset(String term, String bound) {
    String rest = term.replace(';', ',');
    String[] shape = rest.startsWith("bins") ? new String[] {"concave:x"} : new String[0];
    Map<String, Double> fixed =
        numbers(
            fit(
                inferred("wave ~ a + b + " + rest, "squared", "classical")
                    .withConstraints(
                        Stream.concat(Stream.of(bound.replace(';', ',')), Arrays.stream(shape))
                            .toArray(String[]::new))));
    Map<String, Double> offset =
        numbers(
            fit(
                inferred("wave ~ offset(0.5 * a) + b + " + rest, "squared", "classical")
                    .withConstraints(shape)));
    assertThat(fixed).doesNotContainKey("error a");
    assertAlike(fixed, offset, "b", "error b", "degreesOfFreedom");
  }

  @Test
  void tiedLevelsShareADegreeOfFreedom() {
    FitResult rising = fit(RTable.formula("y ~ site").withConstraints("increasing:site"));
    long values =
        DoubleStream.concat(DoubleStream.of(0), Arrays.stream(rising.coefficients()))
            .map(own -> Math.rint(own * 1e6))
            .distinct()
            .count();
    assertThat(values).isLessThan(14);
    assertThat(rising.statistics()).containsEntry("degreesOfFreedom", (double) values);
  }

  @ParameterizedTest
  @CsvSource({"y ~ arm,poisson", "y ~ arm + (1 | unit),poisson"})
  void aSaturatedTableOfCountsHasErrors(String formula, String loss) {
    LocalSolver solver = new LocalSolver(List.of("arm", "unit"));
    solver.addCells(List.of("a", "u"), 30).addCells(List.of("b", "u"), 52);
    assertThat(numbers(solver.fit(inferred(formula, loss, "classical"))).get("error arm=b"))
        .isCloseTo(Math.sqrt(1 / 30.0 + 1 / 52.0), within(1e-6));
    assertThat(solver.fit(inferred(formula, loss, "sandwich")).estimates()).isEmpty();
  }

  @Test
  void askingForErrorsLeavesASoftmaxsAicAlone() {
    Map<String, Double> plain = fit(RTable.formula("f ~ a + b")).statistics();
    assertThat(plain).containsEntry("degreesOfFreedom", 6.0);
    assertAlike(
        fit(inferred("f ~ a + b", "softmax", "classical")).statistics(),
        plain,
        "aic",
        "degreesOfFreedom");
  }

  @Test
  void aWeightBesideTrialsRepeatsTheRowsLikelihood() {
    FitResult fit =
        fit(
            RTable.ROWS,
            RTable.formula("wins ~ a")
                .with(Setting.LOSS, "logistic")
                .with(Setting.TRIALS, "trials"),
            true);
    double expected =
        RTable.ROWS.stream()
            .mapToDouble(
                row ->
                    RTable.number(row, "w")
                        * new org.apache.commons.math3.distribution.BinomialDistribution(
                                (int) RTable.number(row, "trials"),
                                1
                                    / (1
                                        + Math.exp(
                                            -fit.intercept()
                                                - fit.coefficients()[0] * RTable.number(row, "a"))))
                            .logProbability((int) RTable.number(row, "wins")))
            .sum();
    assertThat(fit.statistics().get("logLikelihood")).isCloseTo(expected, within(1e-6));
  }

  @Test
  void aSlopeBesideItsSplineAddsNoFreedom() {
    assertThat(fit(RTable.formula("wave ~ x + spline(x)")).statistics().get("degreesOfFreedom"))
        .isCloseTo(
            fit(RTable.formula("wave ~ spline(x)")).statistics().get("degreesOfFreedom"),
            within(0.02));
  }

  @Test
  void everySeparatedLevelIsCounted() {
    LocalSolver solver = new LocalSolver(List.of("shop"));
    IntStream.range(0, 5000)
        .forEach(
            i ->
                solver.addCells(
                    List.of(i < 11 ? "rare" + i : i < 3000 ? "a" : "large"),
                    i < 11 || i >= 3000 ? 1 : i % 2));
    assertThat(solver.fit(FitSettings.defaults()).warnings())
        .anyMatch(warning -> warning.contains("and 7 other terms have no finite optimum"));
  }

  @Test
  void anInterceptAloneIsTheMean() {
    double[] labels = RTable.ROWS.stream().mapToDouble(row -> RTable.number(row, "y")).toArray();
    Map<String, Double> found = numbers(fit(inferred("y ~ 1", "squared", "classical")));
    assertThat(found.get(FitResult.INTERCEPT))
        .isCloseTo(Vec.sum(labels) / labels.length, within(1e-10));
    assertThat(found.get("error (intercept)"))
        .isCloseTo(
            Math.sqrt(org.apache.commons.math3.stat.StatUtils.variance(labels) / labels.length),
            within(1e-10));
    assertThatThrownBy(() -> fit(RTable.formula("y ~ 0")))
        .hasMessageContaining("No column is left");
  }
}
