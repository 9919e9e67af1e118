package proxfit.internal.vision;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.MemoryFormatOptional;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.TensorOptions;
import org.bytedeco.pytorch.global.torch;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Architecture;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.objective.predictor.Predictor;

/** Runs a network in libtorch. No native memory outlives a step. */
public final class TorchEngine implements ConvolutionalNetwork.Engine {

  private final torch.ScalarType precision;

  public TorchEngine() {
    this(torch.ScalarType.Float);
  }

  TorchEngine(torch.ScalarType precision) {
    Loader.load(torch.class);
    this.precision = precision;
  }

  /** Every tensor that the work makes is freed after it, unless it is retained. */
  private static <T> T scoped(Supplier<T> work) {
    return Cores.using(
        () -> {
          try (PointerScope unused = new PointerScope()) {
            return work.get();
          }
        });
  }

  Tensor tensor(double[] values, int length) {
    Tensor copy =
        torch.empty(
            new long[] {length},
            new TensorOptions(torch.ScalarType.Double),
            new MemoryFormatOptional());
    copy.data_ptr_double().put(values, 0, length);
    return copy.to(precision);
  }

  private static void read(Tensor tensor, double[] into) {
    tensor
        .detach()
        .to(torch.ScalarType.Double)
        .contiguous()
        .data_ptr_double()
        .get(into, 0, (int) tensor.numel());
  }

  Tensor pixels(Block rows, int from, int to) {
    double[] all = new double[(to - from) * rows.columns()];
    RowView view = new RowView();
    for (int i = from; i < to; i++) {
      rows.row(i, view).copyTo(all, (i - from) * rows.columns(), rows.columns());
    }
    return tensor(all, all.length);
  }

  @Override
  public double[] moments(Architecture architecture, double[] point, Block rows) {
    int signals = architecture.signals();
    double[] found =
        scoped(
            () -> {
              Layers layers = new Layers(architecture, tensor(point, point.length), false);
              layers.scores(pixels(rows, 0, rows.rows()), true);
              double[] own = new double[2 * signals];
              read(layers.statistics(), own);
              return own;
            });
    return Vec.generate(
        found.length,
        i -> i < signals ? found[i] : found[i] + found[i - signals] * found[i - signals]);
  }

  @Override
  public Predictor.Evaluator at(ConvolutionalNetwork network, double[] point) {
    return new Evaluation(network, point);
  }

  /** In training, the tensors of the latest scores are kept until their gradient is taken. */
  private final class Evaluation implements Predictor.Evaluator {
    private final ConvolutionalNetwork network;
    private final double[] point;
    private final List<Tensor> kept = new ArrayList<>();
    private @Nullable Layers layers;
    private double[] gradient = {};

    Evaluation(ConvolutionalNetwork network, double[] point) {
      this.network = network;
      this.point = point;
    }

    @Override
    public void scores(Block rows, int from, int to, double[] scores) {
      release();
      layers =
          scoped(
              () -> {
                Layers own =
                    new Layers(
                        network.architecture(), tensor(point, point.length), network.training());
                Tensor found = own.scores(pixels(rows, from, to), network.training());
                read(found, scores);
                if (network.training()) {
                  kept.add(found);
                  kept.addAll(own.parameters.values());
                  kept.forEach(Tensor::retainReference);
                }
                return own;
              });
      for (int at = 0; at < (to - from) * network.scores(); at++) {
        scores[at] += rows.offset(from + at / network.scores());
      }
    }

    @Override
    public void addGradient(Block rows, int from, int to, double[] slopes) {
      if (kept.isEmpty()) {
        throw new IllegalStateException("Only a network in training has a gradient.");
      }
      double[] own =
          scoped(
              () -> {
                kept.get(0)
                    .reshape(-1)
                    .dot(tensor(slopes, (to - from) * network.scores()))
                    .backward();
                double[] found = new double[point.length];
                read(requireNonNull(layers).gradient(), found);
                return found;
              });
      release();
      gradient = gradient.length == 0 ? own : Vec.plus(gradient, 1, own);
    }

    private void release() {
      kept.forEach(Tensor::releaseReference);
      kept.clear();
    }

    @Override
    public double[] takeGradient() {
      double[] taken = gradient.length == 0 ? new double[point.length] : gradient;
      gradient = new double[0];
      return taken;
    }
  }
}
