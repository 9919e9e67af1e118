package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import proxfit.internal.math.kernel.Kernels;

/**
 * One column of a {@link ColumnBlock}: for each row a number, a vector, or one of a category's
 * terms.
 */
public abstract sealed class StoredColumn implements Serializable
    permits NumberColumn, LevelColumn, PatternColumn, VectorColumn {

  /** Some consecutive rows, and room for one column of them in either form. */
  static final class Tile {
    final int from;
    final int rows;
    final Kernels forStatistics;
    final float[][] four = new float[4][];
    private double[] numbers = {};
    private int[] codes = {};

    /** Of a block with so many stored columns. */
    Tile(int from, int to, int columns) {
      forStatistics = Kernels.forColumns(columns);
      this.from = from;
      rows = to - from;
    }

    double[] numbers() {
      numbers = numbers.length < rows ? new double[rows] : numbers;
      return numbers;
    }

    int[] codes() {
      codes = codes.length < rows ? new int[rows] : codes;
      return codes;
    }
  }

  /** The first of its terms. */
  final int start;

  StoredColumn(int start) {
    this.start = start;
  }

  /** The most entries that a row has in it. */
  int rowLength() {
    return 1;
  }

  abstract int entries();

  abstract long bytes();

  /** This column's part of {@link Block#copyRows}. */
  abstract void copyTo(Tile tile, double[] out, int stride);

  /** Writes the row's entries, and returns the place after them. */
  abstract int put(int row, int[] indices, double[] values, int at);

  /** Adds this column's part of each row's score, for coefficients that begin at this index. */
  abstract void addScores(Tile tile, double[] coefficients, int at, double[] scores);

  abstract void addGradient(Tile tile, double[] slopes, double[] gradient, int at);

  /** See {@link Block#addMoments}. */
  abstract void addMoments(
      Tile tile, double[] weights, Origin origin, double[] first, double[] second);

  /** Adds this column's part of {@link Block#squaredDistances}. */
  abstract void addSquares(Tile tile, Origin origin, double[] precision, double[] out);

  /** Adds the rows to a table's moments, and each row's entry to its {@link RowView#hash}. */
  abstract void summarise(Tile tile, double[] weights, Moments.Accumulator sums, long[] hashes);

  /** Adds this column's part of {@link Block#featureHashes}. */
  abstract void addHashes(IntUnaryOperator names, long[] hashes);

  /** A copy of these rows. */
  abstract StoredColumn select(int[] rows);

  /**
   * Its terms among these, which are increasing, numbered by their places there; empty if it has
   * none.
   */
  abstract Optional<StoredColumn> restrict(int[] columns);

  static int placeOf(int[] columns, int term) {
    int found = Arrays.binarySearch(columns, term);
    return found >= 0 ? found : -found - 1;
  }
}
