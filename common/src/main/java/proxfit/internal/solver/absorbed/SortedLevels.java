package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * Spares a shuffle for a table that is sorted by the local factor, as panels often are. Only the
 * levels that the ends of blocks and partitions cut have to be put together.
 *
 * @param given by partition, its first rows that another one takes
 * @param taken by partition, the rows that it takes
 */
record SortedLevels(
    Grouping local,
    long[] partitionRows,
    Map<Integer, Integer> given,
    Map<Integer, List<Block>> taken)
    implements RowFilter {
  /** Each partition's first level goes through the driver, if it has no more rows than these. */
  private static final int MOST_MOVED_ROWS = 256;

  /** Empty unless the table is sorted. */
  static Optional<RowFilter> of(Rows table, Grouping local) {
    List<Span> spans = table.round(new Spans(local));
    if (!spans.stream().allMatch(Span::usable)) {
      return Optional.empty();
    }
    spans.sort(Comparator.comparingLong(Span::first).thenComparingLong(Span::last));
    SortedLevels moves =
        new SortedLevels(local, table.partitionRows(), new HashMap<>(), new HashMap<>());
    Span owner = spans.get(0);
    for (Span next : spans.subList(1, spans.size())) {
      if (next.first < owner.last) {
        return Optional.empty();
      }
      if (next.first == owner.last) {
        moves.given.put(next.partition, next.head.stream().mapToInt(Block::rows).sum());
        moves.taken.computeIfAbsent(owner.partition, none -> new ArrayList<>()).addAll(next.head);
      }
      owner = next.last > owner.last ? next : owner;
    }
    return Optional.of(moves);
  }

  /** Each block hands its last level on to the next. */
  @Override
  public UnaryOperator<Block> open(int partition) {
    List<Block> waiting = new ArrayList<>();
    long[] seen = {0};
    return block -> {
      if (block.rows() == 0) {
        return block;
      }
      int from =
          (int) Vec.clip((double) (given.getOrDefault(partition, 0) - seen[0]), 0, block.rows());
      seen[0] += block.rows();
      boolean isLast = seen[0] == partitionRows[partition];
      int[] runs = local.runs(block);
      int cut = isLast ? block.rows() : Math.max(from, runs[runs.length - 2]);
      Block whole = range(block, from, cut);
      if (cut > from || isLast) {
        whole =
            Blocks.joined(
                Lists.concat(
                    waiting,
                    List.of(whole),
                    isLast ? taken.getOrDefault(partition, List.of()) : List.of()));
        waiting.clear();
      }
      waiting.add(range(block, cut, block.rows()));
      return whole;
    };
  }

  private static Block range(Block block, int from, int to) {
    return Blocks.copy(block, IntStream.range(from, to).toArray());
  }

  /**
   * One partition's first and last keys, and the rows of its first level.
   *
   * @param usable whether its keys increase, and that level is small
   */
  private record Span(int partition, long first, long last, List<Block> head, boolean usable)
      implements Serializable {}

  private record Spans(Grouping local) implements Task<ArrayList<Span>> {
    @Override
    public ArrayList<Span> run(int partition, Iterator<Block> blocks) {
      List<Block> head = new ArrayList<>();
      long first = 0;
      long last = Long.MIN_VALUE;
      int moved = 0;
      boolean usable = true;
      while (usable && blocks.hasNext()) {
        Block block = blocks.next();
        long[] keys = local.keys(block);
        first = moved == 0 && keys.length > 0 ? keys[0] : first;
        for (long key : keys) {
          usable &= key >= last;
          last = key;
        }
        int own = keys.length > 0 && keys[0] == first ? local.runs(block)[1] : 0;
        moved += own;
        usable &= moved <= MOST_MOVED_ROWS;
        if (usable && own > 0) {
          head.add(range(block, 0, own));
        }
      }
      return new ArrayList<>(
          moved == 0 ? List.of() : List.of(new Span(partition, first, last, head, usable)));
    }

    @Override
    public ArrayList<Span> merge(ArrayList<Span> first, ArrayList<Span> second) {
      first.addAll(second);
      return first;
    }

    @Override
    public String purpose() {
      return "whether the levels are sorted";
    }

    @Override
    public long answerBytes() {
      return ROWS;
    }
  }
}
