package proxfit.internal.spark;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.storage.StorageLevel;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;
import scala.Tuple2;

/**
 * Reduces one value from each partition in the partitions' order, so that sums round alike in every
 * run. Spark's own reductions take the order of arrival.
 *
 * <p>No job brings the driver more than a budget of bytes, unless one value alone is larger.
 */
public final class InOrder {
  /** The driver takes this many values directly; more go through a tree first. */
  private static final int DIRECT_VALUES = 256;

  /** The same for their bytes, which the driver holds all at once. */
  private static final long DIRECT_BYTES = 256L << 20;

  /** The same for a task of the tree, beside which others run. */
  private static final long MERGED_BYTES = 32L << 20;

  /** Joins the values of neighbouring partitions. */
  public interface Merge<T> extends java.util.function.BinaryOperator<T>, Serializable {}

  private InOrder() {}

  /** Half of Spark's limit leaves room for what a task sends beside its value. */
  private static long budget(SparkContext context) {
    long limit = context.conf().getSizeAsBytes("spark.driver.maxResultSize", "1g");
    return limit > 0 ? Math.min(DIRECT_BYTES, limit / 2) : DIRECT_BYTES;
  }

  /** How many values of this size the driver takes directly. */
  static int driverFanIn(SparkContext context, long bytes) {
    return (int) Math.max(1, Math.min(DIRECT_VALUES, budget(context) / Math.max(1, bytes)));
  }

  /** For values of any size. */
  public static <T> Optional<T> reduce(String purpose, JavaRDD<T> values, Merge<T> merge) {
    return Jobs.described(values.context(), purpose, () -> measured(values, merge, true));
  }

  /** All elements, in order. */
  public static <T> List<T> collect(JavaRDD<T> elements) {
    JavaRDD<List<T>> lists =
        elements.mapPartitions(own -> List.of(IteratorUtils.toList(own)).iterator());
    Merge<List<T>> append =
        (first, second) -> {
          first.addAll(second);
          return first;
        };
    return measured(lists, append, false).orElse(List.of());
  }

  /** One partition's elements. */
  public static <T> List<T> partition(JavaRDD<T> elements, int index) {
    return elements
        .mapPartitions(own -> List.of(new Serialized<>(IteratorUtils.toList(own))).iterator())
        .collectPartitions(new int[] {index})[0]
        .get(0)
        .content();
  }

  /** For values of a known size. */
  static <T> Optional<T> reduce(JavaRDD<T> values, Merge<T> merge, long bytes) {
    JavaRDD<T> level = values;
    while (level.getNumPartitions() > driverFanIn(values.context(), bytes)) {
      level = merged(serialised(level), merge, bytes);
    }
    return fold(level.map(Serialized::new).collect().iterator(), merge);
  }

  /**
   * A value that exceeds its share of the budget stays on its executor, which sends its size. The
   * sizes then decide between a tree and several jobs.
   *
   * @param shrinks whether merged values are smaller than their parts together
   */
  static <T> Optional<T> measured(JavaRDD<T> values, Merge<T> merge, boolean shrinks) {
    int count = values.getNumPartitions();
    long budget = budget(values.context());
    JavaRDD<byte[]> stored = serialised(values).persist(StorageLevel.MEMORY_AND_DISK());
    try {
      Function<byte[], Tuple2<Integer, byte[]>> ifSmall =
          bytes ->
              new Tuple2<>(
                  bytes.length, (long) bytes.length * count <= budget ? bytes : new byte[0]);
      List<Tuple2<Integer, byte[]>> sent = stored.map(ifSmall).collect();
      if (shrinks && count > 1 && sent.stream().mapToLong(Tuple2::_1).sum() > budget) {
        long largest = sent.stream().mapToLong(Tuple2::_1).max().orElseThrow();
        return measured(merged(stored, merge, largest), merge, true);
      }
      return fold(inWaves(stored, sent, budget), merge);
    } finally {
      Jobs.release(values.context(), () -> stored.unpersist(false));
    }
  }

  /** The values that were sent, and the others as they are needed, a budget at a time. */
  private static <T> Iterator<Serialized<T>> inWaves(
      JavaRDD<byte[]> stored, List<Tuple2<Integer, byte[]>> sent, long budget) {
    Map<Integer, byte[]> fetched = new HashMap<>();
    return Blocks.map(
        IntStream.range(0, sent.size()).iterator(),
        partition -> {
          if (sent.get(partition)._2().length == 0 && fetched.isEmpty()) {
            long[] bytes = {0};
            int[] wave =
                IntStream.range(partition, sent.size())
                    .filter(p -> sent.get(p)._2().length == 0)
                    .takeWhile(p -> (bytes[0] += sent.get(p)._1()) <= budget || p == partition)
                    .toArray();
            List<byte[]>[] values = stored.collectPartitions(wave);
            IntStream.range(0, wave.length).forEach(w -> fetched.put(wave[w], values[w].get(0)));
          }
          return Serialized.<T>of(
              Objects.requireNonNullElse(fetched.remove(partition), sent.get(partition)._2()));
        });
  }

  private static <T> JavaRDD<byte[]> serialised(JavaRDD<T> values) {
    return values.map(value -> new Serialized<>(value).toBytes());
  }

  /** One level of a tree, for values of up to so many bytes. A task holds all that it merges. */
  private static <T> JavaRDD<T> merged(JavaRDD<byte[]> values, Merge<T> merge, long bytes) {
    int count = values.getNumPartitions();
    double wanted =
        Math.max(Math.sqrt(count), (double) count / driverFanIn(values.context(), bytes));
    long room = Math.min(DIRECT_VALUES, MERGED_BYTES / Math.max(1, bytes));
    int fanIn = (int) Math.max(2, Math.min(Math.ceil(wanted), (double) room));
    JavaRDD<Tuple2<Long, byte[]>> numbered =
        values.mapPartitionsWithIndex(
            (index, own) -> List.of(new Tuple2<>((long) index, own.next())).iterator(), false);
    return JavaPairRDD.fromJavaRDD(numbered)
        .repartitionAndSortWithinPartitions(
            new GroupPartitioner((count + fanIn - 1) / fanIn, fanIn))
        .values()
        .map(Serialized::<T>of)
        .mapPartitions(own -> List.of(fold(own, merge).orElseThrow()).iterator());
  }

  static <T> Optional<T> fold(Iterator<Serialized<T>> values, Merge<T> merge) {
    T merged = null;
    while (values.hasNext()) {
      merged =
          merged == null ? values.next().content() : merge.apply(merged, values.next().content());
    }
    return Optional.ofNullable(merged);
  }

  /** All elements, with one partition's in the driver at a time. */
  public static <T> Iterator<T> byPartition(JavaRDD<T> elements) {
    return Lists.flatten(
        IntStream.range(0, elements.getNumPartitions()).iterator(),
        index -> partition(elements, index).iterator());
  }
}
