package proxfit.internal.math.kernel;

import java.util.Arrays;

/**
 * Items sorted by their buckets, and in their own order within each.
 *
 * @param starts each bucket's first place in that order, and then the number of items
 */
public record Buckets(int[] starts, int[] order) {
  public static Buckets of(int[] bucketOfItem, int buckets) {
    int[] starts = new int[buckets + 1];
    for (int bucket : bucketOfItem) {
      starts[bucket + 1]++;
    }
    for (int b = 0; b < buckets; b++) {
      starts[b + 1] += starts[b];
    }
    int[] next = starts.clone();
    int[] order = new int[bucketOfItem.length];
    for (int i = 0; i < order.length; i++) {
      order[next[bucketOfItem[i]]++] = i;
    }
    return new Buckets(starts, order);
  }

  public int size(int bucket) {
    return starts[bucket + 1] - starts[bucket];
  }

  /** The items of a range of buckets. */
  public int[] members(int from, int to) {
    return Arrays.copyOfRange(order, starts[from], starts[to]);
  }
}
