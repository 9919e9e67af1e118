package proxfit.internal.spark;

import java.util.Iterator;
import org.apache.spark.api.java.JavaRDD;

/** Results that stay on the executors. The driver reads them a partition at a time. */
public record KeptResults<T>(JavaRDD<Serialized<T>> stored) implements Iterable<T> {
  /** They are computed now, and need nothing of their source afterwards. */
  static <T> KeptResults<T> of(JavaRDD<T> results) {
    JavaRDD<Serialized<T>> stored = results.map(Serialized::new).setName("proxfit effects");
    stored.rdd().localCheckpoint();
    Jobs.described(stored.context(), "keeping the effects", stored::count);
    return new KeptResults<>(stored);
  }

  public JavaRDD<T> distributed() {
    return stored.map(Serialized::content);
  }

  @Override
  public Iterator<T> iterator() {
    return InOrder.byPartition(distributed());
  }
}
