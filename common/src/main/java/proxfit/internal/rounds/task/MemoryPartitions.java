package proxfit.internal.rounds.task;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;

/** Rounds on partitions in this JVM. Large ones run side by side; answers still merge in order. */
public final class MemoryPartitions implements Partitions {
  private static final long PARALLEL_ENTRIES = 100_000;

  private final List<List<Block>> partitions;
  private final int threads;

  public MemoryPartitions(List<List<Block>> partitions) {
    this.partitions = partitions;
    Stream<Block> blocks = partitions.stream().flatMap(List::stream);
    long entries = blocks.mapToLong(block -> block.entries() + 20L * block.rows()).sum();
    threads = entries < PARALLEL_ENTRIES ? 1 : Runtime.getRuntime().availableProcessors();
  }

  /** Copies the rows that pass a filter from any table. */
  public static MemoryPartitions copyOf(Partitions source, RowFilter filter) {
    Map<Integer, ? extends List<Block>> found =
        source.round(new Rows.Filtered<>(filter, new CollectTask())).orElseGet(TreeMap::new);
    return new MemoryPartitions(
        IntStream.range(0, source.count())
            .<List<Block>>mapToObj(
                p -> found.containsKey(p) ? requireNonNull(found.get(p)) : List.of())
            .toList());
  }

  long[] partitionRows() {
    return partitions.stream()
        .mapToLong(own -> own.stream().mapToLong(Block::rows).sum())
        .toArray();
  }

  public Iterator<Block> blocks() {
    return partitions.stream().flatMap(List::stream).iterator();
  }

  @Override
  public int count() {
    return partitions.size();
  }

  @Override
  public <A extends Serializable> Optional<A> round(Task<A> task) {
    A merged = null;
    // In waves, so that only a few large answers are alive at a time. Small ones need not wait for
    // each other.
    boolean isSmall = task.answerBytes() != Task.UNKNOWN_BYTES && task.answerBytes() < 1 << 20;
    int waveSize = isSmall ? 8 * threads : threads;
    for (int first = 0; first < count(); first += waveSize) {
      IntStream wave =
          IntStream.range(first, Math.min(count(), first + waveSize))
              .filter(p -> !partitions.get(p).isEmpty());
      IntStream places = threads > 1 && count() > 1 ? wave.parallel() : wave;
      for (A answer : places.mapToObj(p -> task.run(p, partitions.get(p).iterator())).toList()) {
        merged = merged == null ? answer : task.merge(merged, answer);
      }
    }
    return Optional.ofNullable(merged);
  }

  @Override
  public <S extends Serializable> Chain<S> chain(RowFilter filter) {
    Map<Integer, S> kept = new ConcurrentHashMap<>();
    return new Chain<>() {
      @Override
      public <A extends Serializable> Optional<A> round(Link<S, A> link) {
        return MemoryPartitions.this.round(new Rows.Filtered<>(filter, new Keeping<>(link, kept)));
      }

      @Override
      public void close() {
        kept.clear();
      }
    };
  }

  private record Keeping<S extends Serializable, A extends Serializable>(
      Chain.Link<S, A> link, Map<Integer, S> kept) implements Task<A> {
    @Override
    public A run(int partition, Iterator<Block> blocks) {
      Chain.Result<S, A> result = link.run(partition, blocks, kept.get(partition));
      kept.put(partition, result.kept());
      return result.answer();
    }

    @Override
    public A merge(A first, A second) {
      return link.merge(first, second);
    }

    @Override
    public String purpose() {
      return link.purpose();
    }

    @Override
    public long answerBytes() {
      return UNKNOWN_BYTES;
    }
  }

  @Override
  public Partitions rewritten(RowFilter filter) {
    return new MemoryPartitions(
        Lists.generate(count(), p -> Blocks.listOf(filter.apply(p, partitions.get(p).iterator()))));
  }

  @Override
  public Partitions sample(RowFilter filter) {
    return rewritten(filter);
  }

  @Override
  public Partitions joined(int[] firsts) {
    IntFunction<List<Block>> join =
        p -> partitions.subList(firsts[p], firsts[p + 1]).stream().flatMap(List::stream).toList();
    return new MemoryPartitions(Lists.generate(firsts.length - 1, join));
  }

  @Override
  public Partitions redistributed(Routing routing) {
    List<List<Block>> pieces =
        Stream.<List<Block>>generate(ArrayList::new).limit(routing.targets()).toList();
    for (int p = 0; p < count(); p++) {
      routing
          .split(p, partitions.get(p).iterator())
          .forEachRemaining(
              split -> split.forEach(piece -> pieces.get(piece.target()).add(piece.rows())));
    }
    return new MemoryPartitions(
        Lists.map(pieces, own -> Blocks.listOf(routing.arrangement().of(own.iterator()))));
  }

  @Override
  public Partitions dealt(BlockDeal deal) {
    List<SortedMap<Integer, long[]>> pieces =
        Lists.map(partitions, own -> deal.split(deal.keys(own.iterator())));
    List<List<Deal.Hand>> hands =
        Lists.generate(
            deal.buckets(),
            b -> deal.deal(b, Lists.map(pieces, own -> own.getOrDefault(b, new long[0]))));
    return new MemoryPartitions(
        Lists.generate(
            count(),
            p ->
                Blocks.listOf(
                    deal.assign(
                        partitions.get(p).iterator(),
                        Deal.Hand.of(Lists.map(hands, bucket -> bucket.get(p)))))));
  }

  @Override
  public Partitions collected() {
    return this;
  }

  @Override
  public boolean isRemote() {
    return false;
  }
}
