package proxfit.internal.rounds.pass;

import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;

/** A row about an origin with a 1 appended, alone or once for each output. */
public final class StackedRow {
  private final Origin origin;
  private final int outputs;
  private final int columns;
  private final double[] values;
  private final int[] indices;
  private final RowView view = new RowView();
  private int length;

  public StackedRow(Origin origin, int outputs) {
    this.origin = origin;
    this.outputs = outputs;
    columns = origin.columns();
    values = new double[outputs * (columns + 1)];
    indices = new int[origin.sparse() ? values.length : 0];
  }

  public StackedRow load(RowView row) {
    length = origin.sparse() ? row.length() + 1 : columns + 1;
    if (origin.sparse()) {
      for (int e = 0; e < row.length(); e++) {
        indices[e] = row.index(e);
        values[e] = row.value(e);
      }
      indices[length - 1] = columns;
    } else {
      row.copyTo(values, 0, columns);
      Vec.axpy(-1, origin.center(), values);
    }
    values[length - 1] = 1;
    return this;
  }

  public RowView alone() {
    return view(length);
  }

  /** The row times each output's factor, one after the other. It uses the loaded row up. */
  public RowView times(double[] factors, int at) {
    for (int k = outputs - 1; k >= 0; k--) {
      for (int e = 0; e < length; e++) {
        values[k * length + e] = factors[at + k] * values[e];
      }
      for (int e = 0; e < length && origin.sparse(); e++) {
        indices[k * length + e] = k * (columns + 1) + indices[e];
      }
    }
    return view(outputs * length);
  }

  private RowView view(int count) {
    return origin.sparse()
        ? view.sparse(indices, 0, values, 0, count)
        : view.dense(values, 0, count);
  }
}
