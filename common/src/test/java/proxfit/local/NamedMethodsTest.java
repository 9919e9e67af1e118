package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.DivergenceException;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;

class NamedMethodsTest {
  private static final List<String> METHODS =
      List.of("spd", "sgm", "truncated", "bundle", "prox-point");

  private static FitSettings steps(Sample sample, String method, int batchSize, int iterations) {
    return sample
        .settings()
        .with(Setting.METHOD, method)
        .with(Setting.BATCH_SIZE, batchSize)
        .with(Setting.ITERATIONS, iterations)
        .with(method.equals("spd") ? Setting.RHO : Setting.STEP, method.equals("spd") ? 0.5 : 0.05);
  }

  private static void assertSame(FitResult one, FitResult other, double tolerance) {
    for (int k = 0; k < one.outputs(); k++) {
      assertThat(Sample.vectors(one)[k])
          .containsExactly(Sample.vectors(other)[k], within(tolerance));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"spd", "sgm"})
  void aBatchOfAllRowsIsProximalDistanceOrHardThresholding(String method) {
    Sample drawn = Sample.of("squared", 30, 6, 1, 1);
    Sample sample = new Sample("squared", drawn.x(), drawn.y(), Vec.filled(30, 1), new double[30]);
    RealMatrix x = MatrixUtils.createRealMatrix(sample.x());
    RealMatrix gram = x.transpose().multiply(x).scalarMultiply(1 / 30.0);
    RealVector pull = x.preMultiply(MatrixUtils.createRealVector(sample.y())).mapDivide(30);
    RealVector w = MatrixUtils.createRealVector(new double[6]);
    for (int k = 1; k <= 15; k++) {
      double rho = 0.5 * k;
      RealVector next =
          method.equals("spd")
              ? new LUDecomposition(
                      gram.add(MatrixUtils.createRealIdentityMatrix(6).scalarMultiply(rho)))
                  .getSolver()
                  .solve(pull.add(w.mapMultiply(rho)))
              : w.subtract(gram.operate(w).subtract(pull).mapMultiply(0.05 * Math.pow(k, -0.6)));
      double cut = Arrays.stream(next.toArray()).map(Math::abs).sorted().toArray()[4];
      w = next.map(v -> Math.abs(v) >= cut ? v : 0);
    }
    FitResult fit =
        sample.fit(
            steps(sample, method, 30, 15)
                .withConstraints("sparse:2")
                .with(Setting.INTERCEPT, false)
                .with(Setting.STANDARDIZE, false));
    assertThat(fit.coefficients()).containsExactly(w.toArray(), within(1e-12));
  }

  static Stream<Arguments> methodsAndSets() {
    return METHODS.stream()
        .flatMap(
            method ->
                Stream.of("", "l2-ball:0.3", "sparse:4", "nonnegative", "l1-ball:0.5", "simplex")
                    .map(set -> Arguments.of(method, set)));
  }

  /** Sparse rows go through windows and lazy scaling, and dense ones do not. */
  @ParameterizedTest
  @MethodSource("methodsAndSets")
  void sparseRowsGiveTheIteratesOfDenseOnes(String method, String set) {
    for (String loss : List.of("logistic", "softmax")) {
      Sample sample = Sample.of(loss, 60, 40, 0.08, 2);
      for (int variant = 0; variant < 4; variant++) {
        FitSettings settings =
            steps(sample, method, variant == 0 ? 1 : 4, 12)
                .withConstraints(Formulas.split(set))
                .with(Setting.COMBINE, variant < 2 ? "model" : "candidates")
                .with(Setting.REG, variant % 3 == 0 ? 0.3 : 0)
                .with(Setting.STANDARDIZE, variant == 1)
                .with(Setting.INTERCEPT, variant != 1);
        assertSame(sample.fitSparse(settings), sample.fit(settings), 1e-8);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"shuffle", "iid", "cyclic"})
  void synchronousStepsDoNotDependOnThePartitions(String order) {
    Sample sample = Sample.of("poisson", 100, 5, 1, 3);
    for (String method : METHODS) {
      FitSettings settings =
          steps(sample, method, 7, 50).with(Setting.ORDER, order).withConstraints("l2-ball:0.2");
      assertSame(sample.fit(settings.with(Setting.PARTITIONS, 7)), sample.fit(settings), 1e-11);
    }
  }

  @Test
  void aMinibatchTooLargeForTheDriverTakesTheSameStep() {
    // Rows of zeros make the table wide, and so the bound on rows low, without changing the step.
    Sample narrow = Sample.of("logistic", 3000, 3, 1, 4);
    Sample wide =
        new Sample(
            "logistic",
            Arrays.stream(narrow.x()).map(row -> Arrays.copyOf(row, 1500)).toArray(double[][]::new),
            narrow.y(),
            narrow.weights(),
            narrow.offsets());
    for (String method : List.of("spd", "bundle")) {
      for (String combine : List.of("model", "candidates")) {
        FitSettings settings =
            steps(narrow, method, 2900, 2)
                .with(Setting.COMBINE, combine)
                .with(Setting.PARTITIONS, 3)
                .with(Setting.REG, 0.1);
        assertThat(Arrays.copyOf(wide.fit(settings).coefficients(), 3))
            .containsExactly(narrow.fit(settings).coefficients(), within(1e-7));
      }
    }
  }

  static Stream<Arguments> methodsAndLosses() {
    return METHODS.stream()
        .flatMap(method -> Formulas.losses().stream().map(loss -> Arguments.of(method, loss)));
  }

  @ParameterizedTest
  @MethodSource("methodsAndLosses")
  void theRecurrencesDefaultsComeCloseToTheOptimum(String method, String loss) {
    Sample sample = Sample.of(loss, 600, 4, 1, 5);
    FitSettings settings = sample.settings().with(Setting.REG, 0.01);
    FitResult fit =
        sample.fit(
            settings
                .with(Setting.METHOD, method)
                .with(Setting.CORRECTION, "none")
                .with(Setting.MAX_PASSES, 60));
    assertThat(fit.objective())
        .isCloseTo(sample.objective(settings, Sample.vectors(fit)), withinPercentage(1e-9))
        .isCloseTo(sample.fit(settings).objective(), withinPercentage(2));
  }

  @Test
  void localStepsOnSortedRowsAreAsGoodAsOnShuffledOnes() {
    Sample sample = Sample.of("logistic", 8000, 5, 1, 6);
    FitSettings settings =
        sample
            .settings()
            .with(Setting.METHOD, "spd")
            .with(Setting.PARTITIONS, 8)
            .with(Setting.LOCAL_STEPS, 50)
            .with(Setting.ITERATIONS, 200);
    double optimum = sample.fit(sample.settings()).objective();
    assertThat(sample.fit(settings).objective()).isCloseTo(optimum, withinPercentage(0.1));
    assertThat(sample.sortedByLabel().fit(settings).objective())
        .isCloseTo(optimum, withinPercentage(0.1));
  }

  @Test
  void theStoppingRuleEndsTheBatchAlgorithm() {
    Sample sample = Sample.of("squared", 50, 4, 1, 7);
    FitResult fit =
        sample.fit(
            sample
                .settings()
                .with(Setting.METHOD, "spd")
                .with(Setting.BATCH_SIZE, 50)
                .with(Setting.CORRECTION, "none")
                .with(Setting.TOL, 1e-10));
    assertThat(fit.stopReason()).isEqualTo("objective-change");
    assertThat(fit.objective())
        .isCloseTo(sample.fit(sample.settings()).objective(), withinPercentage(1e-6));
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 500})
  void divergenceIsAnErrorWhetherOrNotItOverflows(int iterations) {
    Sample sample = Sample.of("squared", 50, 4, 1, 8);
    FitSettings settings = steps(sample, "sgm", 1, iterations).with(Setting.STEP, 1e4);
    assertThatThrownBy(() -> sample.fit(settings))
        .isInstanceOf(DivergenceException.class)
        .hasMessageContaining("smaller step");
    assertThat(sample.fit(settings.with(Setting.METHOD, "truncated")).objective()).isLessThan(100);
  }

  @Test
  void anOptionOfAnotherMethodIsRefused() {
    Sample sample = Sample.of("squared", 9, 2, 1, 9);
    assertThatThrownBy(() -> sample.fit(sample.settings().with(Setting.STEP, 1.0)))
        .hasMessageContaining("step has no effect on method auto");
    assertThatThrownBy(
            () -> sample.fit(sample.settings().with(Setting.METHOD, "sgm").with(Setting.RHO, 1.0)))
        .hasMessageContaining("belongs to method spd");
  }
}
