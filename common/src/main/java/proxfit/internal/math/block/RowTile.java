package proxfit.internal.math.block;

import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Padded;
import proxfit.internal.math.kernel.Vec;

/**
 * A few consecutive rows with their zeros, as a factor of matrix products. It serves one thread.
 */
public final class RowTile {
  /** With fewer outputs, or shorter rows, a product with one vector at a time is as quick. */
  private static final int LEAST_OUTPUTS = 4;

  private static final int LEAST_COLUMNS = 16;

  /** So many rows repay reading the other factor. They are a multiple of a patch's five. */
  static final int USUAL_ROWS = 80;

  /** But long rows take no more than 4 MB. */
  private static final int MOST_ENTRIES = 1 << 19;

  private final Padded rows;
  private @Nullable Block source;
  private int from;
  private int to;

  public RowTile(int columns) {
    rows = Padded.zero((int) Vec.clip((double) MOST_ENTRIES / columns, 1, USUAL_ROWS), columns);
  }

  public static boolean pays(int outputs) {
    return outputs >= LEAST_OUTPUTS;
  }

  /** Whether products with so many outputs repay copying this block's rows. */
  public static boolean pays(Block block, int outputs) {
    return pays(outputs)
        && block.columns() >= LEAST_COLUMNS
        && 4L * block.entries() >= (long) block.rows() * block.columns();
  }

  public int capacity() {
    return rows.rows();
  }

  /** Holds the rows from one on, as many as there is room for before the end. Returns how many. */
  public int load(Block block, int first, int end) {
    int last = Math.min(end, first + capacity());
    if (block != source || first != from || last != to) {
      block.copyRows(first, last, rows.values(), rows.stride());
    }
    source = block;
    from = first;
    to = last;
    return last - first;
  }

  public void subtract(double[] center) {
    source = null;
    for (int i = 0; i < to - from; i++) {
      Kernels.ACTIVE.axpy(-1, center, 0, rows.values(), i * rows.stride(), center.length);
    }
  }

  public void square() {
    source = null;
    double[] values = rows.values();
    for (int at = 0; at < values.length; at++) {
      values[at] *= values[at];
    }
  }

  /** (row i of out) += (row i) times a matrix that has a row for each column. */
  public void multiply(Padded byColumn, Padded out) {
    Kernels.ACTIVE.addProduct(rows.byRows(), byColumn, rows.columns(), out, to - from);
  }

  /** (row k of out) += Σ scales[at + i outputs + k] (row i). */
  public void addTo(double[] scales, int at, Padded out) {
    Kernels.ACTIVE.addProduct(
        new Kernels.Strided(scales, at, 1, out.rows()), rows, to - from, out, out.rows());
  }
}
