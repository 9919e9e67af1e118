package proxfit.internal.spark;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.storage.BlockManager;
import org.apache.spark.storage.RDDBlockId;
import org.apache.spark.storage.StorageLevel;
import org.apache.spark.util.KnownSizeEstimation;
import org.jspecify.annotations.Nullable;

/**
 * Caches large elements. Spark weighs a partition only at every sixteenth element, and sixteen for
 * each task could fill a small heap.
 */
public final class Caches {
  /** An element counts once for so many bytes. */
  private static final long WEIGHED_BYTES = 2 << 20;

  /**
   * Spark would walk through all of an element's objects, again and again, which took a seventh of
   * a wide fit.
   */
  @DefaultSerializer(JavaSerializer.class)
  private static final class Weighed<T> extends Serialized<T> implements KnownSizeEstimation {
    private final long bytes;

    Weighed(T content, long bytes) {
      super(content);
      this.bytes = bytes;
    }

    @Override
    public long estimatedSize() {
      return bytes;
    }
  }

  private Caches() {}

  /** For a shuffle, whose sorter weighs what it holds as a cache does. */
  static <T> Serialized<T> weighed(T content, long bytes) {
    return new Weighed<>(content, bytes);
  }

  /** In memory as far as it goes and on disk beyond, with empty elements after each large one. */
  public static <T> JavaRDD<Serialized<T>> padded(
      JavaRDD<T> elements, String name, Function<T, Long> weigh, Function<T, T> empty) {
    FlatMapFunction<T, Serialized<T>> pad =
        element -> {
          long bytes = weigh.call(element);
          List<Serialized<T>> padded = new ArrayList<>(List.of(new Weighed<>(element, bytes)));
          int copies = (int) Math.min(15, bytes / WEIGHED_BYTES);
          padded.addAll(Collections.nCopies(copies, new Weighed<>(empty.call(element), 0)));
          return padded.iterator();
        };
    return elements.flatMap(pad).setName(name).persist(StorageLevel.MEMORY_AND_DISK());
  }

  /**
   * The last reading of a cache, which frees each partition once it is read. Spark would write it
   * to disk to make room for what is made from it.
   */
  public static <T> JavaRDD<T> consuming(JavaRDD<?> cache, JavaRDD<T> made) {
    int id = cache.id();
    return made.mapPartitionsWithIndex(
        (partition, own) ->
            new LazyIteratorChain<T>() {
              @Override
              protected @Nullable Iterator<T> nextIterator(int count) {
                BlockManager store = SparkEnv.get().blockManager();
                RDDBlockId read = new RDDBlockId(id, partition);
                if (count > 1 && store.getStatus(read).isDefined()) {
                  store.removeBlock(read, true);
                }
                return count > 1 ? null : own;
              }
            },
        false);
  }

  /** For Kryo's registration. */
  public static Class<?> elementClass() {
    return Weighed.class;
  }
}
