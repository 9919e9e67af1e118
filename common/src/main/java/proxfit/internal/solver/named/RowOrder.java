package proxfit.internal.solver.named;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.LongStream;
import proxfit.internal.math.kernel.Seeds;

/**
 * Which rows each step takes, as a function of the step's number alone.
 *
 * <p>Shuffling cuts a fresh permutation into whole minibatches for each epoch, so none holds a row
 * twice.
 */
public record RowOrder(Steps.Order order, long rows, int batchSize, long seed)
    implements Serializable {
  /** The rows of step k, from 1. */
  public long[] batch(long step) {
    long perEpoch = rows / batchSize;
    long[] batch = new long[batchSize];
    long stepSeed = Seeds.mix(seed, order == Steps.Order.IID ? step : (step - 1) / perEpoch);
    Arrays.setAll(
        batch,
        i ->
            switch (order) {
              case CYCLIC -> ((step - 1) * batchSize + i) % rows;
              case IID -> Math.floorMod(Seeds.mix(stepSeed, i), rows);
              case SHUFFLE -> Seeds.permute(stepSeed, rows, (step - 1) % perEpoch * batchSize + i);
            });
    return batch;
  }

  /** The rows of some steps together, sorted, with repeats. */
  long[] sortedRows(long firstStep, long steps) {
    LongStream taken = LongStream.range(firstStep, firstStep + steps);
    return taken.flatMap(step -> Arrays.stream(batch(step))).sorted().toArray();
  }

  boolean takesAllRows() {
    return batchSize == rows && order != Steps.Order.IID;
  }

  /** The order within one of several partitions. */
  RowOrder within(int partition, long partitionRows) {
    long own = partitionRows == rows ? seed : Seeds.mix(seed, -1L - partition);
    return new RowOrder(order, partitionRows, (int) Math.min(batchSize, partitionRows), own);
  }
}
