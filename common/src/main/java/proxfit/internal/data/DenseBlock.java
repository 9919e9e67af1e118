package proxfit.internal.data;

import proxfit.internal.kernel.Kernels;

/** A block whose features are one row-major array. */
public final class DenseBlock extends Block {
  private static final long serialVersionUID = 1L;

  private final double[] values;

  public DenseBlock(int columns, double[] values, Targets targets) {
    super(columns, targets);
    this.values = values;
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
    for (int k = 0; k < outputs; k++) {
      Kernels.ACTIVE.multiply(
          values,
          from * columns(),
          to - from,
          columns(),
          coefficients,
          k * stride,
          scores,
          k,
          outputs);
    }
  }

  @Override
  public void addRows(int from, int to, double[] slopes, int outputs, double[] gradient) {
    int stride = gradient.length / outputs;
    for (int k = 0; k < outputs; k++) {
      Kernels.ACTIVE.addRows(
          values, from * columns(), to - from, columns(), slopes, k, outputs, gradient, k * stride);
    }
  }
}
