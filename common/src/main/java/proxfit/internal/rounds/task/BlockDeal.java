package proxfit.internal.rounds.task;

import java.util.Arrays;
import java.util.Iterator;
import java.util.function.LongToIntFunction;
import java.util.stream.LongStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Vec;

/** A {@link Deal} whose result the blocks keep. */
public abstract class BlockDeal extends Deal {
  BlockDeal(long rows, long seed) {
    super(rows, seed);
  }

  /** None is negative. */
  abstract long[] keys(Block block);

  /** With each row's group. */
  abstract Block.Targets marked(Block.Targets targets, int[] groups);

  /** Of one partition's rows. */
  public final long[] keys(Iterator<Block> blocks) {
    LongStream.Builder keys = LongStream.builder();
    blocks.forEachRemaining(block -> Arrays.stream(keys(block)).forEach(keys));
    return keys.build().toArray();
  }

  /** One partition's blocks with their groups. */
  public final Iterator<Block> assign(Iterator<Block> blocks, Hand hand) {
    LongToIntFunction groups = hand.open();
    return Blocks.map(
        blocks,
        block -> {
          long[] keys = keys(block);
          return block.with(
              marked(block.targets(), Vec.indices(keys.length, i -> groups.applyAsInt(keys[i]))));
        });
  }
}
