package proxfit.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.UnaryOperator;
import proxfit.internal.data.Block;
import proxfit.internal.data.BlockBuilder;
import proxfit.internal.data.Blocks;

/** Selects or rewrites a partition's rows as they stream past. */
public interface RowFilter extends Serializable {
  RowFilter NONE = (partition, blocks) -> blocks;

  /** Blocks may come out empty. */
  Iterator<Block> apply(int partition, Iterator<Block> blocks);

  default RowFilter then(RowFilter next) {
    return (partition, blocks) -> next.apply(partition, apply(partition, blocks));
  }

  private static int firstAtOrAfter(long[] sorted, long value) {
    int found = Arrays.binarySearch(sorted, value);
    while (found > 0 && sorted[found - 1] == value) {
      found--;
    }
    return found >= 0 ? found : -found - 1;
  }

  static RowFilter columns(int[] columns) {
    return (partition, blocks) -> Blocks.map(blocks, block -> Blocks.selectColumns(block, columns));
  }

  /**
   * Keeps the rows with these numbers, which are sorted and may repeat.
   *
   * @param firstRows the number of each partition's first row
   */
  static RowFilter rows(long[] rows, long[] firstRows) {
    return (partition, blocks) ->
        Blocks.map(
            blocks,
            new UnaryOperator<Block>() {
              private long first = firstRows[partition];
              private int next = firstAtOrAfter(rows, first);

              @Override
              public Block apply(Block block) {
                int from = next;
                while (next < rows.length && rows[next] < first + block.rows()) {
                  next++;
                }
                BlockBuilder builder = new BlockBuilder(block.columns(), next - from);
                for (int i = from; i < next; i++) {
                  builder.add(block, (int) (rows[i] - first));
                }
                first += block.rows();
                return builder.build();
              }
            });
  }
}
