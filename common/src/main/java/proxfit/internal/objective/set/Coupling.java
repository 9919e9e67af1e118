package proxfit.internal.objective.set;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Vec;

/**
 * A constraint that ties coefficients together: Σ (quadratic w² / 2 + absolute |w| + linear_j w) ≤
 * bound, or = bound when it is linear.
 *
 * @param counts how often each column counts in the first two; null for once each
 */
public record Coupling(
    double quadratic,
    double absolute,
    double @Nullable [] linear,
    double bound,
    boolean equality,
    double @Nullable [] counts)
    implements Serializable {
  public Coupling(
      double quadratic,
      double absolute,
      double @Nullable [] linear,
      double bound,
      boolean equality) {
    this(quadratic, absolute, linear, bound, equality, null);
  }

  public double quadratic(int column) {
    return counts == null ? quadratic : quadratic * counts[column];
  }

  public double absolute(int column) {
    return counts == null ? absolute : absolute * counts[column];
  }

  /** Sums that agree to this share of their terms count as equal. */
  private static final double ROUNDING = 2e-14;

  public double linear(int column) {
    return linear == null ? 0 : linear[column];
  }

  /** Of the sum, by one coefficient at this value. */
  double slope(int column, double w) {
    return quadratic(column) * w + absolute(column) * Math.signum(w) + linear(column);
  }

  /** By how much w exceeds the bound; zero within rounding error. */
  public double excess(double[] w) {
    double sum = -bound;
    double compensation = 0;
    double magnitude = Math.abs(bound);
    for (int j = 0; j < w.length; j++) {
      double term = w[j] * (quadratic(j) / 2 * w[j] + linear(j)) + absolute(j) * Math.abs(w[j]);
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
        quadratic,
        absolute,
        linear == null ? null : Vec.gather(linear, columns),
        bound,
        equality,
        counts == null ? null : Vec.gather(counts, columns));
  }

  Coupling folded(Folding folding) {
    double[] own = counts == null ? Vec.filled(folding.places().length, 1) : counts;
    return new Coupling(
        quadratic,
        absolute,
        linear == null ? null : folding.sums(linear),
        bound,
        equality,
        quadratic + absolute == 0 ? null : folding.sums(own));
  }
}
