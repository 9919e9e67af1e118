package proxfit.internal.solver.absorbed;

import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;

/**
 * The rows of each level of the local factor in one block. With no such factor there are no runs.
 */
final class Runs {
  /** Each one's first row, and then the number of rows. */
  final int[] starts;

  /** By row; not to be changed. */
  final double[] weights;

  Runs(Block block, Factors factors) {
    double[] given = block.targets().weights();
    weights = given == null ? Vec.filled(block.rows(), 1) : given;
    long[] keys = factors.local().isEmpty() ? new long[0] : factors.local().keys(block);
    int[] found = new int[keys.length + 1];
    int count = Math.min(1, keys.length);
    for (int i = 1; i < keys.length; i++) {
      found[count] = i;
      count += keys[i] == keys[i - 1] ? 0 : 1;
    }
    found[count] = keys.length;
    starts = Arrays.copyOf(found, count + 1);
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
