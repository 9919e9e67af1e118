package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.Iterator;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Vec;

/** Selects or rewrites a partition's rows as they stream past. */
public interface RowFilter extends Serializable {
  RowFilter NONE = partition -> block -> block;

  /** The function of one partition's blocks, in their order. Blocks may come out empty. */
  UnaryOperator<Block> open(int partition);

  default Iterator<Block> apply(int partition, Iterator<Block> blocks) {
    return Blocks.map(blocks, open(partition));
  }

  default RowFilter then(RowFilter next) {
    return partition -> {
      UnaryOperator<Block> first = open(partition);
      UnaryOperator<Block> second = next.open(partition);
      return block -> second.apply(first.apply(block));
    };
  }

  /** Subtracts a shift from each column; most are zero. */
  static RowFilter less(double[] shifts) {
    int[] columns = Vec.indicesWhere(shifts.length, j -> shifts[j] != 0);
    double[] own = Vec.gather(shifts, columns);
    return columns.length == 0
        ? NONE
        : partition -> block -> Blocks.shiftColumns(block, columns, own);
  }

  /** A copy of one in so many of a partition's tiles, from its first. */
  static RowFilter thinned(int thinning) {
    return partition -> {
      long[] tiles = {0};
      return block -> {
        IntStream.Builder picked = IntStream.builder();
        int length = block.tileRows();
        for (int from = 0; from < block.rows(); from += length) {
          if (tiles[0]++ % thinning == 0) {
            IntStream.range(from, Math.min(block.rows(), from + length)).forEach(picked);
          }
        }
        return Blocks.copy(block, picked.build().toArray());
      };
    };
  }

  static RowFilter columns(int[] columns) {
    return partition -> block -> Blocks.selectColumns(block, columns);
  }

  /**
   * Keeps the rows with these numbers, which are sorted and may repeat.
   *
   * @param firstRows the number of each partition's first row
   */
  static RowFilter rows(long[] rows, long[] firstRows) {
    return partition ->
        new UnaryOperator<Block>() {
          private long first = firstRows[partition];
          private int next = Vec.firstAtOrAfter(rows, first);

          @Override
          public Block apply(Block block) {
            int from = next;
            while (next < rows.length && rows[next] < first + block.rows()) {
              next++;
            }
            long offset = first;
            int[] picked = Vec.indices(next - from, i -> (int) (rows[from + i] - offset));
            first += block.rows();
            return Blocks.picked(block, picked);
          }
        };
  }
}
