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
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;

/** Rounds on partitions in this JVM. Large ones run side by side; answers still merge in order. */
public final class MemoryPartitions implements Partitions {
  private static final long PARALLEL_ENTRIES = 100_000;

  private final List<List<Block>> partitions;
  private final int threads;

  public MemoryPartitions(List<List<Block>> partitions) {
    this.partitions = partitions;
    long entries =
        partitions.stream()
            .flatMap(List::stream)
            .mapToLong(block -> block.entries() + 20L * block.rows())
            .sum();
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
    int waveSize =
        task.answerBytes() != Task.UNKNOWN_BYTES && task.answerBytes() < 1 << 20
            ? 8 * threads
            : threads;
    for (int first = 0; first < count(); first += waveSize) {
      IntStream wave =
          IntStream.range(first, Math.min(count(), first + waveSize))
              .filter(p -> !partitions.get(p).isEmpty());
      for (A answer :
          (threads > 1 && count() > 1 ? wave.parallel() : wave)
              .mapToObj(p -> task.run(p, partitions.get(p).iterator()))
              .toList()) {
        merged = merged == null ? answer : task.merge(merged, answer);
      }
    }
    return Optional.ofNullable(merged);
  }

  @Override
  public Partitions rewritten(RowFilter filter) {
    return new MemoryPartitions(
        IntStream.range(0, count())
            .mapToObj(p -> Blocks.listOf(filter.apply(p, partitions.get(p).iterator())))
            .toList());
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
        pieces.stream().map(own -> Blocks.listOf(Blocks.repack(own.iterator()))).toList());
  }

  @Override
  public Partitions dealt(Folds folds) {
    List<SortedMap<Integer, long[]>> pieces =
        partitions.stream().map(own -> folds.split(folds.keys(own.iterator()))).toList();
    List<List<Deal.Hand>> hands =
        IntStream.range(0, folds.buckets())
            .mapToObj(
                b ->
                    folds.deal(
                        b, pieces.stream().map(own -> own.getOrDefault(b, new long[0])).toList()))
            .toList();
    return new MemoryPartitions(
        IntStream.range(0, count())
            .mapToObj(
                p ->
                    Blocks.listOf(
                        folds.assign(
                            partitions.get(p).iterator(),
                            Deal.Hand.of(hands.stream().map(bucket -> bucket.get(p)).toList()))))
            .toList());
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
