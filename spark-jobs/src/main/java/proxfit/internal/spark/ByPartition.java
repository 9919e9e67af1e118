package proxfit.internal.spark;

import java.io.Serializable;
import java.util.AbstractMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.util.CollectionAccumulator;

/**
 * Takes one value from each partition of a job that is run for something else. A task that runs
 * twice counts once.
 */
public final class ByPartition<T> implements Serializable {
  private final CollectionAccumulator<Serialized<Map.Entry<Integer, T>>> sent;

  public ByPartition(SparkContext context) {
    sent = context.collectionAccumulator();
  }

  /** On an executor. */
  public void add(T value) {
    sent.add(new Serialized<>(new AbstractMap.SimpleEntry<>(TaskContext.getPartitionId(), value)));
  }

  /** On the driver, in the partitions' order. */
  public List<T> values() {
    Map<Integer, T> ordered = new TreeMap<>();
    sent.value()
        .forEach(entry -> ordered.put(entry.content().getKey(), entry.content().getValue()));
    return List.copyOf(ordered.values());
  }
}
