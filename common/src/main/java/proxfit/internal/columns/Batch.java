package proxfit.internal.table;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Some rows of the columns in use, as they were read and before anything is decided about them.
 *
 * @param keys a hash of each row, or empty if none was asked for
 */
record Batch(int rows, Column[] columns, long[] keys) implements Serializable {
  /** The code of a cell that is stored as a finite number. */
  static final int PLAIN = -1;

  static final Batch EMPTY = new Batch(0, new Column[0], new long[0]);

  /**
   * Each cell is a plain number, or the code of an entry in a dictionary that runs through the
   * partition's batches. What a cell means is so worked out once for each different one.
   *
   * @param floats the numbers, if the source has them as floats; otherwise empty
   * @param codes empty if all cells are plain
   * @param known the entries of the earlier batches that still hold
   * @param added the entries that follow those
   */
  record Column(double[] doubles, float[] floats, int[] codes, int known, @Nullable Object[] added)
      implements Serializable {
    int code(int row) {
      return codes.length == 0 ? PLAIN : codes[row];
    }

    double number(int row) {
      return floats.length > 0 ? floats[row] : doubles[row];
    }

    boolean hasNumbers() {
      return floats.length + doubles.length > 0;
    }
  }
}
