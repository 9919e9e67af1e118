package proxfit.internal.math.block;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Random access to the rows of several blocks. */
public final class BlockList {
  private final List<Block> blocks = new ArrayList<>();
  private final long[] starts;
  private @Nullable BlockBuilder builder;

  public BlockList(Iterator<Block> source) {
    source.forEachRemaining(
        block -> {
          if (block.rows() > 0) {
            blocks.add(block);
          }
        });
    starts = new long[blocks.size() + 1];
    for (int b = 0; b < blocks.size(); b++) {
      starts[b + 1] = starts[b] + blocks.get(b).rows();
    }
  }

  public long rows() {
    return starts[blocks.size()];
  }

  /** Copies these rows, in the given order, into one block, which holds until the next call. */
  public Block select(long[] rows) {
    builder = builder == null ? new BlockBuilder(blocks.get(0).columns(), rows.length) : builder;
    for (long row : rows) {
      int found = Arrays.binarySearch(starts, row);
      int b = found >= 0 ? found : -found - 2;
      builder.add(blocks.get(b), (int) (row - starts[b]));
    }
    return builder.lend();
  }
}
