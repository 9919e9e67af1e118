package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.Arrays;
import proxfit.internal.math.kernel.Vec;

/**
 * Takes some coefficients to fewer, of which each stands for several equal ones.
 *
 * @param places each one's among the fewer, or −1 if it is zero
 */
public record Folding(int[] places, int size) implements Serializable {
  /** With these increasing columns alone. */
  static Folding keeping(int[] columns, int among) {
    return new Folding(
        Vec.indices(among, j -> Math.max(-1, Arrays.binarySearch(columns, j))), columns.length);
  }

  /** Each column follows its owner, which is among these increasing ones. */
  static Folding of(int[] owners, int[] kept) {
    return new Folding(
        Vec.indices(owners.length, j -> Arrays.binarySearch(kept, owners[j])), kept.length);
  }

  double[] sums(double[] values) {
    double[] sums = new double[size];
    for (int j = 0; j < places.length; j++) {
      if (places[j] >= 0) {
        sums[places[j]] += values[j];
      }
    }
    return sums;
  }

  double[] unfolded(double[] fewer) {
    return Vec.gatherOrZero(fewer, places);
  }
}
