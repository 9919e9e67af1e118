package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;

/**
 * One effect whose levels take at most so many values. A partition into bands gives each level its
 * band's number, from 0 in the order in which they first occur.
 *
 * @param terms of the levels; −1 for the reference, whose value is zero
 * @param ordered whether a band is a run of neighbours
 */
public record Banding(int[] terms, int limit, boolean ordered) implements Serializable {
  /** The bands of coefficients that are exactly equal within each. */
  public int[] bandsOf(double[] w) {
    double[] values = Vec.gatherOrZero(w, terms);
    Map<Double, Integer> numbers = new HashMap<>();
    int[] bands = new int[terms.length];
    for (int k = 0; k < bands.length; k++) {
      bands[k] =
          !ordered
              ? numbers.computeIfAbsent(values[k] + 0.0, fresh -> numbers.size())
              : k == 0 ? 0 : bands[k - 1] + (values[k] == values[k - 1] ? 0 : 1);
    }
    return bands;
  }

  public boolean shares(Chain chain) {
    int[] sorted = Arrays.stream(terms).sorted().toArray();
    return Arrays.stream(chain.terms())
        .anyMatch(j -> j >= 0 && Arrays.binarySearch(sorted, j) >= 0);
  }

  /** Of any labels. */
  public static int[] numbered(int[] labels) {
    Map<Integer, Integer> numbers = new HashMap<>();
    return Arrays.stream(labels)
        .map(label -> numbers.computeIfAbsent(label, fresh -> numbers.size()))
        .toArray();
  }

  /** 1 if a region makes the effect rise, −1 if fall, and otherwise 0. */
  public int direction(Region region) {
    IntPredicate keeps =
        sign -> {
          boolean[] forbidden = region.forbids(terms, -sign);
          return IntStream.range(0, forbidden.length).anyMatch(k -> forbidden[k]);
        };
    return keeps.test(1) ? 1 : keeps.test(-1) ? -1 : 0;
  }
}
