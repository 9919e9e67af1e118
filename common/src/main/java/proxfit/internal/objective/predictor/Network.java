package proxfit.internal.objective.predictor;

import java.util.AbstractList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Vec;

/**
 * A multilayer perceptron with ELU units and a linear last layer. A point holds, layer by layer and
 * unit by unit, the weights and then the bias.
 *
 * @param widths of the input, each hidden layer and the scores
 * @param centers subtracted from the input, which is then multiplied by the inverse scales
 * @param shift added to the last layer's output, after that is multiplied by the gain
 */
record Network(int[] widths, double[] centers, double[] inverseScales, double shift, double gain)
    implements Predictor {
  static Network plain(int[] widths) {
    long size =
        IntStream.range(1, widths.length).mapToLong(l -> (widths[l - 1] + 1L) * widths[l]).sum();
    if (size > 1 << 27) {
      throw new InvalidSettingsException(
          "The network would have " + size + " weights, but the limit is " + (1 << 27) + ".");
    }
    return new Network(widths, new double[widths[0]], Vec.filled(widths[0], 1), 0, 1);
  }

  int layers() {
    return widths.length - 1;
  }

  /** Where a layer's weights start, counting layers from 0. */
  int offset(int layer) {
    int offset = 0;
    for (int l = 0; l < layer; l++) {
      offset += (widths[l] + 1) * widths[l + 1];
    }
    return offset;
  }

  @Override
  public int outputs() {
    return 1;
  }

  @Override
  public int scores() {
    return widths[layers()];
  }

  @Override
  public Evaluator at(double[] coefficients) {
    return new Backpropagation(this, coefficients);
  }

  @Override
  public List<String> terms(List<String> features) {
    return new AbstractList<>() {
      @Override
      public int size() {
        return offset(layers());
      }

      @Override
      public String get(int index) {
        int layer = 0;
        while (index >= offset(layer + 1)) {
          layer++;
        }
        int within = index - offset(layer);
        int input = within % (widths[layer] + 1);
        String unit = "layer%s:".formatted(layer + 1) + (within / (widths[layer] + 1) + 1) + ":";
        boolean isBias = input == widths[layer];
        return unit
            + (isBias ? "(bias)" : layer == 0 ? features.get(input) : Integer.toString(input + 1));
      }
    };
  }

  /** Weights of variance 1 / inputs keep the size of a standardised signal from layer to layer. */
  @Override
  public Optional<double[]> start(Block sample, SplittableRandom random) {
    double[] point = new double[offset(layers()) + 1];
    for (int l = 0; l < layers(); l++) {
      for (int i = 0, at = offset(l); i < (widths[l] + 1) * widths[l + 1]; i++) {
        point[at + i] =
            (i + 1) % (widths[l] + 1) == 0 ? 0 : random.nextGaussian() / Math.sqrt(widths[l]);
      }
    }
    return Optional.of(point);
  }

  @Override
  public Predictor standardised(Moments features, double labelMean, double labelDeviation) {
    double[] inverses =
        Vec.generate(widths[0], j -> features.deviation(j) > 0 ? 1 / features.deviation(j) : 0);
    return new Network(widths, features.means(), inverses, labelMean, labelDeviation);
  }

  @Override
  public double[] converted(double[] point, boolean toPlain) {
    double[] result = point.clone();
    int inputs = widths[0];
    for (int at = 0; at < offset(1); at += inputs + 1) {
      for (int j = 0; j < inputs; j++) {
        double plain = toPlain ? point[at + j] * inverseScales[j] : point[at + j];
        result[at + j] = toPlain ? plain : inverseScales[j] == 0 ? 0 : plain / inverseScales[j];
        result[at + inputs] += (toPlain ? -plain : plain) * centers[j];
      }
    }
    for (int i = offset(layers() - 1); i < offset(layers()); i++) {
      double own = (i + 1 - offset(layers() - 1)) % (widths[layers() - 1] + 1) == 0 ? shift : 0;
      result[i] = toPlain ? point[i] * gain + own : (point[i] - own) / gain;
    }
    return result;
  }
}
