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

  private int blockOf(long row) {
    int found = Arrays.binarySearch(starts, row);
    return found >= 0 ? found : -found - 2;
  }

  public Cursor cursor() {
    return new Cursor();
  }

  /** One row at a time, for one thread. */
  public final class Cursor {
    private final RowView view = new RowView();
    private int block;
    private int row;

    public void moveTo(long number) {
      block = blockOf(number);
      row = (int) (number - starts[block]);
      blocks.get(block).row(row, view);
    }

    public RowView features() {
      return view;
    }

    public double label() {
      return blocks.get(block).label(row);
    }

    public double weight() {
      return blocks.get(block).weight(row);
    }

    public double offset() {
      return blocks.get(block).offset(row);
    }
  }

  /** Copies these rows, in the given order, into one block, which holds until the next call. */
  public Block select(long[] rows) {
    builder = builder == null ? new BlockBuilder(blocks.get(0).columns(), rows.length) : builder;
    for (long row : rows) {
      int b = blockOf(row);
      builder.add(blocks.get(b), (int) (row - starts[b]));
    }
    return builder.lend();
  }
}
