package proxfit.internal.math.block;

import java.util.Arrays;

/** A block in compressed sparse rows. When all values are 1, the rows share one run of ones. */
public final class SparseBlock extends Block {
  private final int[] starts;
  private final int[] indices;
  private final double[] values;
  private final boolean sharedValues;
  private final boolean paired;

  /** Copies the used part of the arrays. */
  public SparseBlock(int columns, int[] starts, int[] indices, double[] values, Targets targets) {
    super(columns, targets);
    this.starts = Arrays.copyOf(starts, rows() + 1);
    int entries = starts[rows()];
    this.indices = Arrays.copyOf(indices, entries);
    int ones = 0;
    while (ones < entries && values[ones] == 1) {
      ones++;
    }
    int longest = 0;
    for (int i = 0; i < rows(); i++) {
      longest = Math.max(longest, starts[i + 1] - starts[i]);
    }
    sharedValues = ones == entries;
    paired = sharedValues && longest == 2 && entries == 2 * rows();
    this.values = Arrays.copyOf(values, sharedValues ? longest : entries);
  }

  private SparseBlock(SparseBlock features, Targets targets) {
    super(features.columns(), targets);
    starts = features.starts;
    indices = features.indices;
    values = features.values;
    sharedValues = features.sharedValues;
    paired = features.paired;
  }

  @Override
  public SparseBlock with(Targets other) {
    return new SparseBlock(this, other);
  }

  @Override
  public boolean isDense() {
    return false;
  }

  @Override
  public int[] pairs() {
    return paired ? indices : super.pairs();
  }

  @Override
  long featureBytes() {
    return 8L * values.length + 4L * (indices.length + starts.length);
  }

  @Override
  public int entries() {
    return indices.length;
  }

  @Override
  public RowView row(int row, RowView view) {
    return view.sparse(
        indices,
        starts[row],
        values,
        sharedValues ? 0 : starts[row],
        starts[row + 1] - starts[row]);
  }

  @Override
  public void multiply(int from, int to, double[] coefficients, int outputs, double[] scores) {
    multiplyRowByRow(from, to, coefficients, outputs, scores);
  }

  @Override
  public void addRows(int from, int to, double[] slopes, int outputs, double[] gradient) {
    int stride = gradient.length / outputs;
    RowView view = new RowView();
    for (int i = from; i < to; i++) {
      row(i, view);
      for (int k = 0; k < outputs; k++) {
        view.addTo(slopes[(i - from) * outputs + k], gradient, k * stride);
      }
    }
  }

  boolean isAllOnes() {
    return sharedValues;
  }
}
