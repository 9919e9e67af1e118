package proxfit.internal.step;

import java.io.Serializable;
import proxfit.internal.data.Block;
import proxfit.internal.data.BlockBuilder;
import proxfit.internal.data.Blocks;
import proxfit.internal.data.RowView;
import proxfit.internal.kernel.Vec;
import proxfit.internal.loss.Loss;
import proxfit.internal.set.Regularizer;

/** Runs a recurrence on rows in memory, on the driver or in a task. */
public final class Stepper {
  /**
   * Everything that a stepper needs but its point.
   *
   * @param meanWeight the table's mean row weight; dividing by it keeps a minibatch's loss unbiased
   */
  public record Setup(
      Recurrence recurrence,
      Loss loss,
      Regularizer regularizer,
      Coordinates coordinates,
      double meanWeight,
      boolean sparseRows)
      implements Serializable {}

  private final Setup setup;
  private final Iterate iterate;
  private final int[] centredColumns;
  private final double[] centers;
  private final int[] slots;
  private BlockBuilder builder = new BlockBuilder(0, 1);

  /** The point is feasible. */
  public Stepper(Setup setup, double[] point) {
    this.setup = setup;
    iterate = new Iterate(point, setup.regularizer, setup.coordinates, setup.sparseRows);
    centredColumns =
        Vec.indicesWhere(setup.coordinates.columns(), j -> setup.coordinates.centers()[j] != 0);
    centers = Vec.gather(setup.coordinates.centers(), centredColumns);
    slots = new int[setup.coordinates.columns()];
  }

  public double[] point() {
    return iterate.point();
  }

  /** Takes step k, from 1, on these rows. */
  public void take(Block rows, long step) {
    Iterate.Window window = iterate.open(rows, 0, rows.rows());
    iterate.close(
        window, setup.recurrence.finish(candidate(rows, window, step), window.regularizer()));
  }

  /** The candidate of step k on these rows, as a whole point. It uses this stepper up. */
  public double[] candidate(Block rows, long step) {
    Iterate.Window window = iterate.open(rows, 0, rows.rows());
    iterate.close(window, candidate(rows, window, step));
    return point();
  }

  private double[] candidate(Block stored, Iterate.Window window, long step) {
    Block rows =
        !stored.isDense() && centers.length > 0
            ? Blocks.shiftColumns(stored, centredColumns, centers)
            : stored;
    boolean centred = !stored.isDense();
    if (!setup.recurrence.averagesCandidates() || rows.rows() == 1) {
      return candidate(rows, 0, rows.rows(), centred, window, step);
    }
    Iterate.Mean mean = iterate.new Mean(window);
    for (int i = 0; i < rows.rows(); i++) {
      Iterate.Window own = iterate.open(stored, i, i + 1);
      mean.add(own, candidate(rows, i, i + 1, centred, own, step));
    }
    return mean.result();
  }

  private double[] candidate(
      Block rows, int from, int to, boolean centred, Iterate.Window window, long step) {
    LocalBatch batch =
        new LocalBatch(
            inWindow(rows, from, to, centred, window),
            setup.loss,
            setup.regularizer.outputs(),
            1 / (setup.meanWeight * (to - from)));
    return setup.recurrence.candidate(batch, window.point(), step, window.regularizer());
  }

  /** Rewrites rows in the window's working coordinates, with the intercept as the last column. */
  private Block inWindow(Block rows, int from, int to, boolean centred, Iterate.Window window) {
    int width = window.regularizer().stride();
    double[] inverseScales = setup.coordinates.inverseScales();
    double[] remainingCenters = setup.coordinates.centers();
    double one = setup.coordinates.intercept() ? 1 : 0;
    builder = builder.columns() == width ? builder : new BlockBuilder(width, to - from);
    RowView row = new RowView();
    if (!centred && width == slots.length + 1 && window.columns().length == slots.length) {
      double[] scratch = new double[slots.length];
      for (int i = from; i < to; i++) {
        int at = builder.addDense(rows.label(i), rows.weight(i), rows.offset(i));
        double[] values = builder.values();
        rows.row(i, row).copyTo(scratch, 0, slots.length);
        // The JIT turns a loop into SIMD only when its arrays share one index.
        for (int j = 0; j < scratch.length; j++) {
          scratch[j] = (scratch[j] - remainingCenters[j]) * inverseScales[j];
        }
        System.arraycopy(scratch, 0, values, at, scratch.length);
        values[at + slots.length] = one;
      }
      return builder.lend();
    }
    for (int j = 0; j < window.columns().length; j++) {
      slots[window.columns()[j]] = j;
    }
    int[] indices = new int[width];
    double[] values = new double[width];
    for (int i = from; i < to; i++) {
      int length = rows.row(i, row).length();
      int kept = 0;
      for (int e = 0; e < length; e++) {
        int j = row.index(e);
        double value = (row.value(e) - (centred ? 0 : remainingCenters[j])) * inverseScales[j];
        if (value != 0) {
          indices[kept] = slots[j];
          values[kept++] = value;
        }
      }
      indices[kept] = width - 1;
      values[kept] = one;
      builder.add(
          row.sparse(indices, 0, values, 0, kept + 1),
          rows.label(i),
          rows.weight(i),
          rows.offset(i));
    }
    return builder.lend();
  }
}
