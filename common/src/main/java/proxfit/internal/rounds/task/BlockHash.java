package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.Arrays;
import proxfit.internal.math.block.Block;

/**
 * A hash of a block's rows, whose sum over a table depends on neither their order nor their blocks.
 */
public interface BlockHash extends Serializable {
  BlockHash CONTENT = block -> Arrays.stream(block.hashes()).sum();

  long of(Block block);
}
