package proxfit.internal.solver.step;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Formulas;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Regularizer;

class ModelTest {
  private final SplittableRandom random = new SplittableRandom(3);

  static Stream<Arguments> modelsAndLosses() {
    return Stream.of(
            new LossModel.Tangent(),
            new LossModel.Truncated(),
            new LossModel.Bundle(2),
            new LossModel.Exact(false))
        .flatMap(model -> Formulas.losses().stream().map(loss -> Arguments.of(model, loss)));
  }

  private LocalBatch batch(String loss, int rows, int columns) {
    BlockBuilder builder = new BlockBuilder(columns + 1, rows);
    for (int i = 0; i < rows; i++) {
      double[] row =
          Vec.generate(
              columns + 1, j -> j == columns ? 1 : random.nextGaussian() / Math.sqrt(columns));
      builder.add(
          new RowView().dense(row, 0, row.length),
          Formulas.label(loss, 0, random),
          random.nextDouble(0.5, 2),
          random.nextDouble(-1, 1));
    }
    return new LocalBatch(builder.build(), Losses.parse(loss), Formulas.outputs(loss), 1.0 / rows);
  }

  @ParameterizedTest
  @MethodSource("modelsAndLosses")
  void noFeasiblePointBeatsTheStep(LossModel model, String loss) {
    for (String set : List.of("", "l2-ball:0.5", "box:-0.2,0.3")) {
      for (int rows : new int[] {1, 3, 12}) {
        LocalBatch batch = batch(loss, rows, 6);
        Regularizer regularizer =
            Formulas.regularizer(
                set,
                Vec.filled(6, 1),
                set.startsWith("box") ? 0.05 : 0,
                rows == 3 ? 0.3 : 0,
                batch.outputs());
        double[] from = regularizer.project(random.doubles(regularizer.size(), -1, 1).toArray());
        double stepSize = Math.pow(10, random.nextDouble(-1, 1.5));
        Minibatch.Tangent here = batch.tangent(from);
        Minibatch.Tangent probe =
            batch.tangent(regularizer.prox(Vec.plus(from, -stepSize, here.gradient()), stepSize));
        ToDoubleFunction<double[]> cost =
            y ->
                regularizer.value(y)
                    + Vec.squaredDistance(y, from) / (2 * stepSize)
                    + (model instanceof LossModel.Tangent
                        ? here.at(y)
                        : model instanceof LossModel.Exact
                            ? batch.tangent(y).value()
                            : Math.max(
                                here.at(y), model instanceof LossModel.Bundle ? probe.at(y) : 0));
        double[] step = model.step(batch, new Proximity(from, stepSize, regularizer));
        assertThat(Formulas.isFeasible(set, regularizer.coefficients(step, 0))).isTrue();
        for (double distance = 1; distance > 1e-6; distance /= 1.3) {
          double[] rival =
              regularizer.project(
                  Vec.plus(step, distance, random.doubles(step.length, -1, 1).toArray()));
          assertThat(cost.applyAsDouble(rival))
              .as("%s on %d rows", set, rows)
              .isGreaterThan(cost.applyAsDouble(step) - 1e-9);
        }
      }
    }
  }

  /** The shapes reach the p × p, the b × b and the matrix-free form. */
  @ParameterizedTest
  @CsvSource({
    "squared,40,5,1",
    "squared,5,40,1e9",
    "logistic,40,5,1e3",
    "logistic,5,40,1e3",
    "poisson,5,40,10",
    "huber:0.7,5,40,100",
    "squared,1100,1050,30",
    "logistic,1100,1200,30"
  })
  void theExactStepIsStationary(String loss, int rows, int columns, double stepSize) {
    LocalBatch batch = batch(loss, rows, columns);
    double[] from = random.doubles(columns + 1L, -1, 1).toArray();
    double[] step =
        new LossModel.Exact(false)
            .step(batch, new Proximity(from, stepSize, Regularizer.none(columns)));
    assertThat(
            Vec.maxAbs(
                Vec.plus(batch.tangent(step).gradient(), 1 / stepSize, Vec.minus(step, from))))
        .isLessThan(1e-12);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 8})
  void stepsOnASparseSetStaySparseAndDescend(int rows) {
    Regularizer regularizer = Formulas.regularizer("sparse:2", Vec.filled(6, 1), 0, 0, 1);
    for (int trial = 0; trial < 20; trial++) {
      LocalBatch batch = batch("logistic", rows, 6);
      double[] from = regularizer.project(random.doubles(7, -1, 1).toArray());
      double[] step = new LossModel.Exact(false).step(batch, new Proximity(from, 20, regularizer));
      assertThat(Formulas.isFeasible("sparse:2", regularizer.coefficients(step, 0))).isTrue();
      assertThat(batch.tangent(step).value() + Vec.squaredDistance(step, from) / 40)
          .isLessThan(batch.tangent(from).value());
    }
  }
}
