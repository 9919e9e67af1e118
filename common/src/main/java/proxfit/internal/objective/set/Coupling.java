package proxfit.internal.objective.set;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Vec;

/**
 * A constraint that ties coefficients together: Σ (quadratic w² / 2 + absolute |w| + linear_j w) ≤
 * bound, or = bound when it is linear.
 */
public record Coupling(
    double quadratic, double absolute, double @Nullable [] linear, double bound, boolean equality)
    implements Serializable {
  /** Sums that agree to this share of their terms count as equal. */
  private static final double ROUNDING = 2e-14;

  public double linear(int column) {
    return linear == null ? 0 : linear[column];
  }

  /** Of the sum, by one coefficient at this value. */
  double slope(int column, double w) {
    return quadratic * w + absolute * Math.signum(w) + linear(column);
  }

  /** By how much w exceeds the bound; zero within rounding error. */
  public double excess(double[] w) {
    double sum = -bound;
    double compensation = 0;
    double magnitude = Math.abs(bound);
    for (int j = 0; j < w.length; j++) {
      double term = w[j] * (quadratic / 2 * w[j] + linear(j)) + absolute * Math.abs(w[j]);
      double corrected = term - compensation;
      double next = sum + corrected;
      compensation = (next - sum) - corrected;
      sum = next;
      magnitude += Math.abs(term);
    }
    return Math.abs(sum) <= ROUNDING * magnitude && Double.isFinite(sum) ? 0 : sum;
  }

  boolean holds(double[] w) {
    return equality ? excess(w) == 0 : excess(w) <= 0;
  }

  Coupling restrict(int[] columns) {
    return new Coupling(
        quadratic, absolute, linear == null ? null : Vec.gather(linear, columns), bound, equality);
  }
}
