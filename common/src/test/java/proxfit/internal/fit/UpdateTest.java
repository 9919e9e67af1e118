package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.local.LocalSolver;

/** Updates against one fit of all rows. */
class UpdateTest {
  private static final int DAYS = 4;

  private static Partitions day(Sample sample, int day, double weight) {
    int rows = sample.y().length / DAYS;
    BlockBuilder builder = new BlockBuilder(sample.x()[0].length, rows);
    for (int i = day * rows; i < (day + 1) * rows; i++) {
      builder.add(
          RowView.compact(sample.x()[i]),
          sample.y()[i],
          weight * sample.weights()[i],
          sample.offsets()[i]);
    }
    return new MemoryPartitions(List.of(List.of(builder.build())));
  }

  private static Design features(Sample sample) {
    return Design.numbered("x", 1, sample.x()[0].length);
  }

  private static Fit next(Fit model, Sample sample, int day, double forget) {
    return new Update(model.curvature().orElseThrow(), model.vectors(), forget, Optional.empty())
        .with(day(sample, day, 1), features(sample));
  }

  private static Fit dayByDay(Sample sample, FitSettings settings, double forget) {
    Fit model = Fitter.fit(day(sample, 0, 1), features(sample), FitPlan.of(settings));
    for (int day = 1; day < DAYS; day++) {
      model = next(model, sample, day, forget);
    }
    return model;
  }

  static Stream<String> sets() {
    return Stream.concat(Stream.of(""), Formulas.sets().stream());
  }

  @ParameterizedTest
  @MethodSource("sets")
  void leastSquaresIsTheFullRefitUnderAnyPenaltyAndSet(String sets) {
    Sample sample = Sample.of("squared", 80, 6, 1, sets.hashCode());
    for (boolean intercept : new boolean[] {true, false}) {
      FitSettings settings =
          sample
              .settings()
              .with(Setting.REG, 0.05)
              .with(Setting.L1_RATIO, 0.5)
              .with(Setting.INTERCEPT, intercept)
              .withConstraints(Formulas.split(sets));
      Fit model = dayByDay(sample, settings, 0);

      assertThat(model.converged()).isTrue();
      assertThat(Formulas.isFeasible(sets, model.coefficients())).isTrue();
      assertThat(model.objective())
          .isCloseTo(sample.objective(settings, model.vectors()), withinPercentage(1e-9))
          .isCloseTo(
              sample.fit(settings.with(Setting.TOL, 1e-11)).objective(), withinPercentage(1e-7));
    }
  }

  @Property(seed = "1", tries = 20)
  void forgettingWeighsEachEarlierDayLess(
      @ForAll long seed, @ForAll @DoubleRange(min = 0, max = 0.9) double forget) {
    Sample sample = Sample.of("squared", 60, 3, 1, seed);
    FitSettings settings = sample.settings().with(Setting.REG, 0.1);
    double[] faded =
        Vec.generate(
            60, i -> sample.weights()[i] * Math.pow(1 - forget, DAYS - 1 - Math.floorDiv(i, 15)));

    assertThat(dayByDay(sample, settings, forget).vectors()[0])
        .containsExactly(
            Sample.vectors(
                new Sample("squared", sample.x(), sample.y(), faded, sample.offsets())
                    .fit(settings))[0],
            within(1e-8));
  }

  static Stream<String> smoothLosses() {
    return Formulas.losses().stream().filter(loss -> Losses.parse(loss).isSmooth());
  }

  @ParameterizedTest
  @MethodSource("smoothLosses")
  void otherLossesEndFarNearerThanTheFirstDaysFit(String loss) {
    Sample sample = Sample.of(loss, 4000, 5, 1, 2);
    FitSettings settings = sample.settings().with(Setting.REG, 1e-3);
    double optimum = sample.fit(settings).objective();
    double stale =
        sample.objective(
            settings,
            Fitter.fit(day(sample, 0, 1), features(sample), FitPlan.of(settings)).vectors());

    assertThat(sample.objective(settings, dayByDay(sample, settings, 0).vectors()) - optimum)
        .isLessThan((stale - optimum) / 50);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1})
  void aWideModelIsTheFullRefitToo(double lassoShare) {
    Sample sample = Sample.of("squared", 2000, 2300, 0.002, 3);
    FitSettings settings =
        sample.settings().with(Setting.REG, 1e-3).with(Setting.L1_RATIO, lassoShare);

    assertThat(sample.objective(settings, dayByDay(sample, settings, 0).vectors()))
        .isCloseTo(
            sample.fit(settings.with(Setting.TOL, 1e-10)).objective(), withinPercentage(1e-6));
  }

  @Test
  void aDateThatWasConstantOnTheFirstDayKeepsItsDigits() {
    Sample drawn = Sample.of("squared", 40, 2, 1, 4);
    IntStream.range(0, 40)
        .forEach(
            i -> {
              drawn.x()[i][1] = 1e9 + Math.floorDiv(i, 10);
              drawn.y()[i] = drawn.offsets()[i] + 3 * drawn.x()[i][0] + 2 * Math.floorDiv(i, 10);
            });

    assertThat(dayByDay(drawn, drawn.settings(), 0).coefficients())
        .containsExactly(new double[] {3, 2}, within(1e-8));
  }

  @Test
  void aModelOfCountlessEmptyColumnsKeepsNoCurvatureUnasked() {
    LocalSolver solver = new LocalSolver(1 << 20);
    IntStream.range(0, 20)
        .forEach(i -> solver.addSparse(new int[] {i % 5}, new double[] {1}, i, 1, 0));
    assertThat(((Fit) solver.fit(FitSettings.defaults().with(Setting.REG, 0.1))).curvature())
        .isEmpty();
  }

  @Test
  void rowsThatWereTakenBeforeChangeNothing() {
    Sample sample = Sample.of("logistic", 400, 3, 1, 5);
    Fit model = dayByDay(sample, sample.settings(), 0.1);
    for (int day = 0; day < DAYS; day++) {
      Fit again = next(model, sample, day, 0.1);
      assertThat(again.vectors()).isDeepEqualTo(model.vectors());
      assertThat(again.objective()).isCloseTo(model.objective(), within(1e-12));
      assertThat(again.warnings()).singleElement().asString().contains("nothing changed");
    }
    assertThat(
            new Update(model.curvature().orElseThrow(), model.vectors(), 0, Optional.empty())
                .with(day(sample, 1, 2), features(sample))
                .coefficients())
        .isNotEqualTo(model.coefficients());
  }
}
