package proxfit.internal.solver.step;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.Formulas;
import proxfit.Planted;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.objective.set.Regularizer;

/** Each step must cost no more than any point that a direct search finds. */
class ExactStepsTest {
  /** Random moves of shrinking length, each kept if it helps. */
  private static double search(
      ToDoubleFunction<double[]> cost,
      double[] start,
      UnaryOperator<double[]> feasible,
      SplittableRandom random) {
    double[] best = start;
    double lowest = cost.applyAsDouble(best);
    for (int move = 0; move < 4000; move++) {
      double length = 3 * Math.pow(1e-7, move / 4000.0);
      double[] trial =
          feasible.apply(
              Vec.plus(
                  best,
                  length,
                  Vec.generate(
                      best.length, i -> random.nextInt(3) == 0 ? 0 : random.nextGaussian())));
      double value = cost.applyAsDouble(trial);
      best = value < lowest ? trial : best;
      lowest = value < lowest ? value : lowest;
    }
    return lowest;
  }

  private static Block rows(
      int count, int columns, IntFunction<double[]> row, DoubleSupplier label) {
    BlockBuilder builder = new BlockBuilder(columns, count);
    IntStream.range(0, count)
        .forEach(
            i ->
                builder.add(
                    new RowView().dense(row.apply(i), 0, columns), label.getAsDouble(), 1, 0));
    return builder.build();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {
        "phase-retrieval 1 absolute",
        "phase-retrieval 1 squared",
        "complex-phase-retrieval 1 absolute",
        "covariance:2 2 absolute",
        "blind-deconvolution:2 1 absolute",
        "blind-deconvolution:1 1 squared",
        "matrix:2,2 2 absolute"
      })
  void oneRowsProxIsTheGlobalMinimum(String problem, int outputs, String loss) {
    SplittableRandom random = new SplittableRandom(1);
    Planted definition = new Planted(problem, 4, new double[0][]);
    for (int trial = 0; trial < 24; trial++) {
      double[] row = Vec.generate(5, j -> j < 4 ? random.nextGaussian() : 0);
      double label = trial % 8 == 7 ? 0 : 1 + 2 * random.nextGaussian();
      double[] point =
          Vec.scale(trial % 6 == 0 ? 0 : 1, random.doubles(5L * outputs, -1, 1).toArray());
      double stepSize = Math.pow(10, random.nextDouble(-2, 3));
      boolean convexifies = trial % 4 == 1 && loss.equals("absolute");
      double rho =
          !convexifies
              ? 0
              : !problem.matches("(blind|matrix).*")
                  ? 2 * Vec.dot(row, row)
                  : Math.hypot(row[0], row[1]) * Math.hypot(row[2], row[3]);
      ToDoubleFunction<double[]> cost =
          y ->
              Formulas.loss(
                      loss,
                      label,
                      definition.score(
                          IntStream.range(0, outputs)
                              .mapToObj(k -> Arrays.copyOfRange(y, 5 * k, 5 * k + 5))
                              .toArray(double[][]::new),
                          row))
                  + (1 / stepSize + rho) * Vec.squaredDistance(y, point) / 2;
      CompositeBatch batch =
          new CompositeBatch(
              rows(1, 5, i -> row, () -> label),
              new Binding(problem, 4, 1).predictor(),
              Losses.parse(loss),
              1);
      double[] step =
          new LossModel.Exact(convexifies)
              .step(
                  batch,
                  new Proximity(
                      point, stepSize, Formulas.regularizer("", Vec.filled(4, 1), 0, 0, outputs)));
      for (double[] start : List.of(step, point, random.doubles(point.length, -3, 3).toArray())) {
        assertThat(cost.applyAsDouble(step))
            .as("trial " + trial)
            .isLessThan(search(cost, start, y -> y, random) + 1e-9);
      }
    }
  }

  /** Short steps end by conjugate gradients, and long ones go on to a factor. */
  @ParameterizedTest
  @CsvSource({"logistic,300,1e-3", "logistic,300,1e4", "squared,300,1e-3", "squared,700,1e4"})
  void aLargeMinibatchsStepIsStationary(String name, int count, double stepSize) {
    SplittableRandom random = new SplittableRandom(4);
    int columns = 400;
    Block rows =
        rows(
            count,
            columns,
            i -> Vec.generate(columns, j -> random.nextGaussian() / (1 + j / 10.0)),
            () -> random.nextInt(2));
    double[] point = random.doubles(columns, -0.1, 0.1).toArray();
    LocalBatch batch = new LocalBatch(rows, Losses.parse(name), 1, 1.0 / count);
    double[] step = batch.prox(new Proximity(point, stepSize, Regularizer.none(columns - 1)));
    assertThat(Vec.scale(1 / stepSize, Vec.minus(point, step)))
        .containsExactly(batch.tangent(step).gradient(), within(1e-10));
  }

  @ParameterizedTest
  @CsvSource({"1,false", "3,false", "1,true", "3,true"})
  void compositeStepsWithARegulariserAreMinima(int count, boolean exact) {
    SplittableRandom random = new SplittableRandom(2);
    Regularizer regularizer = Formulas.regularizer("box:-0.9,0.8", Vec.filled(4, 1), 0.2, 0.1, 1);
    for (int trial = 0; trial < 6; trial++) {
      double[][] a =
          IntStream.range(0, count)
              .mapToObj(i -> random.doubles(5, -1, 1).toArray())
              .toArray(double[][]::new);
      double[] point = random.doubles(5, -0.7, 0.7).toArray();
      ToDoubleFunction<double[]> cost =
          y ->
              Arrays.stream(a)
                      .mapToDouble(
                          row ->
                              Math.abs(
                                  (exact
                                          ? Math.pow(Vec.dot(row, y), 2)
                                          : Vec.dot(row, point)
                                              * (2 * Vec.dot(row, y) - Vec.dot(row, point)))
                                      - 0.3))
                      .average()
                      .orElseThrow()
                  + regularizer.value(y)
                  + Vec.squaredDistance(y, point) / (2 * 0.12);
      double[] step =
          (exact ? new LossModel.Exact(false) : new LossModel.Composite())
              .step(
                  new CompositeBatch(
                      rows(count, 5, i -> a[i], () -> 0.3),
                      new Binding("phase-retrieval", 4, 1).predictor(),
                      Losses.parse("absolute"),
                      1.0 / count),
                  new Proximity(point, 0.12, regularizer));
      assertThat(cost.applyAsDouble(step))
          .isLessThan(search(cost, step, regularizer::project, random) + 1e-8);
    }
  }

  private static double divergence(String geometry, double[] y, double[] x) {
    int n = y.length - 1;
    double intercept = Math.pow(y[n] - x[n], 2) / 2;
    if (geometry.equals("kl")) {
      return intercept
          + Vec.sum(Vec.generate(n, j -> y[j] == 0 ? 0 : y[j] * Math.log(y[j] / x[j])));
    }
    if (geometry.equals("diagonal")) {
      return Vec.sum(Vec.generate(n + 1, j -> (j + 1) * Math.pow(y[j] - x[j], 2) / 2));
    }
    ToDoubleFunction<double[]> norm =
        v -> Math.pow(Vec.sum(Vec.generate(n, j -> Math.pow(Math.abs(v[j]), 1.4))), 1 / 1.4);
    return intercept
        + (Math.pow(norm.applyAsDouble(y), 2) - Math.pow(norm.applyAsDouble(x), 2)) / 2
        - Math.pow(norm.applyAsDouble(x), 0.6)
            * Vec.sum(
                Vec.generate(
                    n, j -> Math.signum(x[j]) * Math.pow(Math.abs(x[j]), 0.4) * (y[j] - x[j])));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "kl|simplex|0|0",
        "kl|simplex|0.2|0.7",
        "p||0|0",
        "p|nonnegative|0.1|0",
        "p|l1-ball:0.6|0|0",
        "p|simplex|0|0",
        "p|box:-0.2,0.3|0.1|0.4",
        "diagonal||0|0",
        "diagonal|l2-ball:0.5|0.1|0.3"
      })
  void stepsInOtherGeometriesAreMinima(String name, String set, double lasso, double ridge) {
    SplittableRandom random = new SplittableRandom(3);
    Regularizer regularizer =
        Formulas.regularizer(set == null ? "" : set, Vec.filled(4, 1), lasso, ridge, 1);
    Geometry geometry =
        name.equals("kl")
            ? new Entropy()
            : name.equals("p")
                ? new PNorm(1.4)
                : new Geometry.Diagonal(new double[] {1, 2, 3, 4, 5});
    for (int trial = 0; trial < 3; trial++) {
      double[] row = random.doubles(5, -2, 2).toArray();
      double[] point = regularizer.project(random.doubles(5, 0.15, 0.35).toArray());
      double stepSize = Math.pow(8, trial - 1);
      LocalBatch batch =
          new LocalBatch(rows(1, 5, i -> row, () -> 1.5), Losses.parse("squared"), 1, 1);
      double residual = Vec.dot(row, point) - 1.5;
      ToDoubleFunction<double[]> tangent =
          y -> residual * (residual / 2 + Vec.dot(row, Vec.minus(y, point)));
      Map.<LossModel, ToDoubleFunction<double[]>>of(
              new LossModel.Tangent(),
              tangent,
              new LossModel.Truncated(),
              y -> Math.max(0, tangent.applyAsDouble(y)),
              new LossModel.Exact(false),
              y -> Math.pow(Vec.dot(row, y) - 1.5, 2) / 2)
          .forEach(
              (model, value) -> {
                ToDoubleFunction<double[]> cost =
                    y ->
                        value.applyAsDouble(y)
                            + regularizer.value(y)
                            + divergence(name, y, point) / stepSize;
                double[] step =
                    model.step(batch, new Proximity(point, stepSize, regularizer, geometry));
                assertThat(regularizer.project(step)).containsExactly(step, within(1e-12));
                assertThat(cost.applyAsDouble(step))
                    .as(model.toString())
                    .isLessThan(
                        search(cost, step, regularizer::project, new SplittableRandom(0)) + 1e-9);
              });
    }
  }

  @Test
  void aBundleOfManyLinesReachesTheExactStep() {
    SplittableRandom random = new SplittableRandom(4);
    LocalBatch batch =
        new LocalBatch(
            rows(6, 4, i -> random.doubles(4, -2, 2).toArray(), random::nextGaussian),
            Losses.parse("absolute"),
            1,
            1 / 6.0);
    Proximity near = new Proximity(new double[4], 3, Regularizer.none(3));
    double[] exact = new LossModel.Exact(false).step(batch, near);
    assertThat(Vec.squaredDistance(new LossModel.Bundle(2).step(batch, near), exact))
        .isGreaterThan(1e-3);
    assertThat(new LossModel.Bundle(20).step(batch, near)).containsExactly(exact, within(1e-7));
  }
}
