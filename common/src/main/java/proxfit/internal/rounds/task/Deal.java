package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongToIntFunction;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * Deals rows to groups at random, by what they hold and not by where they are. So neither their
 * order nor their partitions matter.
 *
 * <p>A row is known by a key, which is a hash of it. Only the keys travel: equal ones meet in one
 * bucket, where each copy of a row gets a lot of its own, so that identical rows are split too.
 */
public abstract class Deal implements Serializable {
  /** One task sorts a bucket in a fraction of a second. Folds differ by at most a row in each. */
  private static final long BUCKET_ROWS = 500_000;

  private final int buckets;
  private final long seed;

  /** The buckets follow the rows and not the partitions, each of which writes to them all. */
  protected Deal(long rows, long seed) {
    buckets = (int) (rows / BUCKET_ROWS + 1);
    this.seed = seed;
  }

  /** The groups of one bucket's rows, from their sorted keys and a random number for each. */
  protected abstract int[] groups(int bucket, long[] keys, long[] lots);

  public final int buckets() {
    return buckets;
  }

  /** A partition's keys, none of them negative, sorted and by bucket. */
  public final SortedMap<Integer, long[]> split(long[] keys) {
    Arrays.sort(keys);

    SortedMap<Integer, long[]> pieces = new TreeMap<>();
    for (int from = 0, to = 0; from < keys.length; from = to) {
      while (to < keys.length && bucket(keys[to]) == bucket(keys[from])) {
        to++;
      }
      pieces.put(bucket(keys[from]), Arrays.copyOfRange(keys, from, to));
    }
    return pieces;
  }

  private int bucket(long key) {
    return (int) Math.multiplyHigh(key, 2L * buckets);
  }

  /** Answers each of one bucket's pieces, which come in the order of their partitions. */
  public final List<Hand> deal(int bucket, List<long[]> pieces) {
    long[] keys = pieces.stream().flatMapToLong(Arrays::stream).sorted().toArray();
    long[] lots = new long[keys.length];
    for (int i = 0, copy = 0; i < keys.length; i++) {
      copy = i > 0 && keys[i] == keys[i - 1] ? copy + 1 : 0;
      lots[i] = Seeds.mix(Seeds.mix(seed, keys[i]), copy);
    }
    LongToIntFunction all = new Hand(keys, groups(bucket, keys, lots)).open();
    return Lists.map(
        pieces,
        piece -> {
          int[] own = new int[piece.length];
          for (int i = 0; i < own.length; i++) {
            own[i] = all.applyAsInt(piece[i]);
          }
          return new Hand(piece, own);
        });
  }

  /**
   * {@link Vec#firstAtOrAfter} for keys that are not negative. Hashes are spread evenly, so a table
   * of their first bits spares the bisection its misses of the cache.
   */
  static LongToIntFunction places(long[] sorted) {
    long least = sorted.length == 0 ? 0 : sorted[0];
    long range = sorted.length == 0 ? 0 : sorted[sorted.length - 1] - least;
    int shift = Long.SIZE - Long.numberOfLeadingZeros(range / (sorted.length / 2 + 2));
    int[] starts = new int[(int) (range >> shift) + 2];
    for (long key : sorted) {
      starts[(int) ((key - least) >> shift) + 1]++;
    }
    for (int cell = 1; cell < starts.length; cell++) {
      starts[cell] += starts[cell - 1];
    }
    return key -> {
      int cell = (int) (Math.min(range, Math.max(0, key - least)) >> shift);
      return Vec.firstAtOrAfter(sorted, starts[cell], starts[cell + 1], key);
    };
  }

  /** The groups of some rows, by their sorted keys. */
  public record Hand(long[] keys, int[] groups) implements Serializable {
    /** A partition's hands, in the order of their buckets, as one. */
    public static Hand of(List<Hand> hands) {
      long[] keys = hands.stream().flatMapToLong(hand -> Arrays.stream(hand.keys)).toArray();
      int[] joined = new int[keys.length];
      int at = 0;
      for (Hand hand : hands) {
        System.arraycopy(hand.groups, 0, joined, at, hand.groups.length);
        at += hand.groups.length;
      }
      return new Hand(keys, joined);
    }

    /** Gives each row's group from its key, once, in any order. */
    public LongToIntFunction open() {
      int[] taken = new int[keys.length];
      LongToIntFunction places = places(keys);
      return key -> {
        int first = places.applyAsInt(key);
        int at = first < keys.length ? first + taken[first]++ : first;
        if (at >= keys.length || keys[at] != key) {
          throw new UnusableDataException(
              "The source gave other rows when Spark read it again, so it changed during the fit or"
                  + " is random; fit a stored copy.");
        }
        return groups[at];
      };
    }
  }
}
