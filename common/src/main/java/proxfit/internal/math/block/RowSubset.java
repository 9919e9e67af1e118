package proxfit.internal.math.block;

import java.util.Arrays;

/** Some rows of another block, whose features are not copied. */
final class RowSubset extends Block {
  private final Block base;
  private final int[] picked;
  private final int entries;

  RowSubset(Block base, int[] picked) {
    this(base, picked, base.targets().select(picked));
  }

  private RowSubset(Block base, int[] picked, Targets targets) {
    super(base.columns(), targets);
    this.base = base;
    this.picked = picked;
    RowView view = new RowView();
    entries =
        base.isDense()
            ? picked.length * base.columns()
            : Arrays.stream(picked).map(i -> base.row(i, view).length()).sum();
  }

  @Override
  public Block with(Targets other) {
    return new RowSubset(base, picked, other);
  }

  @Override
  public boolean isDense() {
    return base.isDense();
  }

  @Override
  public Block view(int[] rows) {
    int[] inBase = new int[rows.length];
    Arrays.setAll(inBase, i -> picked[rows[i]]);
    return new RowSubset(base, inBase, targets().select(rows));
  }

  @Override
  long featureBytes() {
    return base.featureBytes() + 4L * picked.length;
  }

  @Override
  public int entries() {
    return entries;
  }

  @Override
  public RowView row(int row, RowView view) {
    return base.row(picked[row], view);
  }

  @Override
  public void multiply(int from, int to, double[] coefficients, int outputs, double[] scores) {
    multiplyRowByRow(from, to, coefficients, outputs, scores);
  }

  /**
   * The rows between go along with no weight, so that the base's kernel can take several at a time.
   */
  @Override
  public void addRows(int from, int to, double[] slopes, int outputs, double[] gradient) {
    if (from == to) {
      return;
    }
    int first = picked[from];
    int end = picked[to - 1] + 1;
    double[] spread = new double[(end - first) * outputs];
    for (int i = from; i < to; i++) {
      for (int k = 0; k < outputs; k++) {
        spread[(picked[i] - first) * outputs + k] = slopes[(i - from) * outputs + k];
      }
    }
    base.addRows(first, end, spread, outputs, gradient);
  }
}
