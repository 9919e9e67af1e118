package proxfit.internal.spark;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.broadcast.Broadcast;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.rounds.task.BlockDeal;
import proxfit.internal.rounds.task.Chain;
import proxfit.internal.rounds.task.Deal;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Routing;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Task;

/** Blocks cached on the executors, in memory as far as it goes and on disk beyond. */
public final class SparkPartitions implements Partitions {
  private final JavaRDD<Serialized<Block>> blocks;
  private final List<Runnable> releases;
  private final AtomicLong rounds;
  private long[] fingerprints = {};
  private Runnable onceCached = () -> {};

  private SparkPartitions(JavaRDD<Block> source, List<Runnable> releases, AtomicLong rounds) {
    this.rounds = rounds;
    org.apache.spark.api.java.function.Function<Block, Block> empty =
        block -> new BlockBuilder(block.columns(), 0).build();
    blocks = Caches.padded(source, "proxfit blocks", Block::bytes, empty);
    this.releases = releases;
    releases.add(this::release);
  }

  /**
   * Runs the work on a cached copy, and releases that and all copies made from it, whatever
   * happens.
   */
  public static <T> T using(JavaRDD<Block> source, Function<Partitions, T> work) {
    return using(source, () -> {}, work);
  }

  /** The same, and tells when the first round has made the copy. */
  public static <T> T using(
      JavaRDD<Block> source, Runnable onceCached, Function<Partitions, T> work) {
    List<Runnable> releases = new CopyOnWriteArrayList<>();
    try {
      SparkPartitions partitions = new SparkPartitions(source, releases, new AtomicLong());
      partitions.onceCached = onceCached;
      return work.apply(partitions);
    } finally {
      Jobs.release(source.context(), () -> releases.forEach(Runnable::run));
    }
  }

  @Override
  public int count() {
    return blocks.getNumPartitions();
  }

  @Override
  public <A extends Serializable> Optional<A> round(Task<A> task) {
    String description = nextRound(task.purpose());
    Supplier<PartitionAnswer<A>> work = () -> SparkRound.run(blocks, fingerprints, task);
    PartitionAnswer<A> answer = Jobs.described(blocks.context(), description, work);

    onceCached.run();
    onceCached = () -> {};
    fingerprints = answer.fingerprints();
    return Optional.ofNullable(answer.value());
  }

  private String nextRound(String purpose) {
    return "round " + rounds.incrementAndGet() + ", " + purpose;
  }

  /** One value or several from each partition, which is checked to have the rows that it had. */
  private <T> JavaRDD<T> read(Function2<Integer, Iterator<Block>, Iterator<T>> reader) {
    long[] expected = fingerprints;
    return blocks.mapPartitionsWithIndex(
        (partition, own) -> reader.call(partition, new CheckedBlocks(own, partition, expected)),
        false);
  }

  @Override
  public <S extends Serializable> Chain<S> chain(RowFilter filter) {
    return new SparkChain<>(blocks, fingerprints, filter, rounds);
  }

  @Override
  public Partitions rewritten(RowFilter filter) {
    return replaceBy(filtered(filter));
  }

  @Override
  public Partitions sample(RowFilter filter) {
    return new SparkPartitions(filtered(filter), releases, rounds);
  }

  private JavaRDD<Block> filtered(RowFilter filter) {
    // Every later task carries the lineage, and a filter may be as large as a network.
    Broadcast<Serialized<RowFilter>> sent =
        JavaSparkContext.fromSparkContext(blocks.context()).broadcast(new Serialized<>(filter));
    releases.add(sent::destroy);
    return read((partition, own) -> sent.value().content().apply(partition, own));
  }

  @Override
  public <T extends Serializable> Iterable<T> keep(BlockFunction<T> function) {
    rounds.incrementAndGet();
    return KeptResults.of(read((partition, own) -> Blocks.map(own, function)));
  }

  @Override
  public void release() {
    blocks.unpersist(false);
  }

  @Override
  public Partitions joined(int[] firsts) {
    return replaceBy(Neighbours.joined(read((partition, own) -> own), firsts));
  }

  @Override
  public Partitions dealt(BlockDeal deal) {
    JavaRDD<Deal.Hand> hands =
        Deals.hands(read((partition, own) -> List.of(deal.keys(own)).iterator()), deal);
    return replaceBy(
        read((partition, own) -> own)
            .zipPartitions(hands, (own, hand) -> deal.assign(own, hand.next())));
  }

  @Override
  public Partitions redistributed(Routing routing) {
    if (!Exchange.paysInMemory(blocks, routing.targets())) {
      return replaceBy(shuffled(routing));
    }
    JavaRDD<Serialized<List<Routing.Piece>>> pieces = Exchange.held(read(routing::split));
    try {
      Jobs.described(blocks.context(), nextRound("splitting the cache"), pieces::count);
      release();
      return replaceBy(Exchange.picked(pieces, routing));
    } finally {
      Jobs.release(blocks.context(), () -> pieces.unpersist(false));
    }
  }

  @Override
  public Partitions routed(Routing routing) {
    Partitions once = new SparkPartitions(shuffled(routing), releases, rounds);
    once.release();
    return once;
  }

  private JavaRDD<Block> shuffled(Routing routing) {
    return Exchange.shuffled(read(routing::split), routing);
  }

  /** The new cache is filled before the old one goes, so that the source is read only once. */
  private Partitions replaceBy(JavaRDD<Block> derived) {
    SparkPartitions next = new SparkPartitions(derived, releases, rounds);
    next.round(new Fill());
    blocks.unpersist(false);
    return next;
  }

  private record Fill() implements Task<Boolean> {
    @Override
    public Boolean run(int partition, Iterator<Block> blocks) {
      return true;
    }

    @Override
    public Boolean merge(Boolean first, Boolean second) {
      return true;
    }

    @Override
    public String purpose() {
      return "rearranging the cache";
    }

    @Override
    public long answerBytes() {
      return 0;
    }
  }

  @Override
  public Partitions collected() {
    Partitions copy = MemoryPartitions.copyOf(this, RowFilter.NONE);
    blocks.unpersist(false);
    return copy;
  }

  @Override
  public long jobs() {
    return rounds.get();
  }

  @Override
  public boolean isRemote() {
    return true;
  }
}
