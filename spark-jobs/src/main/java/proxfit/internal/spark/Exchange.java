package proxfit.internal.spark;

import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.memory.MemoryManager;
import org.apache.spark.storage.BlockStatus;
import org.apache.spark.storage.RDDBlockId;
import org.apache.spark.storage.StorageLevel;
import proxfit.internal.math.block.Block;
import proxfit.internal.rounds.task.Routing;
import proxfit.internal.rounds.task.Routing.Piece;
import scala.Option;
import scala.Tuple2;

/** Takes pieces of blocks to their targets. Both ways give each target the same, in one order. */
final class Exchange {
  /** A smaller table is shuffled in less time than a further job takes. */
  private static final long FEWEST_BYTES = 64 << 20;

  /** In memory each target looks through all partitions, which costs their number squared. */
  private static final int MOST_PARTITIONS = 128;

  /** Late entries double the pieces and what is made of them, and the old cache makes room. */
  private static final int FREE_COPIES = 3;

  private Exchange() {}

  static JavaRDD<Block> shuffled(JavaRDD<List<Piece>> splits, Routing routing) {
    long rows = routing.rows();
    JavaRDD<Tuple2<Long, Serialized<Block>>> pieces =
        splits.flatMap(
            split ->
                split.stream()
                    .map(
                        piece ->
                            new Tuple2<>(
                                piece.target() * rows + piece.firstSourceRow(),
                                Caches.weighed(piece.rows(), piece.rows().bytes())))
                    .iterator());
    return arranged(
        JavaPairRDD.fromJavaRDD(pieces)
            .repartitionAndSortWithinPartitions(new GroupPartitioner(routing.targets(), rows))
            .values()
            .map(Serialized::content),
        routing);
  }

  /** With a local master, a shuffle would write to disk what the same JVM reads back. */
  static boolean paysInMemory(JavaRDD<?> cache, int targets) {
    if (!cache.context().isLocal()
        || Math.max(targets, cache.getNumPartitions()) > MOST_PARTITIONS) {
      return false;
    }
    long bytes = 0;
    for (int p = 0; p < cache.getNumPartitions(); p++) {
      Option<BlockStatus> status =
          SparkEnv.get().blockManager().getStatus(new RDDBlockId(cache.id(), p));
      if (status.isEmpty() || status.get().diskSize() > 0) {
        return false;
      }
      bytes += status.get().memSize();
    }
    MemoryManager memory = SparkEnv.get().memoryManager();
    return bytes >= FEWEST_BYTES
        && FREE_COPIES * bytes <= memory.maxOnHeapStorageMemory() - memory.storageMemoryUsed();
  }

  /** A cache of the pieces, which the caller fills and releases. */
  static JavaRDD<Serialized<List<Piece>>> held(JavaRDD<List<Piece>> splits) {
    return splits
        .map(
            split ->
                Caches.weighed(split, split.stream().mapToLong(own -> own.rows().bytes()).sum()))
        .setName("proxfit pieces")
        .persist(StorageLevel.MEMORY_AND_DISK());
  }

  static JavaRDD<Block> picked(JavaRDD<Serialized<List<Piece>>> held, Routing routing) {
    List<Integer> targets = IntStream.range(0, routing.targets()).boxed().toList();
    return arranged(
        JavaSparkContext.fromSparkContext(held.context())
            .parallelize(targets, targets.size())
            .cartesian(Neighbours.joined(held, new int[] {0, held.getNumPartitions()}))
            .flatMap(
                pair ->
                    pair._2().content().stream()
                        .filter(piece -> piece.target() == pair._1())
                        .map(Piece::rows)
                        .iterator()),
        routing);
  }

  private static JavaRDD<Block> arranged(JavaRDD<Block> pieces, Routing routing) {
    return pieces.mapPartitions(own -> routing.arrangement().of(own));
  }
}
