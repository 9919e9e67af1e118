package proxfit.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import proxfit.internal.data.Block;
import proxfit.internal.kernel.Seeds;

/**
 * Deals a table's rows to folds, without storing anything beside them.
 *
 * <p>Each run of as many rows of a class as there are folds is spread over the folds at random. So
 * folds are balanced in size and in classes, and do not depend on the partitions.
 *
 * @param numbers the folds that have rows
 * @param given whether the rows carry their own folds
 * @param firstRanks for each partition, the rows of each stratum before it; the totals come last
 */
public record Folds(
    int[] numbers, boolean given, boolean stratified, long[][] firstRanks, long seed)
    implements Serializable {

  /** The rows of each stratum by partition, and the folds that rows carry. */
  private record Census(TreeMap<Integer, long[]> strata, BitSet carried) implements Serializable {}

  private record Count(int strata) implements Task<Census> {
    @Override
    public Census run(int partition, Iterator<Block> blocks) {
      long[] counts = new long[strata];
      BitSet carried = new BitSet();
      blocks.forEachRemaining(
          block -> {
            for (int i = 0; i < block.rows(); i++) {
              counts[strata > 1 ? (int) block.label(i) : 0]++;
              carried.set(block.fold(i));
            }
          });
      return new Census(new TreeMap<>(Map.of(partition, counts)), carried);
    }

    @Override
    public Census merge(Census first, Census second) {
      first.strata.putAll(second.strata);
      first.carried.or(second.carried);
      return first;
    }

    @Override
    public String purpose() {
      return "dealing the folds";
    }

    @Override
    public long answerBytes() {
      return 8L * strata;
    }
  }

  /**
   * The rows' own folds if any has one, and otherwise this many seeded ones.
   *
   * @param strata the number of classes, or 1
   */
  public static Folds of(Rows rows, int count, int strata, long seed) {
    Census census = rows.round(new Count(strata));
    long[][] ranks = new long[rows.partitions().count() + 1][strata];
    for (int p = 0; p < ranks.length - 1; p++) {
      long[] own = census.strata.getOrDefault(p, new long[strata]);
      for (int s = 0; s < strata; s++) {
        ranks[p + 1][s] = ranks[p][s] + own[s];
      }
    }
    boolean given = census.carried.length() > 1;
    return new Folds(
        given ? census.carried.stream().toArray() : IntStream.range(0, count).toArray(),
        given,
        strata > 1,
        ranks,
        seed);
  }

  public int count() {
    return numbers.length;
  }

  /** The rows of the fold with this index, or all the others. */
  public RowFilter view(int index, boolean held) {
    return partition -> {
      Dealer dealer = new Dealer(this, partition);
      return block -> {
        int[] picked = new int[block.rows()];
        int kept = 0;
        for (int i = 0; i < picked.length; i++) {
          int fold = given ? block.fold(i) : dealer.next(stratified ? (int) block.label(i) : 0);
          picked[kept] = i;
          kept += (fold == numbers[index]) == held ? 1 : 0;
        }
        return block.view(Arrays.copyOf(picked, kept));
      };
    };
  }

  /** Goes through one partition's rows in order. */
  private static final class Dealer {
    private final Folds folds;
    private final long[] runs;
    private final int[] positions;
    private final int[][] hands;

    Dealer(Folds folds, int partition) {
      this.folds = folds;
      runs = Arrays.stream(folds.firstRanks[partition]).map(rank -> rank / folds.count()).toArray();
      positions =
          Arrays.stream(folds.firstRanks[partition])
              .mapToInt(rank -> (int) (rank % folds.count()))
              .toArray();
      hands = new int[runs.length][];
    }

    int next(int stratum) {
      if (hands[stratum] == null) {
        hands[stratum] = new int[folds.count()];
        shuffle(stratum);
      } else if (positions[stratum] == folds.count()) {
        positions[stratum] = 0;
        runs[stratum]++;
        shuffle(stratum);
      }
      return hands[stratum][positions[stratum]++];
    }

    private void shuffle(int stratum) {
      long[] totals = folds.firstRanks[folds.firstRanks.length - 1];
      int[] hand = hands[stratum];
      int size = (int) Math.min(hand.length, totals[stratum] - runs[stratum] * hand.length);
      // The classes' last, short runs follow each other round the folds, which evens their sizes.
      int first =
          size == hand.length ? 0 : (int) (Arrays.stream(totals, 0, stratum).sum() % hand.length);
      long seed = Seeds.mix(Seeds.mix(folds.seed, stratum), runs[stratum]);
      for (int i = 0; i < size; i++) {
        int other = (int) (((Seeds.mix(seed, i) >>> 32) * (i + 1)) >>> 32);
        hand[i] = hand[other];
        hand[other] = first + i < hand.length ? first + i : first + i - hand.length;
      }
    }
  }
}
