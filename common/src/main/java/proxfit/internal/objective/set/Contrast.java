package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;

/** A weighted sum of a few coefficients, whose columns are increasing. */
public record Contrast(int[] columns, double[] weights) implements Serializable {
  public double of(double[] coefficients) {
    return Vec.dot(weights, Vec.gather(coefficients, columns));
  }

  Contrast times(double factor) {
    return new Contrast(columns, Vec.scale(factor, weights.clone()));
  }

  /** Of these terms in any order, which may repeat. A negative one is zero. */
  static Contrast of(int[] terms, double... weights) {
    Map<Integer, Double> sums = new TreeMap<>();
    IntStream.range(0, terms.length)
        .filter(e -> terms[e] >= 0)
        .forEach(e -> sums.merge(terms[e], weights[e], Double::sum));
    sums.values().removeIf(weight -> weight == 0);
    return new Contrast(
        sums.keySet().stream().mapToInt(Integer::intValue).toArray(),
        sums.values().stream().mapToDouble(Double::doubleValue).toArray());
  }

  public Contrast folded(Folding folding) {
    return of(Arrays.stream(columns).map(j -> folding.places()[j]).toArray(), weights);
  }

  /** Among these increasing columns, with all others held at zero. */
  Contrast restrict(int[] kept) {
    int[] entries =
        Vec.indicesWhere(columns.length, e -> Arrays.binarySearch(kept, columns[e]) >= 0);
    return new Contrast(
        Arrays.stream(entries).map(e -> Arrays.binarySearch(kept, columns[e])).toArray(),
        Vec.gather(weights, entries));
  }
}
