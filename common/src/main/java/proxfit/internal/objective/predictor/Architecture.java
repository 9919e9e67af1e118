package proxfit.internal.objective.predictor;

import java.io.Serializable;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The layers of a convolutional network, and their places in a point: first the convolutions, then
 * a linear layer on the last channels' means, and then the statistics of all channels.
 *
 * @param signals the channels of all convolutions together
 * @param linearAt where the last layer starts; it has each score's weights, and then their biases
 * @param side of its images, in pixels
 */
public record Architecture(
    Family family, int side, List<Unit> units, int signals, int linearAt, int channels, int scores)
    implements Serializable {
  /** The widths of VGG16's layers, in those of the first; a negative one is followed by pooling. */
  private static final int[] VGG16 = {1, -1, 2, -2, 4, 4, -4, 8, 8, -8, 8, 8, -8};

  /** What follows a convolution and what precedes the first. */
  public enum Family {
    /** ELUs, and pools of two by two pixels. */
    SMALL_IMAGES,
    /** ReLUs, pools of three by three that overlap, and the colours' statistics of ImageNet. */
    IMAGENET
  }

  /**
   * A convolution and its batch normalisation. From its place on, a point has the weights by
   * output, input, row and column; each output's gain less 1; and each output's shift.
   *
   * @param signal the number of its first output among all
   */
  public record Convolution(int inputs, int outputs, int side, int stride, int at, int signal)
      implements Serializable {
    public int weights() {
      return outputs * side * side * inputs;
    }

    int end() {
      return at + weights() + 2 * outputs;
    }
  }

  /**
   * Convolutions that are each followed by an activation.
   *
   * @param residual whether the unit's input is added before the last activation
   * @param shortcut what that input goes through, if anything
   * @param pools whether pooling by the maximum follows, which halves the side
   */
  public record Unit(
      List<Convolution> path, boolean residual, List<Convolution> shortcut, boolean pools)
      implements Serializable {}

  /** Hands out the places. */
  private static final class Builder {
    final List<Unit> units = new ArrayList<>();
    int channels = ConvolutionalNetwork.COLOURS;
    int at;
    int signals;

    Convolution convolution(int inputs, int outputs, int side, int stride) {
      Convolution next = new Convolution(inputs, outputs, side, stride, at, signals);
      at = next.end();
      signals += outputs;
      channels = outputs;
      return next;
    }

    void plain(int outputs, boolean pools) {
      units.add(new Unit(List.of(convolution(channels, outputs, 3, 1)), false, List.of(), pools));
    }

    void residual(int outputs) {
      int inputs = channels;
      int stride = inputs == outputs ? 1 : 2;
      units.add(
          new Unit(
              List.of(convolution(inputs, outputs, 3, stride), convolution(outputs, outputs, 3, 1)),
              true,
              stride == 1 ? List.of() : List.of(convolution(inputs, outputs, 1, stride)),
              false));
    }

    Builder residualStages(int width) {
      IntStream.range(0, 8).forEach(block -> residual(width << (block / 2)));
      return this;
    }

    Architecture build(int scores) {
      return build(Family.SMALL_IMAGES, ConvolutionalNetwork.SIDE, scores);
    }

    Architecture build(Family family, int side, int scores) {
      return new Architecture(family, side, List.copyOf(units), signals, at, channels, scores);
    }
  }

  /** He, Zhang, Ren and Sun's (2016), with the small first layer that is usual for small images. */
  static Architecture resNet18(int width, int scores) {
    Builder builder = new Builder();
    builder.plain(width, false);
    return builder.residualStages(width).build(scores);
  }

  /** The same as they give it for ImageNet, whose first layer quarters the side. */
  static Architecture imageNetResNet18(int side, int scores) {
    Builder builder = new Builder();
    int width = ConvolutionalNetwork.USUAL_WIDTH;
    builder.units.add(
        new Unit(
            List.of(builder.convolution(builder.channels, width, 7, 2)), false, List.of(), true));
    return builder.residualStages(width).build(Family.IMAGENET, side, scores);
  }

  /**
   * The convolutions of Simonyan and Zisserman's (2015). They leave one pixel, so one linear layer
   * follows.
   */
  static Architecture vgg16(int width, int scores) {
    Builder builder = new Builder();
    Arrays.stream(VGG16).forEach(factor -> builder.plain(width * Math.abs(factor), factor < 0));
    return builder.build(scores);
  }

  /** In the order of their places. */
  public List<Convolution> convolutions() {
    return units.stream()
        .flatMap(unit -> Stream.concat(unit.path.stream(), unit.shortcut.stream()))
        .toList();
  }

  /** The means follow, and then the variances. */
  public int parameters() {
    return linearAt + (channels + 1) * scores;
  }

  public int inputs() {
    return side * side * ConvolutionalNetwork.COLOURS;
  }

  public List<String> terms() {
    List<Convolution> layers = convolutions();
    return new AbstractList<>() {
      @Override
      public int size() {
        return parameters() + 2 * signals;
      }

      @Override
      public String get(int index) {
        if (index >= parameters()) {
          return (index < parameters() + signals ? "mean:" : "variance:")
              + ((index - parameters()) % signals + 1);
        }
        if (index >= linearAt) {
          return "linear:" + (index - linearAt + 1);
        }
        int layer = 0;
        while (index >= layers.get(layer).end()) {
          layer++;
        }
        int within = index - layers.get(layer).at;
        int beyond = within - layers.get(layer).weights();
        int outputs = layers.get(layer).outputs;
        return "conv"
            + (layer + 1)
            + (beyond < 0
                ? ":" + (within + 1)
                : (beyond < outputs ? ":gain" : ":shift") + (beyond % outputs + 1));
      }
    };
  }
}
