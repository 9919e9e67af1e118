package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.UnusableDataException;

class AwkwardDataTest {
  private static LocalSolver table(double[] x, double... y) {
    LocalSolver solver = new LocalSolver(List.of("dose"));
    IntStream.range(0, x.length).forEach(i -> solver.add(new double[] {x[i]}, y[i]));
    return solver;
  }

  private static FitSettings loss(String name) {
    return FitSettings.defaults().with(Setting.LOSS, name);
  }

  @Test
  void aHugeMeanDoesNotHideTheSlope() {
    assertThat(
            table(new double[] {1e9 + 1, 1e9 + 2, 1e9 + 3, 1e9 + 4}, 1, 2, 3, 4)
                .fit(loss("squared"))
                .coefficients()[0])
        .isCloseTo(1, within(1e-10));
  }

  @Test
  void aConstantColumnServesAsTheIntercept() {
    LocalSolver solver = new LocalSolver(2);
    IntStream.range(0, 5).forEach(i -> solver.add(new double[] {2, 1e9 + i}, 3.0 * i));
    FitResult fit = solver.fit(loss("squared").with(Setting.INTERCEPT, false));
    assertThat(fit.coefficients()[1]).isCloseTo(3, within(1e-9));
    assertThat(fit.coefficients()[0]).isCloseTo(-1.5e9, within(1.0));
    assertThat(fit.intercept()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"logistic", "softmax"})
  void separableLabelsAreNamed(String name) {
    LocalSolver solver = table(new double[] {1, 2, 3, 4}, 0, 0, 1, 1);
    FitResult fit = solver.fit(loss(name));
    assertThat(fit.converged()).isFalse();
    assertThat(fit.warnings()).singleElement().asString().contains("perfectly separable", "reg");
    assertThat(solver.fit(loss(name).with(Setting.REG, 0.1)).warnings()).isEmpty();
    assertThat(solver.fit(loss(name).withConstraints("box:-30,30")).stopReason())
        .isEqualTo("optimal");
  }

  @ParameterizedTest
  @ValueSource(strings = {"logistic", "probit", "poisson"})
  void aColumnThatSeparatesSomeRowsIsNamedAtAnyTolerance(String name) {
    LocalSolver solver = table(new double[] {0, 0, 0, 0, 0, 1, 1}, 0, 1, 0, 1, 1, 0, 0);
    assertThat(
            List.of(
                loss(name),
                loss(name).with(Setting.TOL, 1e-10),
                loss(name).with(Setting.TOL, 1e-12)))
        .allSatisfy(
            settings ->
                assertThat(solver.fit(settings).warnings())
                    .singleElement()
                    .asString()
                    .contains("separable", "'dose'"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "absolute", "huber:1", "poisson", "gamma"})
  void aConstantLabelIsFittedAndNamed(String name) {
    FitResult fit = table(new double[] {1, 2, 4}, 7, 7, 7).fit(loss(name));
    assertThat(fit.warnings()).singleElement().asString().contains("constant 7");
    assertThat(fit.objective()).isLessThan(1e-12);
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "absolute", "quantile:0.2", "huber:1"})
  void anExactFitConverges(String name) {
    FitResult fit = table(new double[] {1, 2, 4, 8}, 2.1, 4.1, 8.1, 16.1).fit(loss(name));
    assertThat(fit.converged()).isTrue();
    assertThat(fit.coefficients()[0]).isCloseTo(2, within(1e-9));
  }

  @Test
  void unusableDataIsNamed() {
    double[] x = {1, 2, 3};
    Map<String, Supplier<FitResult>> cases =
        Map.of(
            "single class", () -> table(x, 1, 1, 1).fit(loss("hinge")),
            "labels 0 and 1, but one is 2", () -> table(x, 0, 1, 2).fit(loss("logistic")),
            "0 or more, but one is -1", () -> table(x, -1, 1, 2).fit(loss("poisson")),
            "above 0, but one is 0", () -> table(x, 0, 1, 2).fit(loss("gamma")),
            "constant 0", () -> table(x, 0, 0, 0).fit(loss("poisson")),
            "'dose' has a value that is NaN",
                () -> table(new double[] {1, Double.NaN, 3}, x).fit(loss("squared")),
            "label has a value that is NaN",
                () -> table(x, 1, Double.POSITIVE_INFINITY, 3).fit(loss("squared")),
            "weights are zero", () -> new LocalSolver(3).add(x, 1, 0, 0).fit(loss("squared")),
            "one is -1.0", () -> new LocalSolver(3).add(x, 1, -1, 0).fit(loss("squared")),
            "2 features and others 3", () -> new LocalSolver(2).add(x, 1).fit(loss("squared")));
    cases.forEach(
        (message, fit) ->
            assertThatThrownBy(fit::get)
                .isInstanceOf(UnusableDataException.class)
                .hasMessageContaining(message));
  }

  @Test
  void aFitThatIsCutShortSaysSo() {
    Sample sample = Sample.of("logistic", 200, 5, 1, 1);
    FitResult fit = sample.fit(sample.settings().with(Setting.MAX_PASSES, 3));
    assertThat(fit.converged()).isFalse();
    assertThat(fit.warnings())
        .singleElement()
        .asString()
        .startsWith("Not converged")
        .contains("max-passes");
  }
}
