package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/**
 * Weighted means and sums of squared deviations of some columns.
 *
 * <p>Sums are taken about the first row and merged by the formula of Chan, Golub and LeVeque
 * (1979). So 1e9 + {1, 2, 3} keeps its variance, and a constant column has exactly none.
 */
public record Moments(double weight, double[] means, double[] squares) implements Serializable {
  public double deviation(int column) {
    return Math.sqrt(squares[column] / weight);
  }

  public boolean isIndicator(int column) {
    return Math.abs(Math.pow(rootMeanSquare(column), 2) - means[column]) <= 1e-9 * means[column];
  }

  public double rootMeanSquare(int column) {
    return Math.hypot(means[column], deviation(column));
  }

  /** The squared deviations that the difference between two means adds to their union. */
  public double between(Moments other, int column) {
    double distance = other.means[column] - means[column];
    return distance * distance * (weight / (weight + other.weight) * other.weight);
  }

  /** Of a range of the columns. */
  public Moments of(int from, int to) {
    return new Moments(
        weight, Arrays.copyOfRange(means, from, to), Arrays.copyOfRange(squares, from, to));
  }

  /** A copy, as if each row's weight had been multiplied by this. */
  public Moments times(double factor) {
    return new Moments(weight * factor, means.clone(), Vec.scale(factor, squares.clone()));
  }

  /** Reuses this one's arrays. */
  public Moments merge(Moments other) {
    double total = weight + other.weight;
    for (int j = 0; j < means.length; j++) {
      squares[j] += other.squares[j] + between(other, j);
      means[j] += (other.means[j] - means[j]) * (other.weight / total);
    }
    return new Moments(total, means, squares);
  }

  /** Gathers the moments of rows, at a cost in proportion to their stored entries. */
  public static final class Accumulator {
    private final double[] origin;
    private final int[] originColumns;
    private final double[] absentWeights;
    private final double[] first;
    private final double[] second;
    private double total;

    public Accumulator(RowView firstRow, int columns) {
      origin = new double[columns];
      firstRow.copyTo(origin, 0, columns);
      originColumns = Vec.indicesWhere(columns, j -> origin[j] != 0);
      absentWeights = new double[originColumns.length];
      first = new double[columns];
      second = new double[columns];
    }

    public void add(double weight, RowView row) {
      total += weight;
      row.addMoments(weight, origin, first, second);
      if (!row.isDense()) {
        // A zero that is not stored still deviates from a non-zero origin.
        for (int s = 0, e = 0; s < originColumns.length; s++) {
          while (e < row.length() && row.index(e) < originColumns[s]) {
            e++;
          }
          absentWeights[s] += e < row.length() && row.index(e) == originColumns[s] ? 0 : weight;
        }
      }
    }

    /** Counts rows whose columns are then added one by one. */
    public void addWeights(double[] weights) {
      total += Vec.sum(weights);
    }

    public void addNumbers(
        Kernels kernels, int column, double[] values, int at, double[] weights, int rows) {
      kernels.addColumnMoments(values, at, origin[column], weights, rows, first, second, column);
    }

    void addColumn(StoredColumn column, StoredColumn.Tile tile, double[] weights) {
      column.addMoments(tile, weights, new Origin(origin, false), first, second);
    }

    /** Adds some columns' deviations from a centre, which is zero but in the listed ones. */
    interface Deviations {
      void add(double[] centre, int[] centred, double[] first, double[] second);
    }

    void addAbout(int start, int width, Deviations deviations) {
      deviations.add(
          origin,
          Arrays.copyOfRange(
              originColumns,
              StoredColumn.placeOf(originColumns, start),
              StoredColumn.placeOf(originColumns, start + width)),
          first,
          second);
    }

    /** For the codes of a {@link LevelColumn}. */
    void addLevels(int start, int width, int[] codes, double[] weights, int rows) {
      for (int i = 0; i < rows; i++) {
        if (codes[i] > 0) {
          int j = start + codes[i] - 1;
          double deviation = 1 - origin[j];
          first[j] += weights[i] * deviation;
          second[j] += weights[i] * deviation * deviation;
        }
      }
      for (int s = StoredColumn.placeOf(originColumns, start);
          s < originColumns.length && originColumns[s] < start + width;
          s++) {
        int own = originColumns[s] - start + 1;
        double absent = 0;
        for (int i = 0; i < rows; i++) {
          absent += weights[i] * Math.min(1, codes[i] ^ own);
        }
        absentWeights[s] += absent;
      }
    }

    public Moments finish() {
      for (int s = 0; s < originColumns.length; s++) {
        int j = originColumns[s];
        first[j] -= absentWeights[s] * origin[j];
        second[j] += absentWeights[s] * origin[j] * origin[j];
      }
      for (int j = 0; j < origin.length; j++) {
        double drift = first[j] / total;
        second[j] = Math.max(0, second[j] - drift * first[j]);
        first[j] = origin[j] + drift;
      }
      return new Moments(total, first, second);
    }
  }
}
