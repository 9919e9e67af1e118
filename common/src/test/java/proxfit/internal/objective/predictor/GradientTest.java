package proxfit.internal.objective.predictor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;

class GradientTest {
  private static final int INPUTS = 6;

  static Stream<Predictor> predictors() {
    Moments moments =
        new Moments(1, Vec.generate(INPUTS, j -> j / 3.0), Vec.generate(INPUTS, j -> 1 + j));
    return Stream.of(
            Stream.of(
                    "phase-retrieval",
                    "complex-phase-retrieval",
                    "covariance:2",
                    "blind-deconvolution:2",
                    "matrix:2,3",
                    "network:4,3",
                    "dictionary:4,0.3",
                    "halfspaces",
                    "balls")
                .map(name -> new Binding(name, INPUTS, 1).predictor()),
            Stream.of(
                new Linear(3),
                new Binding("network:5", INPUTS, 3).predictor().standardised(moments, 2, 3),
                new TailExcess(Losses.parse("logistic"), 1, true),
                new TailExcess(Losses.parse("softmax"), 3, true)))
        .flatMap(each -> each);
  }

  private static Block rows(SplittableRandom random) {
    BlockBuilder builder = new BlockBuilder(INPUTS, 4);
    builder.add(new RowView().sparse(new int[] {1, 5}, 0, new double[] {1, 1}, 0, 2), 1, 1, 0);
    IntStream.range(0, 3)
        .forEach(
            i ->
                builder.add(
                    new RowView().dense(random.doubles(INPUTS, 0.1, 2).toArray(), 0, INPUTS),
                    i % 2,
                    1,
                    0.3));
    return builder.build();
  }

  private static double[] point(Predictor predictor, SplittableRandom random) {
    return random
        .doubles(
            predictor.outputs() * (predictor.terms(new NumberedNames("", 0, INPUTS)).size() + 1L),
            -1,
            1)
        .toArray();
  }

  private static double[] scores(Predictor predictor, double[] point, Block rows) {
    double[] scores = new double[rows.rows() * predictor.scores()];
    predictor.at(point).scores(rows, 0, rows.rows(), scores);
    return scores;
  }

  @ParameterizedTest
  @MethodSource("predictors")
  void gradientsMatchFiniteDifferences(Predictor predictor) {
    SplittableRandom random = new SplittableRandom(1);
    for (int trial = 0; trial < 10; trial++) {
      Block rows = rows(random);
      double[] point = point(predictor, random);
      double[] slopes = random.doubles(4L * predictor.scores(), -1, 1).toArray();
      Predictor.Evaluator evaluator = predictor.at(point);
      evaluator.scores(rows, 0, 4, new double[slopes.length]);
      evaluator.addGradient(rows, 0, 4, slopes);
      double[] gradient = evaluator.takeGradient();
      for (int i = 0; i < point.length; i++) {
        double[] step = Vec.scatter(new double[] {1e-5}, new int[] {i}, new double[point.length]);
        double change =
            Vec.dot(
                slopes,
                Vec.minus(
                    scores(predictor, Vec.plus(point, 1, step), rows),
                    scores(predictor, Vec.minus(point, step), rows)));
        assertThat(gradient[i]).isCloseTo(change / 2e-5, within(1e-6));
      }
      for (int row = 0; row < 2 && predictor.scores() == 1; row++) {
        double[] jacobian = evaluator.jacobian(rows, row);
        double[] squares = new double[point.length];
        evaluator.addSquares(rows, row, 2, squares);
        assertThat(evaluator.arrange(squares))
            .containsExactly(
                Vec.generate(point.length, i -> 2 * jacobian[i] * jacobian[i]), within(1e-10));
      }
    }
  }

  @Test
  void aStandardisedNetworkConvertsToTheSameFunction() {
    SplittableRandom random = new SplittableRandom(1);
    Predictor plain = new Binding("network:4,3", INPUTS, 2).predictor();
    Predictor scaled =
        plain.standardised(
            new Moments(1, random.doubles(INPUTS).toArray(), random.doubles(INPUTS).toArray()),
            5,
            7);
    Block rows = rows(random);
    double[] point = point(plain, random);
    assertThat(scores(plain, scaled.converted(point, true), rows))
        .containsExactly(scores(scaled, point, rows), within(1e-10));
    assertThat(scaled.converted(scaled.converted(point, true), false))
        .containsExactly(point, within(1e-12));
  }
}
