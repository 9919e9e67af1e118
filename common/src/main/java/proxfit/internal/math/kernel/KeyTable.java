package proxfit.internal.math.kernel;

import java.io.Serializable;
import java.util.Arrays;

/** Numbers different keys from 0 in the order of their arrival, with no object for each. */
public final class KeyTable implements Serializable {
  private long[] keys = new long[8];

  /** Each holds a key's number plus one. At most half are taken. */
  private int[] slots = new int[16];

  private int size;

  public static KeyTable of(long[] keys) {
    KeyTable table = new KeyTable();
    Arrays.stream(keys).forEach(table::add);
    return table;
  }

  public int size() {
    return size;
  }

  public long key(int number) {
    return keys[number];
  }

  public long[] keys() {
    return Arrays.copyOf(keys, size);
  }

  /** The key's number, or −1. */
  public int find(long key) {
    return slots[slotOf(key)] - 1;
  }

  /** Returns the key's number, which is the size so far if it is new. */
  public int add(long key) {
    int slot = slotOf(key);
    if (slots[slot] > 0) {
      return slots[slot] - 1;
    }
    if (size == keys.length) {
      grow();
      slot = slotOf(key);
    }
    keys[size] = key;
    slots[slot] = ++size;
    return size - 1;
  }

  private int slotOf(long key) {
    int mask = slots.length - 1;
    int slot = (int) Seeds.mix(0, key) & mask;
    while (slots[slot] > 0 && keys[slots[slot] - 1] != key) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private void grow() {
    keys = Arrays.copyOf(keys, 2 * size);
    slots = new int[4 * size];
    for (int number = 0; number < size; number++) {
      slots[slotOf(keys[number])] = number + 1;
    }
  }
}
