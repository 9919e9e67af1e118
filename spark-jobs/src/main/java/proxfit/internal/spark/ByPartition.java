package proxfit.internal.spark;

import java.io.Serializable;
import java.util.AbstractMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.util.CollectionAccumulator;

/**
 * Takes one value from each partition of a job that is run for something else. A task that runs
 * twice counts once, and each has a share of the bytes that the driver takes.
 */
public final class ByPartition<T> implements Serializable {
  /** The driver holds them all, and Spark's listeners a copy. */
  private static final long ALL_BYTES = 48L << 20;

  private final CollectionAccumulator<Serialized<Map.Entry<Integer, T>>> sent;

  public ByPartition(SparkContext context) {
    sent = context.collectionAccumulator();
  }

  /** On an executor. A value beyond its share is sent in a shorter form. */
  public void add(T value, UnaryOperator<T> shortened) {
    long share = ALL_BYTES / TaskContext.get().numPartitions();
    T own = new Serialized<>(value).toBytes().length <= share ? value : shortened.apply(value);
    sent.add(new Serialized<>(new AbstractMap.SimpleEntry<>(TaskContext.getPartitionId(), own)));
  }

  /** On the driver, in the partitions' order. */
  public List<T> values() {
    Map<Integer, T> ordered = new TreeMap<>();
    sent.value()
        .forEach(entry -> ordered.put(entry.content().getKey(), entry.content().getValue()));
    return List.copyOf(ordered.values());
  }
}
