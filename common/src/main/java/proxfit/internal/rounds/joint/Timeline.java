package proxfit.internal.rounds.joint;

import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.loss.EventLoss;

/**
 * The steps of one sorted partition. A step has some rows with no event, and then the events of one
 * time; the last one of a stratum may have none.
 */
final class Timeline {
  final Block block;
  final EventKeys keys;
  final long[] strata;

  /** Each step's first row, and then the number of rows. */
  final int[] starts;

  final int[] firstEvents;
  final int steps;

  Timeline(Block block, EventKeys keys) {
    this.block = block;
    this.keys = keys;
    strata = keys.strata(block);
    double[] labels = block.targets().labels();
    starts = new int[labels.length + 1];
    firstEvents = new int[labels.length];
    int step = 0;
    for (int i = 0; i < labels.length; starts[++step] = i) {
      long stratum = strata[i];
      while (i < labels.length && strata[i] == stratum && !EventLoss.isEvent(labels[i])) {
        i++;
      }
      firstEvents[step] = i;
      while (i < labels.length && strata[i] == stratum && labels[i] == labels[firstEvents[step]]) {
        i++;
      }
    }
    steps = step;
  }

  /** Empty for a view that leaves the partition no row. */
  static Optional<Timeline> of(Iterator<Block> blocks, EventKeys keys) {
    List<Block> filled = Lists.where(Blocks.listOf(blocks), block -> block.rows() > 0);
    if (filled.size() > 1) {
      throw new IllegalStateException("A sorted partition is one block.");
    }
    return filled.stream().findAny().map(block -> new Timeline(block, keys));
  }

  int rows() {
    return strata.length;
  }

  boolean hasEvents(int step) {
    return firstEvents[step] < starts[step + 1];
  }

  /** Whether a step is the first of another stratum than the partition's first. */
  boolean opensStratum(int step) {
    return step > 0 && step < steps && strata[starts[step]] != strata[starts[step] - 1];
  }

  /** The first row of the last stratum. */
  int lastStratum() {
    int row = strata[0] == strata[rows() - 1] ? 0 : rows() - 1;
    while (row > 0 && strata[row - 1] == strata[row]) {
      row--;
    }
    return row;
  }
}
