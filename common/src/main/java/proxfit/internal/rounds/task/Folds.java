package proxfit.internal.rounds.task;

import java.util.Arrays;
import java.util.Iterator;
import java.util.function.LongToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;

/**
 * The seeded folds of a cross-validation. The rows of each class are put in random order and dealt
 * out in turn, so folds are balanced in size and in classes.
 */
public final class Folds extends Deal {
  /** One task sorts a bucket in a fraction of a second. Folds differ by at most a row in each. */
  private static final long BUCKET_ROWS = 500_000;

  private final int count;

  /** Each class has a range of keys in proportion to its rows, so buckets are equal in size. */
  private final long[] starts;

  /** The strata are the rows of each class, or of the whole table. */
  public Folds(int count, long[] strata, long seed) {
    super((int) (Arrays.stream(strata).sum() / BUCKET_ROWS + 1), seed);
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

  private long key(Block block, int row, RowView view) {
    return keyIn(starts.length > 2 ? (int) block.label(row) : 0, block.hash(row, view));
  }

  /** Of one partition's rows. */
  public long[] keys(Iterator<Block> blocks) {
    LongStream.Builder keys = LongStream.builder();
    RowView view = new RowView();
    blocks.forEachRemaining(
        block -> IntStream.range(0, block.rows()).forEach(i -> keys.add(key(block, i, view))));
    return keys.build().toArray();
  }

  @Override
  protected byte[] groups(int bucket, long[] keys, long[] lots) {
    Arrays.setAll(lots, i -> keyIn(Vec.firstAtOrAfter(starts, keys[i] + 1) - 1, lots[i]));
    long[] order = Arrays.stream(lots).sorted().toArray();
    byte[] folds = new byte[keys.length];
    for (int i = 0; i < folds.length; i++) {
      folds[i] = (byte) BlockPacker.fold((Vec.firstAtOrAfter(order, lots[i]) + bucket) % count);
    }
    return folds;
  }

  /** One partition's blocks with their folds. */
  public Iterator<Block> assign(Iterator<Block> blocks, Hand hand) {
    LongToIntFunction folds = hand.open();
    RowView view = new RowView();
    return Blocks.map(
        blocks,
        block -> {
          double[] own = Vec.generate(block.rows(), i -> folds.applyAsInt(key(block, i, view)));
          return block.with(block.targets().inFolds(own));
        });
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
