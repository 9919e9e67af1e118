package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;

/**
 * A hash of a block's rows, whose sum over a table depends on neither their order nor their blocks.
 */
public interface BlockHash extends Serializable {
  BlockHash CONTENT =
      block -> {
        RowView view = new RowView();
        return IntStream.range(0, block.rows()).mapToLong(i -> block.hash(i, view)).sum();
      };

  long of(Block block);
}
