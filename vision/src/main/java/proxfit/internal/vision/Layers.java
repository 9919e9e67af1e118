package proxfit.internal.vision;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.bytedeco.pytorch.Scalar;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.TensorOptional;
import org.bytedeco.pytorch.TensorVector;
import org.bytedeco.pytorch.global.torch;
import proxfit.internal.objective.predictor.Architecture;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;

/**
 * A network's parameters as tensors, and its forward pass. All tensors belong to the caller's
 * scope.
 */
final class Layers {
  private static final double LEAST_VARIANCE = 1e-5;

  /** Colours have about this mean, and this inverse deviation. */
  private static final double GREY = 0.5;

  private static final double CONTRAST = 4;

  /** The same of each colour in ImageNet, which its networks were trained with. */
  private static final double[] IMAGENET_MEANS = {0.485, 0.456, 0.406};

  private static final double[] IMAGENET_DEVIATIONS = {0.229, 0.224, 0.225};

  private final Architecture architecture;
  private final Tensor statistics;

  /** The values of each channel in the latest rows. */
  private final Map<Architecture.Convolution, Long> counts = new HashMap<>();

  /** By their places in the point. */
  final SortedMap<Integer, Tensor> parameters = new TreeMap<>();

  /**
   * From a whole point. In training, the statistics in it are overwritten by those of the latest
   * rows.
   */
  Layers(Architecture architecture, Tensor point, boolean withGradient) {
    this.architecture = architecture;
    statistics = point.narrow(0, architecture.parameters(), 2L * architecture.signals());
    for (Architecture.Convolution layer : architecture.convolutions()) {
      parameters.put(
          layer.at(),
          point
              .narrow(0, layer.at(), layer.weights())
              .view(layer.outputs(), layer.inputs(), layer.side(), layer.side()));
      for (int at :
          new int[] {
            layer.at() + layer.weights(), layer.at() + layer.weights() + layer.outputs()
          }) {
        parameters.put(at, point.narrow(0, at, layer.outputs()));
      }
    }
    parameters.put(
        architecture.linearAt(),
        point
            .narrow(
                0, architecture.linearAt(), (long) architecture.scores() * architecture.channels())
            .view(architecture.scores(), architecture.channels()));
    parameters.put(biasesAt(), point.narrow(0, biasesAt(), architecture.scores()));
    parameters.replaceAll((at, view) -> view.detach().set_requires_grad(withGradient));
  }

  private int biasesAt() {
    return architecture.parameters() - architecture.scores();
  }

  private Tensor parameter(int at) {
    return requireNonNull(parameters.get(at));
  }

  /** The scores of rows of pixels. */
  Tensor scores(Tensor rows, boolean training) {
    boolean small = architecture.family() == Architecture.Family.SMALL_IMAGES;
    Tensor images =
        rows.view(-1, architecture.side(), architecture.side(), ConvolutionalNetwork.COLOURS);
    Tensor standard =
        small
            ? images.sub(new Scalar(GREY)).mul(new Scalar(CONTRAST))
            : images
                .sub(Tensor.create(IMAGENET_MEANS).to(rows.scalar_type()))
                .div(Tensor.create(IMAGENET_DEVIATIONS).to(rows.scalar_type()));
    Tensor signal = standard.permute(0, 3, 1, 2).contiguous();
    for (Architecture.Unit unit : architecture.units()) {
      Tensor input = signal;
      for (int k = 0; k < unit.path().size(); k++) {
        signal = normalised(unit.path().get(k), signal, training);
        if (unit.residual() && k == unit.path().size() - 1) {
          signal =
              signal.add(
                  unit.shortcut().isEmpty()
                      ? input
                      : normalised(unit.shortcut().get(0), input, training));
        }
        signal = small ? torch.elu(signal) : torch.relu(signal);
      }
      if (unit.pools()) {
        signal =
            small
                ? torch.max_pool2d(signal, 2, 2)
                : torch.max_pool2d(
                    signal,
                    new long[] {3, 3},
                    new long[] {2, 2},
                    new long[] {1, 1},
                    new long[] {1, 1},
                    false);
      }
    }
    return torch.addmm(
        parameter(biasesAt()),
        signal.mean(new long[] {2, 3}),
        parameter(architecture.linearAt()).t());
  }

  private Tensor normalised(Architecture.Convolution layer, Tensor input, boolean training) {
    long padding = layer.side() / 2;
    Tensor sums =
        torch.conv2d(
            input,
            parameter(layer.at()),
            new TensorOptional(),
            new long[] {layer.stride(), layer.stride()},
            new long[] {padding, padding},
            new long[] {1, 1},
            1);
    counts.put(layer, sums.numel() / layer.outputs());
    int gains = layer.at() + layer.weights();
    return torch.batch_norm(
        sums,
        new TensorOptional(parameter(gains).add(new Scalar(1))),
        new TensorOptional(parameter(gains + layer.outputs())),
        new TensorOptional(statistics.narrow(0, layer.signal(), layer.outputs())),
        new TensorOptional(variances(layer)),
        training,
        1,
        LEAST_VARIANCE,
        false);
  }

  /**
   * Once, after a pass in training. libtorch divides the squares by one less than their number,
   * which a step does not.
   */
  Tensor statistics() {
    counts.forEach((layer, count) -> variances(layer).mul_(new Scalar((count - 1.0) / count)));
    return statistics;
  }

  private Tensor variances(Architecture.Convolution layer) {
    return statistics.narrow(0, (long) architecture.signals() + layer.signal(), layer.outputs());
  }

  /** After a backward pass, in the order of a point. */
  Tensor gradient() {
    return torch.cat(
        new TensorVector(
            parameters.values().stream()
                .map(own -> own.grad().reshape(-1))
                .toArray(Tensor[]::new)));
  }
}
