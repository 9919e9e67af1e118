package proxfit.internal.solver.absorbed;

import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;

/**
 * The rows of each level of the local factor in one block. With no such factor there are no runs.
 */
final class Runs {
  /** Enough for most blocks. */
  private static final double[] ONES = Vec.filled(1 << 14, 1);

  /** Each one's first row, and then the number of rows. */
  final int[] starts;

  /** By row, with perhaps more after the last; not to be changed. */
  final double[] weights;

  Runs(Block block, Factors factors) {
    double[] given = block.targets().weights();
    weights =
        given != null ? given : block.rows() <= ONES.length ? ONES : Vec.filled(block.rows(), 1);
    starts = factors.local().isEmpty() ? new int[1] : factors.local().runs(block);
  }

  int count() {
    return starts.length - 1;
  }

  /** Of some rows' values. */
  double mean(int run, double[] values) {
    double sum = 0;
    double weight = 0;
    for (int i = starts[run]; i < starts[run + 1]; i++) {
      sum += weights[i] * values[i];
      weight += weights[i];
    }
    return sum / weight;
  }

  void add(int run, double amount, double[] values) {
    for (int i = starts[run]; i < starts[run + 1]; i++) {
      values[i] += amount;
    }
  }

  /** Takes the local factor out of a column. */
  void centre(double[] values) {
    for (int run = 0; run < count(); run++) {
      add(run, -mean(run, values), values);
    }
  }
}
