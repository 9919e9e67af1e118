package proxfit.internal.objective.loss;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Formulas;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.kernel.Vec;

/** Every loss of the catalogue passes the same tests. */
class LossPropertiesTest {
  private static final int TRIALS = 300;

  private final SplittableRandom random = new SplittableRandom(11);

  static List<String> losses() {
    return Formulas.losses();
  }

  private double[] scores(String name) {
    return random.doubles(Formulas.outputs(name), -3, 3).toArray();
  }

  private static double value(Loss loss, double label, double[] scores) {
    return loss.evaluate(label, scores, new double[scores.length]);
  }

  private static double[] slopes(Loss loss, double label, double[] scores) {
    double[] slopes = new double[scores.length];
    loss.evaluate(label, scores, slopes);
    return slopes;
  }

  @ParameterizedTest
  @MethodSource("losses")
  void hasItsFormulaAndLiesAboveItsTangents(String name) {
    Loss loss = Losses.parse(name);
    for (int trial = 0; trial < TRIALS; trial++) {
      double label = Formulas.label(name, 0, random);
      double[] here = scores(name);
      double[] there = scores(name);
      assertThat(value(loss, label, here))
          .isCloseTo(Formulas.loss(name, label, here), within(1e-11))
          .isGreaterThanOrEqualTo(0);
      assertThat(value(loss, label, there))
          .isGreaterThanOrEqualTo(
              value(loss, label, here)
                  + Vec.dot(slopes(loss, label, here), Vec.minus(there, here))
                  - 1e-11);
    }
  }

  @ParameterizedTest
  @MethodSource("losses")
  void derivativesMatchFiniteDifferences(String name) {
    Loss plain = Losses.parse(name);
    for (int trial = 0; trial < TRIALS; trial++) {
      Loss loss = trial % 2 == 0 ? plain : plain.envelope(0.8).orElse(plain);
      double label = Formulas.label(name, 0, random);
      double[] here = scores(name);
      double[] direction = scores(name);
      double[] ahead = Vec.plus(here, 1e-6, direction);
      double[] behind = Vec.plus(here, -1e-6, direction);
      assertThat(Vec.dot(slopes(loss, label, here), direction))
          .isCloseTo((value(loss, label, ahead) - value(loss, label, behind)) / 2e-6, within(1e-6));
      double[] c = new double[here.length];
      loss.curvature(label, here, 0, c);
      double bend =
          Vec.sum(Vec.generate(c.length, k -> c[k] * direction[k] * direction[k]))
              - (c.length > 1 && Vec.sum(c) > 0
                  ? Math.pow(Vec.dot(c, direction), 2) / Vec.sum(c)
                  : 0);
      assertThat(bend)
          .isCloseTo(
              Vec.dot(Vec.minus(slopes(loss, label, ahead), slopes(loss, label, behind)), direction)
                  / 2e-6,
              within(1e-5));
    }
  }

  @ParameterizedTest
  @MethodSource("losses")
  void noPointBeatsTheProx(String name) {
    Loss loss = Losses.parse(name);
    for (int trial = 0; trial < TRIALS; trial++) {
      double label = Formulas.label(name, 0, random);
      double[] from = scores(name);
      double step = Math.pow(10, random.nextDouble(-4, 4));
      double[] prox = new double[from.length];
      loss.prox(label, from, step, prox);
      ToDoubleFunction<double[]> cost =
          z -> Formulas.loss(name, label, z) + Vec.squaredDistance(z, from) / (2 * step);
      for (double distance = 1; distance > 1e-7; distance /= 3) {
        assertThat(cost.applyAsDouble(Vec.plus(prox, distance, scores(name))))
            .isGreaterThan(cost.applyAsDouble(prox) - 1e-11);
      }
      loss.envelope(step)
          .ifPresent(
              envelope ->
                  assertThat(value(envelope, label, from))
                      .isCloseTo(cost.applyAsDouble(prox), within(1e-10)));
    }
  }

  @ParameterizedTest
  @MethodSource("losses")
  void survivesExtremeScoresAndSteps(String name) {
    Loss loss = Losses.parse(name);
    for (double size : new double[] {0, 1e-300, 40, 700, 1e4, 1e12}) {
      for (double step : new double[] {1e-12, 1, 1e12}) {
        for (int trial = 0; trial < 12; trial++) {
          double label = Formulas.label(name, 0, random);
          double[] from =
              Vec.generate(Formulas.outputs(name), k -> random.nextBoolean() ? size : -size);
          double[] prox = new double[from.length];
          loss.prox(label, from, step, prox);
          assertThat(value(loss, label, from)).isNotNaN().isGreaterThanOrEqualTo(0);
          assertThat(Vec.maxAbs(slopes(loss, label, from))).isNotNaN();
          assertThat(value(loss, label, prox))
              .isFinite()
              .isLessThanOrEqualTo(value(loss, label, from) * (1 + 1e-12) + 1e-12);
        }
      }
    }
  }

  @Test
  void tinyLossesKeepTheirDigits() {
    assertThat(value(Losses.parse("logistic"), 1, new double[] {50}))
        .isCloseTo(Math.exp(-50), withinPercentage(1e-10));
    assertThat(value(Losses.parse("softmax"), 0, new double[] {50, 0}))
        .isCloseTo(Math.exp(-50), withinPercentage(1e-10));
    assertThat(value(Losses.parse("poisson"), 1e9, new double[] {Math.log(1e9) + 1e-6}))
        .isCloseTo(1e9 * 1e-12 / 2, withinPercentage(1e-4));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"cubic", "huber", "huber:0", "huber:NaN", "quantile:1", "tweedie:3", "squared:2"})
  void refusesWhatIsNoLoss(String text) {
    assertThatThrownBy(() -> Losses.parse(text))
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContaining(text);
  }

  @ParameterizedTest
  @MethodSource("losses")
  void aTileHasWhatEachOfItsRowsHas(String name) {
    Loss loss = Losses.parse(name).envelope(0.8).orElse(Losses.parse(name));
    int outputs = Formulas.outputs(name);
    LossTile tile = new LossTile(TRIALS, outputs, true, 0.1);
    double[] labels = Vec.generate(TRIALS + 2, i -> Formulas.label(name, i % 12, random));
    Arrays.setAll(
        tile.scores,
        i ->
            i % 5 == 0
                ? Math.log(Math.abs(labels[2 + i / outputs]) + 1e-7)
                : random.nextDouble(-30, 30));
    loss.evaluate(labels, 2, TRIALS, tile);
    for (int i = 0; i < TRIALS; i++) {
      double label = labels[2 + i];
      double[] own = Arrays.copyOfRange(tile.scores, i * outputs, (i + 1) * outputs);
      double[] slopes = slopes(loss, label, own);
      double[] curvature = new double[outputs];
      loss.curvature(label, own, 0.1, curvature);
      assertThat(tile.values[i]).isCloseTo(value(loss, label, own), withinPercentage(1e-8));
      assertThat(tile.gaps[i]).isEqualTo(loss.dualityGap(label, own, slopes));
      for (int k = 0; k < outputs; k++) {
        assertThat(tile.slopes[i * outputs + k])
            .isCloseTo(slopes[k], within(1e-12 * (1 + Math.abs(slopes[k]))));
        assertThat(tile.curvatures[i * outputs + k])
            .isCloseTo(curvature[k], withinPercentage(1e-10));
      }
    }
  }
}
