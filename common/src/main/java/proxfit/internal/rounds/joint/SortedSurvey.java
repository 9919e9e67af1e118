package proxfit.internal.rounds.joint;

import java.io.Serializable;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/** What the sorted partitions turned out to hold. */
public record SortedSurvey(TreeMap<Integer, Long> rows, BitSet varying, List<End> ends)
    implements Serializable {
  /** A first or last row, if there are strata. */
  record End(long stratum, Block row) implements Serializable {}

  /** One round. */
  public static SortedSurvey of(Rows sorted, EventKeys keys) {
    return sorted.round(new Survey(keys));
  }

  public long[] partitionRows(int partitions) {
    return IntStream.range(0, partitions).mapToLong(p -> rows.getOrDefault(p, 0L)).toArray();
  }

  /**
   * The columns that never differ within a stratum, and so have no effect that the rows could show.
   */
  public int[] constantInStrata(int columns) {
    return Vec.indicesWhere(ends.isEmpty() ? 0 : columns, j -> !varying.get(j));
  }

  private static void markDifferences(RowView one, RowView other, BitSet varying) {
    for (int a = 0, b = 0; a < one.length() || b < other.length(); ) {
      int first = a < one.length() ? one.index(a) : Integer.MAX_VALUE;
      int second = b < other.length() ? other.index(b) : Integer.MAX_VALUE;
      if ((first <= second ? one.value(a++) : 0) != (second <= first ? other.value(b++) : 0)) {
        varying.set(Math.min(first, second));
      }
    }
  }

  private record Survey(EventKeys keys) implements Task<SortedSurvey> {
    @Override
    public SortedSurvey run(int partition, Iterator<Block> blocks) {
      Block block = blocks.next();
      BitSet varying = new BitSet();
      TreeMap<Integer, Long> rows = new TreeMap<>(Map.of(partition, (long) block.rows()));
      if (keys.stratum() < 0) {
        return new SortedSurvey(rows, varying, List.of());
      }
      long[] strata = keys.strata(block);
      RowView one = new RowView();
      RowView other = new RowView();
      for (int i = 1; i < strata.length && varying.nextClearBit(0) < block.columns(); i++) {
        if (strata[i] == strata[i - 1]) {
          markDifferences(block.row(i, one), block.row(i - 1, other), varying);
        }
      }
      return new SortedSurvey(
          rows,
          varying,
          IntStream.of(0, strata.length - 1)
              .mapToObj(i -> new End(strata[i], Blocks.picked(block, new int[] {i})))
              .toList());
    }

    @Override
    public SortedSurvey merge(SortedSurvey first, SortedSurvey second) {
      first.rows.putAll(second.rows);
      first.varying.or(second.varying);
      if (first.ends.isEmpty()) {
        return first;
      }
      if (first.ends.get(1).stratum == second.ends.get(0).stratum) {
        markDifferences(
            first.ends.get(1).row.row(0, new RowView()),
            second.ends.get(0).row.row(0, new RowView()),
            first.varying);
      }
      return new SortedSurvey(
          first.rows, first.varying, List.of(first.ends.get(0), second.ends.get(1)));
    }

    @Override
    public String purpose() {
      return "the sorted rows' numbers";
    }

    @Override
    public long answerBytes() {
      return UNKNOWN_BYTES;
    }
  }
}
