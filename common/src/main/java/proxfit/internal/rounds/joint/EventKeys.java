package proxfit.internal.rounds.joint;

import java.io.Serializable;
import proxfit.internal.math.block.Block;

/**
 * The places among a block's keys of what a time to an event has beside its label; −1 for none.
 *
 * <p>A row that enters late is stored twice: at its exit, and as a twin at its entry. A sum over
 * the times from the last to the first takes its risk in at the one, and out at the other.
 *
 * @param entry holds the bits of a time, and in a twin those of NaN
 * @param number is the same in a row and its twin
 */
public record EventKeys(int stratum, int entry, int number) implements Serializable {
  private static final long OF_A_TWIN = Double.doubleToLongBits(Double.NaN);

  /** Not to be changed. */
  long[] strata(Block block) {
    return stratum < 0 ? new long[block.rows()] : block.targets().keys()[stratum].keys();
  }

  /** Empty without strata. */
  String level(Block block, int row) {
    return stratum < 0 ? "" : block.targets().keys()[stratum].level(row);
  }

  double entry(Block block, int row) {
    return entry < 0 ? 0 : Double.longBitsToDouble(block.targets().keys()[entry].key(row));
  }

  boolean isTwin(Block block, int row) {
    return entry >= 0 && block.targets().keys()[entry].key(row) == OF_A_TWIN;
  }
}
