package proxfit.internal.spark;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.rounds.task.Chain;
import proxfit.internal.rounds.task.RowFilter;
import scala.Tuple2;

/**
 * What partitions keep between rounds is a cached RDD, made from that of the round before. So
 * Spark's lineage restores it after a lost executor, and the messages live until the chain closes.
 */
final class SparkChain<S extends Serializable> implements Chain<S> {
  /**
   * A task carries its lineage up to the last shuffle, and Java serialises that recursively. So
   * there is one after every so many rounds.
   */
  private static final int ROUNDS_PER_STAGE = 25;

  private final JavaRDD<Serialized<Block>> blocks;
  private final long[] fingerprints;
  private final RowFilter filter;
  private final AtomicLong rounds;
  private final List<Broadcast<?>> messages = new ArrayList<>();
  private @Nullable JavaRDD<?> cache;

  /** One element in each partition that has rows. */
  private JavaRDD<Serialized<S>> kept;

  SparkChain(
      JavaRDD<Serialized<Block>> blocks, long[] fingerprints, RowFilter filter, AtomicLong rounds) {
    this.blocks = blocks;
    this.fingerprints = fingerprints;
    this.filter = filter;
    this.rounds = rounds;
    kept = context().parallelize(List.of(), blocks.getNumPartitions());
  }

  private JavaSparkContext context() {
    return JavaSparkContext.fromSparkContext(blocks.context());
  }

  private record Message<S extends Serializable, A extends Serializable>(
      RowFilter filter, long[] fingerprints, Link<S, A> link) implements Serializable {
    Iterator<Serialized<Result<S, A>>> run(
        Iterator<Serialized<Block>> stored, Iterator<Serialized<S>> kept) {
      int partition = TaskContext.getPartitionId();
      // First, since restoring it reads the blocks too.
      S own = kept.hasNext() ? kept.next().content() : null;
      CheckedBlocks rows = new CheckedBlocks(stored, partition, fingerprints);
      List<Serialized<Result<S, A>>> result =
          rows.hasNext()
              ? List.of(new Serialized<>(link.run(partition, filter.apply(partition, rows), own)))
              : List.of();
      long unused = rows.finish();
      return result.iterator();
    }
  }

  @Override
  public <A extends Serializable> Optional<A> round(Link<S, A> link) {
    Broadcast<Serialized<Message<S, A>>> message =
        context().broadcast(new Serialized<>(new Message<>(filter, fingerprints, link)));
    messages.add(message);
    JavaRDD<?> earlier = cache;
    JavaRDD<Serialized<Result<S, A>>> results =
        blocks
            .zipPartitions(kept, (stored, own) -> message.value().content().run(stored, own))
            .setName("proxfit multipliers")
            .persist(StorageLevel.MEMORY_AND_DISK());
    cache = results;
    JavaRDD<List<A>> answers =
        results.mapPartitions(
            own ->
                List.of(own.hasNext() ? List.of(own.next().content().answer()) : List.<A>of())
                    .iterator());
    InOrder.Merge<List<A>> merge =
        (first, second) ->
            first.isEmpty()
                ? second
                : second.isEmpty()
                    ? first
                    : List.of(message.value().content().link.merge(first.get(0), second.get(0)));
    try {
      Optional<List<A>> merged =
          InOrder.reduce(
              "round " + rounds.incrementAndGet() + ", " + link.purpose(), answers, merge);
      kept = results.map(result -> new Serialized<>(result.content().kept()));
      kept = messages.size() % ROUNDS_PER_STAGE == 0 ? shuffled(kept) : kept;
      message.unpersist(false);
      return merged.flatMap(own -> own.stream().findFirst());
    } finally {
      release(earlier);
    }
  }

  private static <T> JavaRDD<T> shuffled(JavaRDD<T> values) {
    return values
        .mapToPair(value -> new Tuple2<>((long) TaskContext.getPartitionId(), value))
        .partitionBy(new GroupPartitioner(values.getNumPartitions(), 1))
        .values();
  }

  private void release(@Nullable JavaRDD<?> stored) {
    if (stored != null) {
      Jobs.release(blocks.context(), () -> stored.unpersist(false));
    }
  }

  @Override
  public void close() {
    release(cache);
    Jobs.release(blocks.context(), () -> messages.forEach(Broadcast::destroy));
  }
}
