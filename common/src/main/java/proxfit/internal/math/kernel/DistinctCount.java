package proxfit.internal.math.kernel;

import java.io.Serializable;

/** How many different keys there are, to about 3%: HyperLogLog (Flajolet and others, 2007). */
public final class DistinctCount implements Serializable {
  private static final int BITS = 10;
  private static final int REGISTERS = 1 << BITS;

  private final byte[] ranks = new byte[REGISTERS];

  public void add(long[] keys) {
    for (long key : keys) {
      long hash = Seeds.mix(1, key);
      int register = (int) hash & (REGISTERS - 1);
      ranks[register] = (byte) Math.max(ranks[register], Long.numberOfLeadingZeros(hash) + 1);
    }
  }

  /** Reuses this one. */
  public DistinctCount merge(DistinctCount other) {
    for (int r = 0; r < REGISTERS; r++) {
      ranks[r] = (byte) Math.max(ranks[r], other.ranks[r]);
    }
    return this;
  }

  public double estimate() {
    double harmonic = REGISTERS / Vec.sum(REGISTERS, r -> Math.scalb(1.0, -ranks[r]));
    double usual = REGISTERS * harmonic / (2 * Math.log(2));
    double empty = Vec.sum(REGISTERS, r -> ranks[r] == 0 ? 1 : 0);
    // Few keys are better counted by the registers that they miss.
    return usual <= 2.5 * REGISTERS && empty > 0 ? REGISTERS * Math.log(REGISTERS / empty) : usual;
  }
}
