package proxfit.internal.rounds.joint;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Kernels;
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

  /** The same for each stratum. */
  final int[] stratumStarts;

  /**
   * The rows whose event is the only one of its time, and the steps with other events. Loops over
   * the first have no branch, which random censoring would have mispredicted.
   */
  final int[] lone;

  final int[] tied;

  Timeline(Block block, EventKeys keys) {
    this.block = block;
    this.keys = keys;
    strata = keys.strata(block);
    double[] labels = block.targets().labels();
    int rows = labels.length;
    stratumStarts =
        keys.stratum() < 0 ? new int[] {0, rows} : Grouping.of(keys.stratum()).runs(block);
    starts = new int[rows + 1];
    firstEvents = new int[rows + 1];
    int step = 0;
    for (int i = 0; i < rows; i++) {
      int event = EventLoss.isEvent(labels[i]) ? 1 : 0;
      int next = Math.min(i + 1, rows - 1);
      int ends =
          (i == next || strata[next] != strata[i] ? 1 : 0)
              | (event & (labels[next] != labels[i] ? 1 : 0));
      // Until the step ends, this counts its rows with no event.
      firstEvents[step] += 1 - event;
      starts[step + 1] = i + 1;
      step += ends;
    }
    steps = step;
    int[] single = new int[steps];
    IntStream.Builder others = IntStream.builder();
    int count = 0;
    for (int s = 0; s < steps; s++) {
      firstEvents[s] += starts[s];
      int events = starts[s + 1] - firstEvents[s];
      // A tie at either end may go on in another partition.
      if (events == 1 && s > 0 && s < steps - 1 && block.frequency(firstEvents[s]) == 1) {
        single[count++] = firstEvents[s];
      } else if (events > 0) {
        others.add(s);
      }
    }
    lone = Arrays.copyOf(single, count);
    tied = others.build().toArray();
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

  int lastStratumStart() {
    return stratumStarts[stratumStarts.length - 2];
  }

  /** The sum over the events of their weights times their scores. */
  double ofEvents(double[] weights, double[] scores) {
    double sum = 0;
    for (int row : lone) {
      sum += weights[row] * scores[row];
    }
    for (int step : tied) {
      sum +=
          Kernels.ACTIVE.dot(
              weights,
              firstEvents[step],
              scores,
              firstEvents[step],
              starts[step + 1] - firstEvents[step]);
    }
    return sum;
  }

  /** Whether a step is the first of another stratum than the partition's first. */
  boolean opensStratum(int step) {
    return step > 0 && step < steps && strata[starts[step]] != strata[starts[step] - 1];
  }
}
