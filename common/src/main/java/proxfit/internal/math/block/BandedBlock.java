package proxfit.internal.math.block;

import java.util.Arrays;

/**
 * Very wide sparse rows, with a second copy of their entries in the order of the columns. A pass
 * then sweeps through the coefficients, and does not miss the processor's cache at every other
 * entry.
 */
public final class BandedBlock extends Block {
  /** So many coefficients and their gradient overflow the second-level cache. */
  private static final int LEAST_COLUMNS = 1 << 17;

  /** Bands of 256 columns are as quick to read as sorted columns, and one count orders them. */
  private static final int BAND_BITS = 8;

  private static final int IN_BAND = (1 << BAND_BITS) - 1;

  private final SparseBlock byRows;
  private final int[] starts;

  /** Each entry's row, and then its column within the band. */
  private final int[] places;

  /** Empty if all are 1. */
  private final double[] values;

  private BandedBlock(SparseBlock byRows, int[] starts, int[] places, double[] values) {
    super(byRows.columns(), byRows.targets());
    this.byRows = byRows;
    this.starts = starts;
    this.places = places;
    this.values = values;
  }

  /**
   * The block itself, unless it is wide and has enough entries to meet most cache lines of the
   * coefficients.
   */
  public static Block whereItPays(Block block) {
    if (!(block instanceof SparseBlock sparse)
        || block.columns() < LEAST_COLUMNS
        || block.entries() < block.columns() / 8
        || block.rows() >= 1 << (Integer.SIZE - BAND_BITS)) {
      return block;
    }
    RowView row = new RowView();
    int[] starts = new int[(block.columns() >> BAND_BITS) + 2];
    for (int i = 0; i < block.rows(); i++) {
      block.row(i, row);
      for (int e = 0; e < row.length(); e++) {
        starts[(row.index(e) >> BAND_BITS) + 1]++;
      }
    }
    Arrays.parallelPrefix(starts, Integer::sum);
    int[] next = starts.clone();
    int[] places = new int[block.entries()];
    double[] values = new double[sparse.isAllOnes() ? 0 : places.length];
    for (int i = 0; i < block.rows(); i++) {
      block.row(i, row);
      for (int e = 0; e < row.length(); e++) {
        int at = next[row.index(e) >> BAND_BITS]++;
        places[at] = i << BAND_BITS | (row.index(e) & IN_BAND);
        if (values.length > 0) {
          values[at] = row.value(e);
        }
      }
    }
    return new BandedBlock(sparse, starts, places, values);
  }

  @Override
  public Block with(Targets other) {
    return new BandedBlock(byRows.with(other), starts, places, values);
  }

  @Override
  public boolean isDense() {
    return false;
  }

  @Override
  public int entries() {
    return places.length;
  }

  @Override
  long featureBytes() {
    return byRows.featureBytes() + 4L * (starts.length + places.length) + 8L * values.length;
  }

  @Override
  public int tileRows() {
    return rows();
  }

  @Override
  public RowView row(int row, RowView view) {
    return byRows.row(row, view);
  }

  private double value(int entry) {
    return values.length == 0 ? 1 : values[entry];
  }

  @Override
  public void multiply(int from, int to, double[] coefficients, int outputs, double[] scores) {
    if (to - from < rows()) {
      byRows.multiply(from, to, coefficients, outputs, scores);
      return;
    }
    Arrays.fill(scores, 0, rows() * outputs, 0);
    for (int k = 0; k < outputs; k++) {
      for (int band = 0; band < starts.length - 1; band++) {
        int first = k * (coefficients.length / outputs) + (band << BAND_BITS);
        for (int e = starts[band], end = starts[band + 1]; e < end; e++) {
          scores[(places[e] >>> BAND_BITS) * outputs + k] +=
              value(e) * coefficients[first + (places[e] & IN_BAND)];
        }
      }
    }
  }

  @Override
  public void addRows(int from, int to, double[] slopes, int outputs, double[] gradient) {
    if (to - from < rows()) {
      byRows.addRows(from, to, slopes, outputs, gradient);
      return;
    }
    for (int k = 0; k < outputs; k++) {
      for (int band = 0; band < starts.length - 1; band++) {
        int first = k * (gradient.length / outputs) + (band << BAND_BITS);
        for (int e = starts[band], end = starts[band + 1]; e < end; e++) {
          gradient[first + (places[e] & IN_BAND)] +=
              value(e) * slopes[(places[e] >>> BAND_BITS) * outputs + k];
        }
      }
    }
  }

  @Override
  public void addMoments(
      int from, int to, double[] weights, Origin origin, double[] first, double[] second) {
    if (to - from < rows() || !origin.sparse()) {
      byRows.addMoments(from, to, weights, origin, first, second);
      return;
    }
    for (int band = 0; band < starts.length - 1; band++) {
      for (int e = starts[band], end = starts[band + 1]; e < end; e++) {
        int column = band << BAND_BITS | (places[e] & IN_BAND);
        double weighted = value(e) * weights[places[e] >>> BAND_BITS];
        first[column] += weighted;
        second[column] += weighted * value(e);
      }
    }
  }
}
