package proxfit.internal.fit.sweep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.SteppedFit;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Settings;

/** Quick, seeded versions of the papers' central claims. */
class ClaimsTest {
  private static List<Curve> sweep(
      SyntheticDesign design, String methods, double[] sizes, int steps, double accuracy) {
    FitSettings settings =
        design
            .settings(FitSettings.defaults())
            .with(Setting.BATCH_SIZE, 1)
            .with(Setting.ORDER, "iid");
    SweepPlan plan =
        new SweepPlan(
            Settings.portable(settings),
            Stream.of(methods.split(",", -1))
                .map(method -> SweepPlan.Contender.parse(method, 0.6))
                .toList(),
            sizes,
            new long[] {0, 1, 2},
            steps,
            accuracy,
            Double.NaN,
            false);
    return Curve.of(
        plan,
        Arrays.stream(plan.seeds())
            .boxed()
            .flatMap(
                seed -> {
                  SweptTable.Stored rows = new SweptTable.Drawn(design).load(seed);
                  double best = Trial.best(plan, rows);
                  return plan.contenders().stream()
                      .flatMap(
                          contender ->
                              Arrays.stream(sizes)
                                  .mapToObj(
                                      size -> Trial.run(plan, rows, best, contender, size, seed)));
                })
            .toList());
  }

  @Test
  void betterModelsWorkOverFiveOrdersOfStepSizeAndSgmOverAtMostThree() {
    List<Curve> curves =
        sweep(
            SyntheticDesign.named("regression"),
            "sgm,truncated,prox-point",
            SweepPlan.grid(1e-3, 1e5, 17),
            3000,
            0.05);
    assertThat(curves.get(0).fastest()).isPresent();
    assertThat(curves.get(0).points().stream().filter(Curve.Point::succeeds))
        .hasSizeLessThanOrEqualTo(7);
    assertThat(curves.get(0).points().get(16).diverged()).isEqualTo(1);
    assertThat(curves.subList(1, 3))
        .allSatisfy(curve -> assertThat(curve.orders()).isGreaterThanOrEqualTo(5));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.6, 0.8, 1})
  void theSquaredErrorOfSpdFallsAsAPowerOfTheStep(double growth) {
    SyntheticDesign design = SyntheticDesign.named("ball-linear").withShape(200, 5);
    SweptTable.Stored rows = new SweptTable.Drawn(design).load(0);
    FitSettings objective = design.settings(FitSettings.defaults());
    double[] optimum = rows.fit(objective).coefficients();
    double[] errors = new double[2];
    for (long seed = 0; seed < 40; seed++) {
      SteppedFit walk =
          rows.stepped(
              objective
                  .with(Setting.METHOD, "spd")
                  .with(Setting.RHO, 1.0)
                  .with(Setting.RHO_GROWTH, growth)
                  .with(Setting.BATCH_SIZE, 2)
                  .with(Setting.ORDER, "iid")
                  .with(Setting.SEED, seed));
      for (int i = 0; i < 2; i++) {
        walk.advance(i == 0 ? 200 : 3000);
        errors[i] += Vec.squaredDistance(walk.model().coefficients(), optimum);
      }
    }
    assertThat(Math.log(errors[0] / errors[1]) / Math.log(16)).isCloseTo(growth, within(0.12));
  }

  @Test
  void klBeatsEuclideanStepsOnTheSimplex() {
    List<Curve> curves =
        sweep(
            new SyntheticDesign("simplex", 120, 300, 0, 1, 0, 5, 0),
            "sgm,sgm/kl",
            SweepPlan.grid(1e-3, 10, 9),
            2000,
            0.06);
    assertThat(curves.get(1).fastest().orElseThrow().median())
        .isLessThan(curves.get(0).fastest().map(Curve.Point::median).orElse(2000.0) / 2);
  }

  @Test
  void theRegressionDesignHasItsConditionNumberExactly() {
    Gram gram = new Gram(4);
    new Generator(new SyntheticDesign("regression", 50, 4, 0, 7, 0, 0, 3))
        .rows(0, 50, (row, label) -> gram.add(1 / 50.0, row));
    assertThat(gram.packed())
        .containsExactly(new double[] {1, 0, 9, 0, 0, 25, 0, 0, 0, 49}, within(1e-10));
  }

  @Test
  void withoutNoiseTheSparseHingesTruthHasAMarginOnEveryRow() {
    Generator generator = new Generator(SyntheticDesign.named("sparse-hinge").withShape(500, 24));
    double[] truth = generator.truth()[0];
    generator.rows(
        0,
        500,
        (row, label) -> assertThat((2 * label - 1) * row.dot(truth, 0)).isGreaterThanOrEqualTo(1));
  }

  @ParameterizedTest
  @MethodSource("proxfit.internal.fit.sweep.SyntheticDesign#names")
  void aDesignsTruthExplainsItsLabels(String name) {
    SyntheticDesign design = SyntheticDesign.named(name).withShape(2000, 24);
    SweptTable.Stored rows = new SweptTable.Drawn(design).load(1);
    FitSettings settings = design.settings(FitSettings.defaults()).with(Setting.METHOD, "sgm");
    assertThat(rows.stepped(rows.startingAt(rows.truth(), settings)).objective())
        .isLessThan(0.9 * rows.stepped(Trial.randomStart(rows, settings, 1e-6, 0)).objective());
  }
}
