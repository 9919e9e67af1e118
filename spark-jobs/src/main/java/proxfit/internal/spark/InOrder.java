package proxfit.internal.spark;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * Reduces one value from each partition in the partitions' order, so that sums round alike in every
 * run. Spark's own reductions take the order of arrival.
 */
public final class InOrder {
  /** The driver takes this many values directly; more go through a tree first. */
  static final int DIRECT_VALUES = 256;

  /** Joins the values of neighbouring partitions. */
  public interface Merge<T> extends java.util.function.BinaryOperator<T>, Serializable {}

  private InOrder() {}

  public static <T> Optional<T> reduce(String purpose, JavaRDD<T> values, Merge<T> merge) {
    return Jobs.described(values.context(), purpose, () -> reduce(values, merge, DIRECT_VALUES));
  }

  static <T> Optional<T> reduce(JavaRDD<T> values, Merge<T> merge, int driverFanIn) {
    JavaRDD<Envelope<T>> level = values.map(Envelope::new);
    while (level.getNumPartitions() > driverFanIn) {
      int count = level.getNumPartitions();
      int fanIn =
          Math.min(
              DIRECT_VALUES,
              Math.max((int) Math.ceil(Math.sqrt(count)), (count + driverFanIn - 1) / driverFanIn));
      level =
          JavaPairRDD.fromJavaRDD(
                  level.mapPartitionsWithIndex(
                      (index, own) -> List.of(new Tuple2<>((long) index, own.next())).iterator(),
                      false))
              .repartitionAndSortWithinPartitions(
                  new GroupPartitioner((count + fanIn - 1) / fanIn, fanIn))
              .values()
              .mapPartitions(
                  own -> List.of(new Envelope<>(fold(own, merge).orElseThrow())).iterator());
    }
    return fold(level.collect().iterator(), merge);
  }

  static <T> Optional<T> fold(Iterator<Envelope<T>> values, Merge<T> merge) {
    T merged = null;
    while (values.hasNext()) {
      merged =
          merged == null ? values.next().content() : merge.apply(merged, values.next().content());
    }
    return Optional.ofNullable(merged);
  }
}
