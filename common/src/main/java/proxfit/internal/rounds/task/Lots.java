package proxfit.internal.rounds.task;

import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.kernel.Vec;

/**
 * Gives each row a random number as its last key, from its content and the seed. Identical rows get
 * different ones.
 */
public final class Lots extends BlockDeal {
  public Lots(long rows, long seed) {
    super(rows, seed);
  }

  @Override
  long[] keys(Block block) {
    long[] keys = block.taggedHashes();
    Arrays.setAll(keys, i -> keys[i] >>> 1);
    return keys;
  }

  @Override
  protected int[] groups(int bucket, long[] keys, long[] lots) {
    return Vec.indices(lots.length, i -> (int) lots[i]);
  }

  @Override
  Block.Targets marked(Block.Targets targets, int[] groups) {
    return targets.withKey(KeyColumn.of(groups));
  }
}
