package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import proxfit.Estimate;
import proxfit.FitSettings;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.objective.Purpose;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.TableSummary;

/** One set of problems along every route, on both sides of every limit. */
class RoutesTest {
  private static final int ROWS = 2400;
  private static final int COLUMNS = 12;
  private static final long MANY = 1L << 40;

  private static Partitions table(Sample sample) {
    List<List<Block>> partitions = new ArrayList<>();
    for (int p = 0; p < 3; p++) {
      BlockBuilder builder = new BlockBuilder(COLUMNS, ROWS / 3);
      for (int i = p; i < ROWS; i += 3) {
        builder.add(
            RowView.compact(sample.x()[i]),
            sample.y()[i],
            sample.weights()[i],
            sample.offsets()[i]);
      }
      partitions.add(List.of(builder.build()));
    }
    return new Remote(new MemoryPartitions(partitions));
  }

  /** With one limit at this value, and the others out of the way. */
  private static Limits limits(String name, long value) {
    ToLongFunction<String> of = own -> own.equals(name) ? value : MANY;
    return new Limits(
        (int) Math.min(2100, of.applyAsLong("matrix")),
        MANY,
        of.applyAsLong("driver"),
        of.applyAsLong("kink"),
        (int) Math.min(50, of.applyAsLong("simplex")),
        (double) of.applyAsLong("pass"));
  }

  /**
   * The loss, the share of stored cells, the settings, a limit, the least value that it allows, and
   * the legs at and below that.
   */
  private static final List<String> CASES =
      List.of(
          "squared | 1 | | matrix | 13 | full-matrix linear-solve | diagonal",
          "squared | 1 | | driver | 1000000 | driver | executors",
          "logistic | 0.1 | | matrix | 13 | full-matrix | sparse-matrix",
          "logistic | 1 | | pass | 200000 | descent | first-phase",
          "poisson | 0.1 | constraint=nonnegative | matrix | 13 | active-set | face-search",
          "squared | 1 | constraint=l2-ball:0.2 | matrix | 13 | ball-search | gradient-steps",
          "logistic | 1 | constraint=monotone | matrix | 13 | interior-step | gradient-steps",
          "squared | 1 | reg=0.4 l1-ratio=1 | matrix | 13 | active-set | working-set",
          "squared | 0.1 | reg=0.02 penalty=mcp:30 | matrix | 13 | concave | concave face-search",
          "softmax | 1 | reg=0.01 | matrix | 39 | full-matrix | kronecker",
          "softmax | 1 | reg=0.01 | matrix | 13 | kronecker | diagonal",
          "softmax | 1 | reg=0.01 constraint=rank:1 | driver | 1000000 | low-rank | low-rank"
              + " executors",
          "squared | 1 | constraint=sparse:11 | matrix | 13 | subset-search | thresholding",
          "poisson | 1 | constraint=sparse:4 | driver | 1000000 | subset-search | model-search",
          "squared | 1 | constraint=sparse:auto | driver | 1000000 | path | modelled-sizes",
          "quantile:0.7 | 1 | | simplex | 13 | simplex | interior-point",
          "absolute | 1 | | kink | 2400 | simplex | envelopes interior-point",
          "hinge | 1 | reg=0.01 | matrix | 13 | interior-point | dual-ascent",
          "gamma | 1 | inference=classical | matrix | 13 | refit matrix-errors | iterative-errors",
          "huber:1 | 0.1 | inference=sandwich | matrix | 13 | refit matrix-errors |"
              + " iterative-errors",
          "logistic | 1 | method=spd inference=sandwich | driver | 1000000 | corrected-steps"
              + " matrix-errors | corrected-steps executors",
          "logistic | 1 | auto-reg=true l1-ratio=0 grid=0.01 | matrix | 13 | modelled-penalties |"
              + " path",
          "squared | 1 | auto-reg=true grid=0.01 | driver | 1000000 | path | path executors");

  private static boolean isFallback(Route leg) {
    return leg.label().startsWith("fallback-");
  }

  static List<String> cases() {
    return CASES;
  }

  static FitSettings settings(String loss, String given) {
    FitSettings settings =
        FitSettings.defaults().with(Setting.LOSS, loss).with(Setting.CURVATURE, "none");
    for (String pair : given.isEmpty() ? new String[0] : given.split(" ", -1)) {
      String[] parts = pair.split("=", 2);
      Setting<?> setting =
          Setting.all().stream()
              .filter(own -> own.name().equals(parts[0]))
              .findFirst()
              .orElseThrow();
      Class<?> type = setting.type();
      settings =
          settings.withValue(
              setting,
              type == Double.class
                  ? Double.valueOf(parts[1])
                  : type == Boolean.class
                      ? (Object) Boolean.valueOf(parts[1])
                      : type == String.class ? parts[1] : new String[] {parts[1]});
    }
    return settings;
  }

  @ParameterizedTest
  @MethodSource("cases")
  void bothSidesOfALimitTakeTheirRoutesToOneAnswer(String line) {
    String[] cells = line.split(" *\\| *", -1);
    Sample sample = Sample.of(cells[0], ROWS, COLUMNS, Double.parseDouble(cells[1]), 1);
    FitSettings settings = settings(sample.loss(), cells[2]);
    long bytes = TableSummary.of(table(sample), COLUMNS, null).bytes();
    // These two limits are in units that the table decides.
    long least =
        cells[3].equals("driver")
            ? (bytes + 7) / 8
            : cells[3].equals("pass")
                ? (long) (ROWS * Costs.row(COLUMNS, 1, false)) + 1
                : Long.parseLong(cells[4]);
    List<Fit> fits = new ArrayList<>();
    for (int below = 0; below < 2; below++) {
      Fit fit =
          Fitter.fit(
              table(sample),
              Design.numbered("x", 1, COLUMNS),
              FitPlan.of(
                  settings,
                  Purpose.EITHER,
                  limits(cells[3], least - (cells[3].equals("pass") ? 2 : 1) * (long) below)));
      assertThat(fit.converged()).isTrue();
      assertThat(fit.route())
          .noneMatch(RoutesTest::isFallback)
          .map(Route::label)
          .contains(cells[5 + below].split(" ", -1));
      if (!cells[2].contains("penalty")) {
        assertThat(fit.objective())
            .isCloseTo(sample.objective(fit.settings(), fit.vectors()), withinPercentage(1e-8));
      }
      fits.add(fit);
    }
    assertThat(fits.get(0).route()).isNotEqualTo(fits.get(1).route());
    assertThat(fits.get(1).objective())
        .isCloseTo(
            fits.get(0).objective(),
            withinPercentage(100 * fits.get(1).settings().get(Setting.TOL)));
    Map<String, Double> errors =
        fits.get(0).estimates().stream()
            .collect(Collectors.toMap(Estimate::term, Estimate::standardError));
    assertThat(fits.get(1).estimates())
        .hasSizeGreaterThanOrEqualTo(errors.size() - 1)
        .allSatisfy(
            own ->
                assertThat(own.standardError())
                    .isCloseTo(errors.get(own.term()), withinPercentage(1e-3)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "squared | method=truncated correction=none | recurrence",
        "squared | cvar=0.5 | composite"
      })
  void theOtherMethodsNameThemselves(String loss, String given, String leg) {
    Sample sample = Sample.of(loss, ROWS, COLUMNS, 1, 1);
    assertThat(
            Fitter.fit(
                    table(sample),
                    Design.numbered("x", 1, COLUMNS),
                    FitPlan.of(settings(sample.loss(), given)))
                .route())
        .map(Route::label)
        .contains(leg);
  }

  /**
   * Strengths and groups of terms need raw columns; RandomEffectsTest and StepSolversTest have
   * their legs. WideRoutesTest has those that need more columns, and BootstrapTest the bootstrap's.
   */
  @Test
  void everyLegHasACase() {
    assertThat(
            Arrays.stream(Route.values())
                .filter(
                    leg ->
                        !isFallback(leg)
                            && !Set.of(
                                    Route.RECURRENCE,
                                    Route.COMPOSITE,
                                    Route.STRENGTHS,
                                    Route.SPLITTING,
                                    Route.SKETCH,
                                    Route.BLOCKS,
                                    Route.EXECUTOR_ASCENT,
                                    Route.ABSORBED,
                                    Route.BAND_SEARCH,
                                    Route.BOOTSTRAP,
                                    Route.MODELLED_REPLICATES,
                                    Route.LOCAL_FACTOR,
                                    Route.SHUFFLE_BY_LEVEL,
                                    Route.LAPLACIAN)
                                .contains(leg)))
        .allSatisfy(
            leg ->
                assertThat(
                        CASES.stream()
                            .flatMap(line -> Arrays.stream(line.split(" *\\| *", -1)).skip(5))
                            .flatMap(legs -> Arrays.stream(legs.split(" ", -1))))
                    .contains(leg.label()));
  }
}
