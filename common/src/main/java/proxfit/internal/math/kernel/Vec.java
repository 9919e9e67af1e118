package proxfit.internal.math.kernel;

import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Whole-array shorthands over the kernels. */
public final class Vec {
  /** So many rows of a transpose stay in the cache while they are filled. */
  private static final int TRANSPOSED_RUN = 64;

  private Vec() {}

  /** As {@link #gather}, with zero for a negative index. */
  public static double[] gatherOrZero(double[] x, int[] indices) {
    return generate(indices.length, i -> indices[i] < 0 ? 0 : x[indices[i]]);
  }

  public static double dot(double[] x, double[] y) {
    return Kernels.ACTIVE.dot(x, 0, y, 0, x.length);
  }

  /** y += scale x. */
  public static void axpy(double scale, double[] x, double[] y) {
    Kernels.ACTIVE.axpy(scale, x, 0, y, 0, x.length);
  }

  /** Returns x + scale y. */
  public static double[] plus(double[] x, double scale, double[] y) {
    double[] sum = x.clone();
    axpy(scale, y, sum);
    return sum;
  }

  /** Adds each row of one matrix to another's, and returns that. */
  public static double[][] addAll(double[][] x, double[][] y) {
    IntStream.range(0, x.length).forEach(i -> axpy(1, x[i], y[i]));
    return y;
  }

  public static double[] minus(double[] x, double[] y) {
    return plus(x, -1, y);
  }

  public static double squaredDistance(double[] x, double[] y) {
    double[] difference = minus(x, y);
    return dot(difference, difference);
  }

  /** Multiplies in place and returns x. */
  public static double[] scale(double factor, double[] x) {
    for (int j = 0; j < x.length; j++) {
      x[j] *= factor;
    }
    return x;
  }

  public static double[] times(double[][] matrix, double[] x) {
    return generate(matrix.length, i -> dot(matrix[i], x));
  }

  public static double[] filled(int length, double value) {
    double[] array = new double[length];
    Arrays.fill(array, value);
    return array;
  }

  public static double[] generate(int length, IntToDoubleFunction element) {
    double[] array = new double[length];
    Arrays.setAll(array, element);
    return array;
  }

  public static double[] gather(double[] x, int[] indices) {
    double[] picked = new double[indices.length];
    for (int j = 0; j < indices.length; j++) {
      picked[j] = x[indices[j]];
    }
    return picked;
  }

  public static double[][] gather(double[][] matrix, int[] indices) {
    double[][] picked = new double[indices.length][];
    Arrays.setAll(picked, i -> gather(matrix[indices[i]], indices));
    return picked;
  }

  /** Writes the values to these indices and returns the target. */
  public static double[] scatter(double[] values, int[] indices, double[] target) {
    for (int j = 0; j < indices.length; j++) {
      target[indices[j]] = values[j];
    }
    return target;
  }

  public static double[][] copy(double[][] matrix) {
    return Arrays.stream(matrix).map(double[]::clone).toArray(double[][]::new);
  }

  /** The largest magnitude, or NaN if an element is. */
  public static double maxAbs(double[] x) {
    double largest = 0;
    for (double value : x) {
      largest = Math.max(largest, Math.abs(value));
    }
    return largest;
  }

  public static double maxAbs(int length, IntToDoubleFunction element) {
    return maxAbs(generate(length, element));
  }

  public static double sum(double[] x) {
    double sum = 0;
    for (double value : x) {
      sum += value;
    }
    return sum;
  }

  public static double sum(int length, IntToDoubleFunction element) {
    return sum(generate(length, element));
  }

  public static double[][] rows(int count, IntFunction<double[]> row) {
    return IntStream.range(0, count).mapToObj(row).toArray(double[][]::new);
  }

  public static <T> double[][] rows(Collection<T> items, Function<T, double[]> row) {
    return items.stream().map(row).toArray(double[][]::new);
  }

  /** The numbers from zero up to the length, without it. */
  public static int[] indices(int length) {
    int[] indices = new int[length];
    for (int i = 0; i < length; i++) {
      indices[i] = i;
    }
    return indices;
  }

  public static int[] indices(int length, IntUnaryOperator element) {
    return IntStream.range(0, length).map(element).toArray();
  }

  public static double clip(double value, double lower, double upper) {
    return value < lower ? lower : value > upper ? upper : value;
  }

  /** The first index of a sorted array whose element is at least the value, or its length. */
  public static int firstAtOrAfter(long[] sorted, long value) {
    return firstAtOrAfter(sorted, 0, sorted.length, value);
  }

  /** The same between two indices. */
  public static int firstAtOrAfter(long[] sorted, int low, int high, long value) {
    while (low < high) {
      int middle = (low + high) >>> 1;
      low = sorted[middle] < value ? middle + 1 : low;
      high = sorted[middle] < value ? high : middle;
    }
    return low;
  }

  public static int[] indicesWhere(int length, IntPredicate test) {
    return IntStream.range(0, length).filter(test).toArray();
  }

  /** The indices of the largest scores, in index order. Ties go to the lower index. */
  public static int[] largest(double[] scores, int count) {
    Comparator<Integer> worstFirst =
        (a, b) ->
            scores[a] == scores[b] ? Integer.compare(b, a) : Double.compare(scores[a], scores[b]);
    PriorityQueue<Integer> kept = new PriorityQueue<>(worstFirst);
    double threshold = Double.POSITIVE_INFINITY;
    for (int j = 0; j < scores.length && count > 0; j++) {
      if (j < count || scores[j] > threshold) {
        kept.add(j);
        if (kept.size() > count) {
          kept.remove();
        }
        threshold = scores[kept.element()];
      }
    }
    return kept.stream().mapToInt(Integer::intValue).sorted().toArray();
  }

  /** Math.log1p is no JIT intrinsic, so this adds the rounding of the sum back to a plain log. */
  public static double log1p(double value) {
    double sum = 1 + value;
    return Math.log(sum) + (value - (sum - 1)) / sum;
  }

  /**
   * Writes the transpose of a matrix's first rows and columns. Both lie by rows, a stride apart.
   */
  public static double[] transpose(
      double[] matrix, int rows, int columns, int stride, double[] out, int outStride) {
    for (int first = 0; first < columns; first += TRANSPOSED_RUN) {
      int end = Math.min(columns, first + TRANSPOSED_RUN);
      for (int i = 0; i < rows; i++) {
        for (int j = first; j < end; j++) {
          out[j * outStride + i] = matrix[i * stride + j];
        }
      }
    }
    return out;
  }

  public static double[] concat(double[] first, double[] second) {
    double[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }
}
