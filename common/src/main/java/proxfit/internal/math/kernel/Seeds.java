package proxfit.internal.math.kernel;

/** Derives independent streams from a seed, so that a retried task repeats its draws. */
public final class Seeds {
  private Seeds() {}

  /** The SplitMix64 finaliser (Steele, Lea and Flood, 2014) of a seed and a counter. */
  public static long mix(long seed, long counter) {
    long bits = seed * 0xD1342543DE82EF95L + (counter + 1) * 0x9E3779B97F4A7C15L;
    bits = (bits ^ (bits >>> 30)) * 0xBF58476D1CE4E5B9L;
    bits = (bits ^ (bits >>> 27)) * 0x94D049BB133111EBL;
    return bits ^ (bits >>> 31);
  }

  /**
   * Where an index lands in a random permutation of [0, size), in O(1) memory: a Feistel network,
   * repeated until it falls in range.
   */
  public static long permute(long seed, long size, long index) {
    int half = Math.max(2, (65 - Long.numberOfLeadingZeros(size - 1)) / 2);
    long mask = (1L << half) - 1;
    do {
      long left = index >>> half;
      long right = index & mask;
      for (int round = 0; round < 6; round++) {
        long mixed = left ^ (mix(seed, right * 8 + round) & mask);
        left = right;
        right = mixed;
      }
      index = (left << half) | right;
    } while (index >= size);
    return index;
  }
}
