package proxfit.internal.rounds.task;

import java.util.Arrays;
import java.util.function.LongToIntFunction;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.kernel.Vec;

/**
 * The seeded folds of a cross-validation. The rows of each class are put in random order and dealt
 * out in turn, so folds are balanced in size and in classes.
 */
public final class Folds extends BlockDeal {

  private final int count;

  /** Each class has a range of keys in proportion to its rows, so buckets are equal in size. */
  private final long[] starts;

  /** The strata are the rows of each class, or of the whole table. */
  public Folds(int count, long[] strata, long seed) {
    super(Arrays.stream(strata).sum(), seed);
    this.count = count;
    long keysPerRow = Long.MAX_VALUE / Arrays.stream(strata).sum();
    starts = new long[strata.length + 1];
    for (int s = 0; s < strata.length; s++) {
      starts[s + 1] = starts[s] + strata[s] * keysPerRow;
    }
  }

  /** The folds as they are stored. */
  public int[] numbers() {
    return Vec.indices(count, BlockPacker::fold);
  }

  private long keyIn(int stratum, long bits) {
    return starts[stratum] + Math.floorMod(bits, starts[stratum + 1] - starts[stratum]);
  }

  @Override
  long[] keys(Block block) {
    long[] keys = block.hashes();
    Arrays.setAll(keys, i -> keyIn(starts.length > 2 ? (int) block.label(i) : 0, keys[i]));
    return keys;
  }

  @Override
  protected int[] groups(int bucket, long[] keys, long[] lots) {
    Arrays.setAll(lots, i -> keyIn(Vec.firstAtOrAfter(starts, keys[i] + 1) - 1, lots[i]));
    LongToIntFunction rank = places(Arrays.stream(lots).sorted().toArray());
    return Vec.indices(
        keys.length, i -> BlockPacker.fold((rank.applyAsInt(lots[i]) + bucket) % count));
  }

  @Override
  Block.Targets marked(Block.Targets targets, int[] groups) {
    return targets.inFolds(Vec.generate(groups.length, i -> groups[i]));
  }

  /** The rows that are stored with this fold, or all the others. */
  public static RowFilter view(int fold, boolean held) {
    return view(fold, fold, held);
  }

  /** The rows of the folds before this one. */
  public static RowFilter before(int fold) {
    return view(0, fold - 1, true);
  }

  private static RowFilter view(int first, int last, boolean held) {
    return partition ->
        block -> {
          int[] picked = new int[block.rows()];
          int kept = 0;
          for (int i = 0; i < picked.length; i++) {
            picked[kept] = i;
            kept += (block.fold(i) >= first && block.fold(i) <= last) == held ? 1 : 0;
          }
          return block.view(Arrays.copyOf(picked, kept));
        };
  }
}
