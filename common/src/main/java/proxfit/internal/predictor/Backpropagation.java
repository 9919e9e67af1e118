package proxfit.internal.predictor;

import dev.ludovic.netlib.blas.BLAS;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import proxfit.internal.data.Block;
import proxfit.internal.kernel.Vec;

/** A network's forward and backward pass on a tile of rows, as matrix products. */
final class Backpropagation extends Gathering {
  private static final BLAS PRODUCTS = fastest();

  private final Network network;
  private final int[] widths;
  private final double[] input;

  /** Each layer's values, row by row, each row with a 1 after it for the biases. */
  private final double[][] values;

  Backpropagation(Network network, double[] coefficients) {
    super(coefficients);
    this.network = network;
    widths = network.widths();
    input = new double[widths[0]];
    values = new double[widths.length][0];
  }

  /**
   * On Linux, netlib also takes the reference BLAS that R and others install, which is five times
   * slower than its Java one.
   */
  private static BLAS fastest() {
    BLAS chosen = BLAS.getInstance();
    try (Stream<String> libraries = Files.lines(Path.of("/proc/self/maps"))) {
      return libraries.anyMatch(Pattern.compile("openblas|mkl|blis|armpl|flexiblas").asPredicate())
          ? chosen
          : dev.ludovic.netlib.blas.JavaBLAS.getInstance();
    } catch (IOException | UncheckedIOException e) {
      return chosen;
    }
  }

  @Override
  public void scores(Block rows, int from, int to, double[] scores) {
    int count = to - from;
    for (int l = 0; l < widths.length; l++) {
      values[l] =
          values[l].length < count * (widths[l] + 1)
              ? Vec.filled(count * (widths[l] + 1), 1)
              : values[l];
    }
    double[] centers = network.centers();
    double[] inverseScales = network.inverseScales();
    for (int i = 0; i < count; i++) {
      rows.row(from + i, view).copyTo(input, 0, input.length);
      for (int j = 0; j < input.length; j++) {
        input[j] = (input[j] - centers[j]) * inverseScales[j];
      }
      System.arraycopy(input, 0, values[0], i * (input.length + 1), input.length);
    }
    for (int l = 0; l < network.layers(); l++) {
      int in = widths[l] + 1;
      double[] next = values[l + 1];
      PRODUCTS.dgemm(
          "T",
          "N",
          widths[l + 1],
          count,
          in,
          1,
          coefficients,
          network.offset(l),
          in,
          values[l],
          0,
          in,
          0,
          next,
          0,
          widths[l + 1] + 1);
      for (int i = 0; l + 1 < network.layers() && i < count * (widths[l + 1] + 1); i++) {
        next[i] = next[i] < 0 ? Math.exp(next[i]) - 1 : next[i];
      }
    }
    int outputs = network.scores();
    for (int i = 0; i < count * outputs; i++) {
      scores[i] =
          values[network.layers()][i + i / outputs] * network.gain()
              + network.shift()
              + rows.offset(from + i / outputs);
    }
  }

  @Override
  public void addGradient(Block rows, int from, int to, double[] slopes) {
    int count = to - from;
    double[] errors = Vec.scale(network.gain(), Arrays.copyOf(slopes, count * network.scores()));
    for (int l = network.layers() - 1; l >= 0; l--) {
      int in = widths[l] + 1;
      int out = widths[l + 1];
      PRODUCTS.dgemm(
          "N",
          "T",
          in,
          out,
          count,
          1,
          values[l],
          0,
          in,
          errors,
          0,
          out,
          1,
          gradient(),
          network.offset(l),
          in);
      if (l > 0) {
        double[] earlier = new double[count * widths[l]];
        PRODUCTS.dgemm(
            "N",
            "N",
            widths[l],
            count,
            out,
            1,
            coefficients,
            network.offset(l),
            in,
            errors,
            0,
            out,
            0,
            earlier,
            0,
            widths[l]);
        // An ELU's derivative is 1 plus its value where that is negative.
        for (int i = 0; i < earlier.length; i++) {
          earlier[i] *= 1 + Math.min(0, values[l][i + i / widths[l]]);
        }
        errors = earlier;
      }
    }
  }
}
