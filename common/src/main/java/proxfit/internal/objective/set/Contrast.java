package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.Arrays;
import proxfit.internal.math.kernel.Vec;

/** A weighted sum of a few coefficients, whose columns are increasing. */
public record Contrast(int[] columns, double[] weights) implements Serializable {
  public double of(double[] coefficients) {
    return Vec.dot(weights, Vec.gather(coefficients, columns));
  }

  Contrast times(double factor) {
    return new Contrast(columns, Vec.scale(factor, weights.clone()));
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
