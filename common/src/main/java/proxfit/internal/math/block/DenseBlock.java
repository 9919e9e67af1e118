package proxfit.internal.math.block;

import proxfit.internal.math.kernel.Kernels;

/** A block whose features are one row-major array. */
public final class DenseBlock extends Block {
  /** So few rows stay in the first-level cache while every output uses them. */
  private static final int CACHED_ROWS = 4;

  private final double[] values;

  public DenseBlock(int columns, double[] values, Targets targets) {
    super(columns, targets);
    this.values = values;
  }

  @Override
  public Block with(Targets other) {
    return new DenseBlock(columns(), values, other);
  }

  @Override
  public boolean isDense() {
    return true;
  }

  @Override
  long featureBytes() {
    return 8L * values.length;
  }

  @Override
  public int entries() {
    return rows() * columns();
  }

  @Override
  public RowView row(int row, RowView view) {
    return view.dense(values, row * columns(), columns());
  }

  @Override
  public void multiply(int from, int to, double[] coefficients, int outputs, double[] scores) {
    int stride = coefficients.length / outputs;
    // The first output fetches the rows from memory, in the one sequential stream that prefetchers
    // follow best.
    for (int i = from; i < to; i++) {
      scores[(i - from) * outputs] =
          Kernels.ACTIVE.dot(values, i * columns(), coefficients, 0, columns());
    }
    for (int i = from; i < to && outputs > 1; i += CACHED_ROWS) {
      for (int k = 1; k < outputs; k++) {
        int count = Math.min(CACHED_ROWS, to - i);
        int at = (i - from) * outputs + k;
        Kernels.ACTIVE.multiply(
            values, i * columns(), count, columns(), coefficients, k * stride, scores, at, outputs);
      }
    }
  }

  @Override
  public void addRows(int from, int to, double[] slopes, int outputs, double[] gradient) {
    int stride = gradient.length / outputs;
    for (int i = from; i < to; i += CACHED_ROWS) {
      for (int k = 0; k < outputs; k++) {
        int count = Math.min(CACHED_ROWS, to - i);
        int at = (i - from) * outputs + k;
        Kernels.ACTIVE.addRows(
            values, i * columns(), count, columns(), slopes, at, outputs, gradient, k * stride);
      }
    }
  }
}
