package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;

/**
 * A symmetric matrix of summed products, with only its non-zeros stored. Each output's last
 * coordinate is its intercept.
 */
public record Products(SplitMatrix.Lower lower, double[] diagonal) implements Serializable {
  public static Products of(double[][] matrix) {
    int size = matrix.length;
    Writer out = new Writer(size, size * (size - 1) / 2);
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < i; j++) {
        out.add(j, matrix[i][j]);
      }
      out.endRow();
    }
    return new Products(out.finish(), Vec.generate(size, i -> matrix[i][i]));
  }

  public static Products of(SparseGram gram) {
    int columns = gram.diagonal().length;
    Writer out = new Writer(columns + 1, gram.lower().values().length + columns);
    for (int i = 0; i < columns; i++) {
      out.addRow(gram.lower(), i, 1);
      out.endRow();
    }
    for (int j = 0; j < columns; j++) {
      out.add(j, gram.sums()[j]);
    }
    out.endRow();
    return new Products(
        out.finish(),
        Vec.generate(columns + 1, j -> j < columns ? gram.diagonal()[j] : gram.weight()));
  }

  public static Products zero(int size) {
    return new Products(
        new SplitMatrix.Lower(new int[size + 1], new int[0], new double[0]), new double[size]);
  }

  public int size() {
    return diagonal.length;
  }

  /** Those below the diagonal. */
  public int entries() {
    return lower.values().length;
  }

  public double[] times(double[] vector) {
    return new SplitMatrix(lower, diagonal).times(vector);
  }

  public Products times(double factor) {
    return new Products(
        new SplitMatrix.Lower(
            lower.starts(), lower.columns(), Vec.scale(factor, lower.values().clone())),
        Vec.scale(factor, diagonal.clone()));
  }

  /** This plus a multiple of another. */
  public Products plus(double factor, Products other) {
    Writer out = new Writer(size(), entries() + other.entries());
    for (int i = 0; i < size(); i++) {
      out.addRow(lower, i, 1);
      out.addRow(other.lower, i, factor);
      out.endRow();
    }
    return new Products(out.finish(), Vec.plus(diagonal, factor, other.diagonal));
  }

  /**
   * The matrix in which coordinate i is this one's sources[i] times scales[i], or is zero for a
   * negative source. The other sources increase.
   */
  public Products picked(int[] sources, double[] scales) {
    int[] places = new int[size()];
    Arrays.fill(places, -1);
    IntStream.range(0, sources.length)
        .filter(i -> sources[i] >= 0)
        .forEach(i -> places[sources[i]] = i);
    Writer out = new Writer(sources.length, entries());
    for (int i = 0; i < sources.length; i++) {
      int end = sources[i] < 0 ? 0 : lower.starts()[sources[i] + 1];
      for (int e = sources[i] < 0 ? 0 : lower.starts()[sources[i]]; e < end; e++) {
        int j = places[lower.columns()[e]];
        if (j >= 0) {
          out.add(j, lower.values()[e] * scales[i] * scales[j]);
        }
      }
      out.endRow();
    }
    IntToDoubleFunction scaled =
        i -> sources[i] < 0 ? 0 : diagonal[sources[i]] * scales[i] * scales[i];
    return new Products(out.finish(), Vec.generate(sources.length, scaled));
  }

  /** The row of a coordinate, up to the diagonal. */
  public double[] row(int i) {
    double[] row = new double[i];
    for (int e = lower.starts()[i]; e < lower.starts()[i + 1]; e++) {
      row[lower.columns()[e]] = lower.values()[e];
    }
    return row;
  }

  /** To the square of a full matrix that starts at this index. */
  public void addOffDiagonal(double[][] matrix, int at) {
    for (int i = 0; i < size(); i++) {
      for (int e = lower.starts()[i]; e < lower.starts()[i + 1]; e++) {
        matrix[at + i][at + lower.columns()[e]] += lower.values()[e];
        matrix[at + lower.columns()[e]][at + i] += lower.values()[e];
      }
    }
  }

  public double[][] matrix() {
    double[][] matrix = new double[size()][size()];
    addOffDiagonal(matrix, 0);
    IntStream.range(0, size()).forEach(i -> matrix[i][i] = diagonal[i]);
    return matrix;
  }

  /** Of one output, as {@link SparseGram#of} would give it. */
  public SparseGram among(int[] columns, double[] scales) {
    Products own = picked(columns, scales);
    double[] sums = row(size() - 1);
    double[] pickedSums = Vec.generate(columns.length, c -> sums[columns[c]] * scales[c]);
    return new SparseGram(own.lower, own.diagonal, pickedSums, diagonal[size() - 1]);
  }

  /** Writes rows in order. Entries of one row and column add up. */
  private static final class Writer {
    private final int[] starts;
    private final int[] columns;
    private final double[] values;

    /** For each column, one past its latest entry. */
    private final int[] latest;

    private int row;
    private int count;

    Writer(int size, int mostEntries) {
      starts = new int[size + 1];
      latest = new int[size];
      columns = new int[mostEntries];
      values = new double[mostEntries];
    }

    void add(int column, double value) {
      if (latest[column] > starts[row]) {
        values[latest[column] - 1] += value;
      } else if (value != 0) {
        columns[count] = column;
        values[count++] = value;
        latest[column] = count;
      }
    }

    void addRow(SplitMatrix.Lower source, int i, double factor) {
      for (int e = source.starts()[i]; e < source.starts()[i + 1]; e++) {
        add(source.columns()[e], factor * source.values()[e]);
      }
    }

    void endRow() {
      starts[++row] = count;
    }

    SplitMatrix.Lower finish() {
      return new SplitMatrix.Lower(
          starts, Arrays.copyOf(columns, count), Arrays.copyOf(values, count));
    }
  }
}
