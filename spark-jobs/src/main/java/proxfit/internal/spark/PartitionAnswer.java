package proxfit.internal.spark;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.rounds.task.Task;

/**
 * What some neighbouring partitions answered.
 *
 * @param value null if none of them has rows
 * @param fingerprints of each one's rows
 */
record PartitionAnswer<A extends Serializable>(@Nullable A value, long[] fingerprints)
    implements Serializable {
  PartitionAnswer<A> merge(Task<A> task, PartitionAnswer<A> next) {
    A merged =
        value == null ? next.value : next.value == null ? value : task.merge(value, next.value);
    return new PartitionAnswer<>(
        merged,
        LongStream.concat(Arrays.stream(fingerprints), Arrays.stream(next.fingerprints)).toArray());
  }
}
