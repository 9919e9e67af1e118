package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.task.Route;

/**
 * The named methods at their defaults, against closed forms and the default method, whose optima
 * other tests check.
 */
class CorrectedMethodsTest {
  @ParameterizedTest
  @ValueSource(
      strings = {"y ~ spline(x, 6) + a + (a | site)", "errors", "path", "sizes", "mcp", "group"})
  void whatNeedsTheOptimumTakesCorrectedStepsToo(String wish) {
    FitSettings plain = RTable.formula("y ~ a + b + x + site").with(Setting.TOL, 1e-10);
    FitSettings settings =
        switch (wish) {
          case "errors" -> plain.with(Setting.INFERENCE, "sandwich");
          case "path" ->
              plain
                  .with(Setting.AUTO_REG, true)
                  .with(Setting.L1_RATIO, 1.0)
                  .with(Setting.PATH_POINTS, 6);
          case "sizes" -> plain.withConstraints("sparse:auto");
          case "mcp", "group" ->
              plain
                  .with(Setting.REG, 0.05)
                  .with(Setting.PENALTY, wish.equals("mcp") ? "mcp:3" : wish);
          default -> plain.with(Setting.FORMULA, wish).withConstraints("increasing:x");
        };
    Map<String, Double> expected = RTable.numbers(RTable.fit(settings));
    for (String method : List.of("spd", "truncated")) {
      FitResult fit = RTable.fit(settings.with(Setting.METHOD, method));
      assertThat(((Fit) fit).route()).contains(Route.CORRECTED_STEPS);
      assertThat(RTable.numbers(fit))
          .hasSameSizeAs(expected)
          .allSatisfy(
              (name, value) ->
                  assertThat(value).as(name).isCloseTo(expected.get(name), within(1e-3)));
    }
  }

  private static final List<String> METHODS =
      List.of("spd", "truncated", "bundle", "prox-point", "prox-linear");

  static Stream<Arguments> objectives() {
    Stream<List<String>> losses = Formulas.losses().stream().map(loss -> List.of(loss, ""));
    Stream<List<String>> sets =
        Formulas.sets().stream()
            .filter(set -> !set.contains("sparse"))
            .map(set -> List.of("logistic", set));
    return Stream.concat(losses, sets)
        .flatMap(
            own -> METHODS.stream().map(method -> Arguments.of(method, own.get(0), own.get(1))));
  }

  @ParameterizedTest
  @MethodSource("objectives")
  void theDefaultsReachTheOptimumOnSortedPartitions(String method, String loss, String sets) {
    Sample sample = Sample.of(loss, 1200, 6, 1, 5).sortedByLabel();
    FitSettings settings =
        sample
            .settings()
            .with(Setting.REG, 0.01)
            .with(Setting.L1_RATIO, sets.isEmpty() ? 0 : 0.5)
            .withConstraints(Formulas.split(sets))
            .with(Setting.PARTITIONS, 4);
    FitResult fit = sample.fit(settings.with(Setting.METHOD, method));

    assertThat(fit.stopReason()).as("%s", fit).isEqualTo("optimal");
    assertThat(fit.settings().get(Setting.CORRECTION)).isEqualTo("gradient");
    assertThat(Formulas.isFeasible(sets, fit.coefficients())).isTrue();
    assertThat(sample.objective(settings, Sample.vectors(fit)))
        .isCloseTo(
            sample.fit(settings).objective(),
            withinPercentage(Losses.parse(loss).isSmooth() ? 1e-4 : 1e-3));
  }

  /**
   * On one partition whose minibatch is all of it, least squares makes each step's effect a known
   * share of the way.
   */
  @ParameterizedTest
  @CsvSource({"truncated, 0.25, 0.421875", "prox-point, 0.25, 0.512", "spd, 4, 0.512"})
  void aRoundIsTheMethodsOwnSteps(String method, double size, double left) {
    Sample sample = Sample.of("squared", 200, 4, 1, 1);
    double optimum = sample.fit(sample.settings()).objective();
    List<Double> gaps = new ArrayList<>();
    sample.fit(
        sample
            .settings()
            .with(Setting.METHOD, method)
            .with(Setting.CORRECTION, "gradient")
            .with(method.equals("spd") ? Setting.RHO : Setting.STEP, size)
            .with(Setting.LOCAL_STEPS, 3)
            .with(Setting.BATCH_SIZE, 200)
            .withListener(progress -> gaps.add(progress.objective() - optimum)));

    assertThat(gaps.get(1) / gaps.get(0)).isCloseTo(left * left, within(1e-6));
  }

  @ParameterizedTest
  @CsvSource({"spd, 0", "spd, 1", "truncated, 0", "truncated, 1"})
  void rareLevelsInManyPartitionsGetTheirOwnMeans(String method, double lassoShare) {
    int levels = 2500;
    double reg = 1e-5;
    SplittableRandom random = new SplittableRandom(2);
    LocalSolver solver = new LocalSolver(levels);
    List<double[]> labels =
        IntStream.range(0, levels)
            .mapToObj(level -> random.doubles(1 + 2000 / (level + 1), -3, 5).toArray())
            .toList();
    double rows = labels.stream().mapToInt(own -> own.length).sum();
    double expected = 0;
    for (int level = 0; level < levels; level++) {
      double pull = Vec.sum(labels.get(level)) / rows;
      double mean =
          Math.signum(pull)
              * Math.max(0, Math.abs(pull) - reg * lassoShare)
              / (labels.get(level).length / rows + reg * (1 - lassoShare));
      expected += reg * (lassoShare * Math.abs(mean) + (1 - lassoShare) * mean * mean / 2);
      for (double label : labels.get(level)) {
        solver.addSparse(new int[] {level}, new double[] {1}, label, 1, 0);
        expected += (label - mean) * (label - mean) / 2 / rows;
      }
    }
    FitResult fit =
        solver.fit(
            FitSettings.defaults()
                .with(Setting.METHOD, method)
                .with(Setting.REG, reg)
                .with(Setting.L1_RATIO, lassoShare)
                .with(Setting.STANDARDIZE, false)
                .with(Setting.INTERCEPT, false)
                .with(Setting.PARTITIONS, 32));

    assertThat(fit.objective()).isCloseTo(expected, withinPercentage(1e-4));
    assertThat(fit.passes()).isLessThan(30);
  }

  @Test
  void proximalDistanceEndsOnTheBestOfAllSupports() {
    Sample sample = Sample.of("logistic", 400, 7, 1, 3);
    double best =
        IntStream.range(0, 49)
            .filter(pair -> pair / 7 < pair % 7)
            .mapToDouble(
                pair -> sample.columns(pair / 7, pair % 7).fit(sample.settings()).objective())
            .min()
            .orElseThrow();
    Fit fit =
        (Fit)
            sample.fit(
                sample
                    .settings()
                    .with(Setting.METHOD, "spd")
                    .withConstraints("sparse:2")
                    .with(Setting.PARTITIONS, 3));

    assertThat(fit.objective()).isCloseTo(best, withinPercentage(1e-4));
    assertThat(fit.trace().beforeSwaps().orElseThrow()).isBetween(best, 1.2 * best);
  }

  @Test
  void aStepOptionMeansThePublishedRecurrence() {
    Sample sample = Sample.of("squared", 60, 3, 1, 4);
    FitSettings spd = sample.settings().with(Setting.METHOD, "spd");
    for (FitSettings settings :
        List.of(
            spd.with(Setting.RHO, 1.0),
            spd.with(Setting.ITERATIONS, 5),
            spd.with(Setting.ORDER, "iid"))) {
      FitResult fit = sample.fit(settings);
      assertThat(fit.settings().get(Setting.CORRECTION)).isEqualTo("none");
      assertThat(fit.coefficients())
          .isEqualTo(sample.fit(settings.with(Setting.CORRECTION, "none")).coefficients());
    }
    assertThatThrownBy(
            () -> sample.fit(spd.with(Setting.CORRECTION, "gradient").with(Setting.ITERATIONS, 5)))
        .hasMessageContaining("does not take iterations");
    assertThatThrownBy(() -> sample.fit(sample.settings().with(Setting.CORRECTION, "none")))
        .hasMessageContaining("correction has no effect on method auto");
  }

  @Test
  void aRecurrenceThatSettlesFarAwayHasNotConverged() {
    Sample sample = Sample.of("squared", 600, 4, 1, 6);
    double optimum = sample.fit(sample.settings()).objective();
    FitResult fit =
        sample.fit(sample.settings().with(Setting.METHOD, "truncated").with(Setting.STEP, 1e-6));

    assertThat(fit.converged()).isFalse();
    assertThat(fit.stopReason()).isEqualTo("short-of-optimum");
    assertThat(fit.optimalityGap().orElseThrow())
        .isCloseTo(fit.objective() / optimum - 1, withinPercentage(0.1));
    assertThat(fit.warnings()).singleElement().asString().startsWith("Not converged");
  }

  @Test
  void aRecurrenceSaysSoIfItEndsWorseThanItBegan() {
    Sample sample = Sample.of("squared", 600, 4, 1, 7);
    FitSettings wild =
        sample
            .settings()
            .with(Setting.METHOD, "sgm")
            .with(Setting.STEP, 3.0)
            .with(Setting.ITERATIONS, 2);

    assertThat(sample.fit(wild).warnings())
        .anyMatch(warning -> warning.contains("worse than it began"));
    assertThat(sample.fit(wild.with(Setting.STEP, 0.1)).warnings()).isEmpty();
  }
}
