package proxfit.internal.vision;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.pytorch.global.torch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.Architecture;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.solver.step.CompositeBatch;

class NetworkTest {
  private static final int ROWS = 6;
  private static final int CLASSES = 3;
  private static final TorchEngine EXACT = new TorchEngine(torch.ScalarType.Double);
  private static final Block IMAGES = Pictures.noise(ROWS, CLASSES);

  private static double[] start(ConvolutionalNetwork network) {
    return network.start(IMAGES, new SplittableRandom(2)).orElseThrow();
  }

  private static double[] scores(Predictor.Evaluator evaluator) {
    double[] scores = new double[ROWS * CLASSES];
    evaluator.scores(IMAGES, 0, ROWS, scores);
    return scores;
  }

  @ParameterizedTest
  @ValueSource(strings = {"resnet18:2", "vgg16:2"})
  void theGradientIsThatOfFiniteDifferences(String problem) {
    ConvolutionalNetwork network =
        (ConvolutionalNetwork) Pictures.network(problem, CLASSES).inTraining();
    double[] point = start(network);
    double[] slopes = new SplittableRandom(3).doubles(ROWS * CLASSES, -1, 1).toArray();
    ToDoubleFunction<double[]> value =
        at -> {
          Predictor.Evaluator own = EXACT.at(network, at);
          double[] scores = scores(own);
          own.addGradient(IMAGES, 0, ROWS, slopes);
          return Vec.dot(scores, slopes);
        };
    Predictor.Evaluator evaluator = EXACT.at(network, point);
    scores(evaluator);
    evaluator.addGradient(IMAGES, 0, ROWS, slopes);
    double[] gradient = evaluator.takeGradient();
    Architecture layers = network.architecture();
    // A weight, a gain and a shift of each convolution, and a weight and a bias of the last layer.
    IntStream.concat(
            layers.convolutions().stream()
                .flatMapToInt(
                    layer ->
                        IntStream.of(
                                layer.weights() * 3 / 7,
                                layer.weights(),
                                layer.weights() + layer.outputs() + 1)
                            .map(i -> layer.at() + i)),
            IntStream.of(layers.linearAt() + 5, layers.parameters() - 1))
        .forEach(
            i -> {
              double[] step = Vec.generate(point.length, j -> j == i ? 1e-7 : 0);
              double slope =
                  (value.applyAsDouble(Vec.plus(point, 1, step))
                          - value.applyAsDouble(Vec.minus(point, step)))
                      / 2e-7;
              assertThat(gradient[i])
                  .as(network.terms(List.of()).get(i))
                  .isCloseTo(slope, within(1e-5 * Math.max(1, Math.abs(slope))));
            });
    assertThat(Vec.maxAbs(gradient)).isGreaterThan(0.1);
  }

  /**
   * The counts are those of these networks for CIFAR-10 in PyTorch, whose VGG16 has 4,224 biases
   * more.
   */
  @ParameterizedTest
  @CsvSource({"resnet18,11173962", "vgg16,14724042"})
  void theUsualWidthHasTheUsualParameters(String problem, int count) {
    assertThat(Pictures.network(problem, 10).architecture().parameters()).isEqualTo(count);
  }

  @Test
  void theStatisticsOfSomeRowsScoreThemAsAStepDoes() {
    ConvolutionalNetwork network = Pictures.network("resnet18:2", CLASSES);
    double[] point = start(network);
    double[] saved = network.calibrated(network.moments(point, IMAGES)).converted(point, true);

    assertThat(scores(network.at(saved)))
        .containsExactly(scores(network.inTraining().at(point)), within(1e-5));
    assertThat(network.converted(saved, false)).isEqualTo(point);
  }

  @Test
  void noTensorOutlivesAStep() {
    ConvolutionalNetwork network = Pictures.network("vgg16:2", CLASSES);
    CompositeBatch batch = new CompositeBatch(IMAGES, network, Losses.parse("softmax"), 1.0 / ROWS);
    LongSupplier alive =
        () -> {
          assertThat(batch.tangent(start(network)).value()).isPositive();
          scores(network.at(start(network)));
          return Pointer.totalCount();
        };
    long first = alive.getAsLong();
    assertThat(LongStream.generate(alive).limit(5)).allMatch(count -> count <= first);
  }
}
