package proxfit.internal.objective.predictor;

import dev.ludovic.netlib.blas.BLAS;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;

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
      boolean tooShort = values[l].length < count * (widths[l] + 1);
      values[l] = tooShort ? Vec.filled(count * (widths[l] + 1), 1) : values[l];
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
      Panel results = new Panel(next, 0, widths[l + 1] + 1);
      results.assign("TN", widths[l + 1], count, in, layer(coefficients, l), inputs(l), 0);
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
      Panel wrong = new Panel(errors, 0, out);
      layer(gradient(), l).assign("NT", in, out, count, inputs(l), wrong, 1);
      if (l > 0) {
        double[] earlier = new double[count * widths[l]];
        new Panel(earlier, 0, widths[l])
            .assign("NN", widths[l], count, out, layer(coefficients, l), wrong, 0);
        // An ELU's derivative is 1 plus its value where that is negative.
        for (int i = 0; i < earlier.length; i++) {
          earlier[i] *= 1 + Math.min(0, values[l][i + i / widths[l]]);
        }
        errors = earlier;
      }
    }
  }

  private Panel layer(double[] all, int l) {
    return new Panel(all, network.offset(l), widths[l] + 1);
  }

  private Panel inputs(int l) {
    return new Panel(values[l], 0, widths[l] + 1);
  }

  /** A matrix by columns, a step apart. */
  private record Panel(double[] all, int at, int step) {
    /** Becomes a b + kept times itself, in BLAS's terms: T transposes a factor, and N does not. */
    void assign(String turns, int m, int n, int k, Panel a, Panel b, double kept) {
      String ta = turns.substring(0, 1);
      String tb = turns.substring(1);
      PRODUCTS.dgemm(
          ta, tb, m, n, k, 1, a.all, a.at, a.step, b.all, b.at, b.step, kept, all, at, step);
    }
  }
}
