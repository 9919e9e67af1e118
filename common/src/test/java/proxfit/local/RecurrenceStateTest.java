package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitSettings;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;

class RecurrenceStateTest {
  private static final Sample SAMPLE = Sample.of("squared", 60, 3, 1, 1);
  private static final FitSettings PLAIN =
      SAMPLE
          .settings()
          .with(Setting.METHOD, "truncated")
          .with(Setting.STEP, 0.2)
          .with(Setting.BATCH_SIZE, 4)
          .with(Setting.ORDER, "cyclic")
          .with(Setting.STANDARDIZE, false);

  private static double[] after(FitSettings settings, int steps) {
    return Sample.vectors(SAMPLE.fit(settings.with(Setting.ITERATIONS, steps)))[0];
  }

  private static double[] gradient(double[] point, int step) {
    double[] gradient = new double[4];
    for (int i = 4 * (step - 1); i < 4 * step; i++) {
      double[] row = Arrays.copyOf(SAMPLE.x()[i], 4);
      row[3] = 1;
      Vec.axpy(
          (SAMPLE.scores(i, new double[][] {point})[0] - SAMPLE.y()[i])
              * SAMPLE.weights()[i]
              * 15
              / Vec.sum(SAMPLE.weights()),
          row,
          gradient);
    }
    return gradient;
  }

  @ParameterizedTest
  @ValueSource(strings = {"average", "step-weighted", "strongly-convex"})
  void averagesHaveThePapersWeights(String iterate) {
    double[] weights =
        Vec.generate(
            9,
            t ->
                iterate.equals("average")
                    ? 1
                    : iterate.equals("step-weighted") ? Math.pow(t + 1, -0.6) : t + 2);
    double[] expected = new double[4];
    IntStream.range(0, 9)
        .forEach(t -> Vec.axpy(weights[t] / Vec.sum(weights), after(PLAIN, t + 1), expected));
    assertThat(after(PLAIN.with(Setting.ITERATE, iterate), 9))
        .containsExactly(expected, within(1e-13));
  }

  @Test
  void aPointIsSampledInProportionToItsStepSize() {
    List<double[]> points = List.of(new double[4], after(PLAIN, 1), after(PLAIN, 2));
    double[] counts = new double[3];
    for (long seed = 0; seed < 1500; seed++) {
      double[] drawn = after(PLAIN.with(Setting.ITERATE, "sampled").with(Setting.SEED, seed), 3);
      counts[Vec.indicesWhere(3, t -> Vec.squaredDistance(points.get(t), drawn) < 1e-26)[0]] +=
          1 / 1500.0;
    }
    double[] sizes = Vec.generate(3, t -> Math.pow(t + 1, -0.6));
    assertThat(counts).containsExactly(Vec.scale(1 / Vec.sum(sizes), sizes), within(0.04));
  }

  @Test
  void adamIsItsRecurrence() {
    double[] point = new double[4];
    double[] first = new double[4];
    double[] second = new double[4];
    for (int step = 1; step <= 9; step++) {
      double[] gradient = gradient(point, step);
      for (int j = 0; j < 4; j++) {
        first[j] = 0.9 * first[j] + 0.1 * gradient[j];
        second[j] = 0.999 * second[j] + 0.001 * gradient[j] * gradient[j];
        point[j] -=
            0.2
                * first[j]
                / (1 - Math.pow(0.9, step))
                / (Math.sqrt(second[j] / (1 - Math.pow(0.999, step))) + 1e-8);
      }
    }
    assertThat(after(PLAIN.with(Setting.METHOD, "adam"), 9)).containsExactly(point, within(1e-12));
  }

  @Test
  void aMahalanobisStepSolvesWithItsMatrix() {
    double[] g = gradient(new double[4], 1);
    FitSettings settings =
        PLAIN.with(Setting.METHOD, "sgm").with(Setting.GEOMETRY, "mahalanobis:2,1,0;1,1,0;0,0,4");
    assertThat(after(settings, 1))
        .containsExactly(
            Vec.scale(-0.2, new double[] {g[0] - g[1], 2 * g[1] - g[0], g[2] / 4, g[3]}),
            within(1e-13));
    // With the rows' own moments, a step of size 1 on all of them is Newton's.
    assertThat(
            after(
                settings
                    .with(Setting.GEOMETRY, "mahalanobis")
                    .with(Setting.STEP, 1.0)
                    .with(Setting.BATCH_SIZE, 60)
                    .withConstraints("l1-ball:0.3"),
                1))
        .containsExactly(
            Sample.vectors(SAMPLE.fit(SAMPLE.settings().withConstraints("l1-ball:0.3")))[0],
            within(1e-6));
    assertThatThrownBy(() -> after(settings.with(Setting.GEOMETRY, "mahalanobis:1,-1,1"), 1))
        .hasMessageContaining("positive definite");
  }

  @ParameterizedTest
  @CsvSource({"adagrad,model", "adagrad,candidates", "p-norm:1.5,model"})
  void sparseRowsAndPartitionsChangeNoStep(String geometry, String combine) {
    Sample sample = Sample.of("logistic", 200, 40, 0.1, 2);
    FitSettings settings =
        PLAIN
            .with(Setting.LOSS, "logistic")
            .with(Setting.GEOMETRY, geometry)
            .with(Setting.COMBINE, combine)
            .with(Setting.ITERATE, "average")
            .with(Setting.ITERATIONS, 150);
    assertThat(sample.fitSparse(settings.with(Setting.PARTITIONS, 3)).coefficients())
        .containsExactly(sample.fit(settings).coefficients(), within(1e-9));
  }

  @Test
  void stepsWithNoExactSolutionAreRefused() {
    assertThatThrownBy(() -> after(PLAIN.with(Setting.GEOMETRY, "kl"), 1))
        .hasMessageContaining("needs the constraint simplex");
    assertThatThrownBy(
            () ->
                after(
                    PLAIN.with(Setting.GEOMETRY, "adagrad").with(Setting.METHOD, "prox-point"), 1))
        .hasMessageContaining("give batch-size 1");
    assertThatThrownBy(() -> after(PLAIN.with(Setting.GEOMETRY, "p-norm:3"), 1))
        .hasMessageContaining("at most 2");
    assertThatThrownBy(
            () -> after(PLAIN.with(Setting.GEOMETRY, "p-norm:1.5").withConstraints("monotone"), 1))
        .hasMessageContaining("no constraints but");
  }
}
