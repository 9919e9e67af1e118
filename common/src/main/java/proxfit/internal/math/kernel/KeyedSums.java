package proxfit.internal.math.kernel;

import java.io.Serializable;
import java.util.Arrays;

/** A few sums for each of any number of keys. */
public final class KeyedSums implements Serializable {
  private final int width;
  private final KeyTable keys = new KeyTable();
  private double[] values = {};

  public KeyedSums(int width) {
    this.width = width;
  }

  public int size() {
    return keys.size();
  }

  public long key(int number) {
    return keys.key(number);
  }

  /** Each key's in turn, with room for more. A new key may replace the array. */
  public double[] values() {
    return values;
  }

  /** Where a key's sums start; those of a new one are zero. */
  public int placeOf(long key) {
    int at = Math.multiplyExact(keys.add(key), width);
    if (at == values.length) {
      values = Arrays.copyOf(values, 2 * at + width);
    }
    return at;
  }

  /** Reuses this one. */
  public KeyedSums merge(KeyedSums other) {
    for (int number = 0; number < other.size(); number++) {
      int at = placeOf(other.key(number));
      for (int j = 0; j < width; j++) {
        values[at + j] += other.values[number * width + j];
      }
    }
    return this;
  }
}
