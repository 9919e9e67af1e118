package proxfit.internal.math.kernel;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Sums by value, in bounded memory. Beyond a size, neighbouring values share a bucket by losing
 * their last bits. The buckets depend on no order of adding or merging.
 */
public final class Histogram implements Serializable {
  private static final int BITS_AT_ONCE = 2;

  /**
   * Weights that tie but for this share fall to the same side, in whatever order they were summed.
   */
  private static final double ROUNDING = 1e-10;

  /** The values from the least to the greatest, and their sums. */
  public record Bucket(double least, double greatest, double[] sums) {
    public double middle() {
      return least / 2 + greatest / 2;
    }

    /** The first of the sums. */
    public double weight() {
      return sums[0];
    }
  }

  private final int mostBuckets;
  private final int stride;

  /**
   * An open hash table. Each slot has its least and greatest value, which are NaN if it is free,
   * and then its sums.
   */
  private double[] slots;

  private int mask = 3;

  private int size;
  private int droppedBits;

  public Histogram(int mostBuckets, int sums) {
    this.mostBuckets = mostBuckets;
    stride = sums + 2;
    slots = free(mask + 1);
  }

  private double[] free(int count) {
    double[] fresh = new double[count * stride];
    for (int at = 0; at < fresh.length; at += stride) {
      fresh[at] = Double.NaN;
    }
    return fresh;
  }

  /** The order of the keys is that of the values. */
  private long key(double value) {
    long bits = Double.doubleToRawLongBits(value + 0.0);
    return (bits ^ ((bits >> 63) >>> 1)) >> droppedBits;
  }

  /** Adds to the sums of a value that is not NaN. */
  public void add(double value, double... amounts) {
    put(value, value, amounts, 0);
    settle();
  }

  private void put(double least, double greatest, double[] amounts, int from) {
    long key = key(least);

    int slot = (int) ((key * 0x9E3779B97F4A7C15L) >>> Long.numberOfLeadingZeros(mask));
    while (!Double.isNaN(slots[slot * stride]) && key(slots[slot * stride]) != key) {
      slot = (slot + 1) & mask;
    }
    int at = slot * stride;
    boolean fresh = Double.isNaN(slots[at]);
    size += fresh ? 1 : 0;
    slots[at] = fresh || least < slots[at] ? least : slots[at];
    slots[at + 1] = fresh || greatest > slots[at + 1] ? greatest : slots[at + 1];
    for (int k = 2; k < stride; k++) {
      slots[at + k] += amounts[from + k - 2];
    }
  }

  private void settle() {
    if (size > mostBuckets) {
      rebuild(droppedBits + bitsToDrop(), slots.length / stride);
    }
    if (2 * size * stride > slots.length) {
      rebuild(droppedBits, 2 * slots.length / stride);
    }
  }

  /** The fewest that leave room: two neighbours merge once their highest differing bit goes. */
  private int bitsToDrop() {
    long[] keys = new long[size];
    for (int at = 0, k = 0; at < slots.length; at += stride) {
      if (!Double.isNaN(slots[at])) {
        keys[k++] = key(slots[at]);
      }
    }
    Arrays.sort(keys);
    int[] merging = new int[Long.SIZE + 1];
    for (int k = 1; k < keys.length; k++) {
      merging[Long.SIZE - Long.numberOfLeadingZeros(keys[k] ^ keys[k - 1])]++;
    }
    int bits = 0;
    for (int left = size; left > mostBuckets || bits % BITS_AT_ONCE != 0; ) {
      left -= merging[++bits];
    }
    return bits;
  }

  private void rebuild(int bits, int count) {
    double[] old = slots;
    slots = free(count);
    mask = count - 1;
    size = 0;
    droppedBits = bits;
    for (int at = 0; at < old.length; at += stride) {
      if (!Double.isNaN(old[at])) {
        put(old[at], old[at + 1], old, at + 2);
      }
    }
  }

  public Histogram merge(Histogram other) {
    if (other.droppedBits > droppedBits) {
      rebuild(other.droppedBits, slots.length / stride);
    }
    // In the order of the values: in that of the slots, the probes would pile up.
    for (Bucket bucket : other.buckets()) {
      put(bucket.least, bucket.greatest, bucket.sums, 0);
      settle();
    }
    return this;
  }

  /** In increasing order. */
  public List<Bucket> buckets() {
    IntFunction<Bucket> bucket =
        at -> new Bucket(slots[at], slots[at + 1], Arrays.copyOfRange(slots, at + 2, at + stride));
    return IntStream.range(0, slots.length / stride)
        .map(slot -> slot * stride)
        .filter(at -> !Double.isNaN(slots[at]))
        .mapToObj(bucket)
        .sorted(Comparator.comparingDouble(Bucket::least))
        .toList();
  }

  /**
   * The buckets in so many runs of about equal weight, or in fewer if there are fewer buckets. What
   * the heavy ones leave is shared among the other runs.
   */
  public List<List<Bucket>> runs(int count) {
    List<Bucket> all = buckets();
    double left = all.stream().mapToDouble(Bucket::weight).sum();
    List<List<Bucket>> runs = new ArrayList<>();
    Stream<Integer> places = IntStream.range(0, all.size()).boxed();
    Comparator<Integer> heavyFirst = Comparator.comparingDouble(b -> -all.get(b).weight());
    int[] heaviest = places.sorted(heavyFirst).limit(count).mapToInt(Integer::intValue).toArray();
    for (int from = 0, open = count; from < all.size(); open--) {
      int to = from + 1;
      double taken = all.get(from).weight();
      double share = fairShare(all, heaviest, from, left, open) * (1 - ROUNDING);
      while (to <= all.size() - open && (open == 1 || taken + all.get(to).weight() / 2 < share)) {
        taken += all.get(to++).weight();
      }
      runs.add(all.subList(from, to));
      left -= taken;
      from = to;
    }
    return runs;
  }

  /**
   * The weight for each open run, once each bucket from here on that exceeds it has a run of its
   * own.
   */
  private static double fairShare(
      List<Bucket> all, int[] heaviest, int from, double left, int open) {
    for (int b : heaviest) {
      if (b >= from && open > 1 && all.get(b).weight() > left / open) {
        left -= all.get(b).weight();
        open--;
      }
    }
    return left / open;
  }

  /** The total of one of the sums. */
  public static double total(List<Bucket> buckets, int sum) {
    return buckets.stream().mapToDouble(bucket -> bucket.sums[sum]).sum();
  }

  /**
   * The values at which the weight so far reaches each of these increasing amounts. A bucket's
   * weight is spread evenly over it.
   */
  public static double[] valuesAt(List<Bucket> buckets, double[] amounts) {
    double[] values = new double[amounts.length];
    double before = 0;
    for (int k = 0, at = 0; k < values.length; k++) {
      for (; at < buckets.size() - 1 && amounts[k] - before > buckets.get(at).weight(); at++) {
        before += buckets.get(at).weight();
      }
      Bucket found = buckets.get(at);
      values[k] =
          found.least
              + (found.greatest - found.least)
                  * Math.min(1, (amounts[k] - before) / found.weight());
    }
    return values;
  }
}
