package proxfit.internal.metrics;

import java.io.Serializable;
import proxfit.internal.math.kernel.Vec;

/**
 * The weight of the labels at or below their predictions. A quantile fit passes through labels, and
 * through all that tie with them, but only to the solver's accuracy; those count as "at".
 */
final class Coverage implements Serializable {
  /** As a share of the mean absolute error: the solver's default tolerance. */
  private static final double TIE = 1e-6;

  /** As a share of the labels' size, for a fit with no error to speak of. */
  private static final double ROUNDING = 1e-13;

  /** By the binary exponent of the excess, since what is small is known only at the end. */
  private final double[] weights = new double[slot(Double.POSITIVE_INFINITY) + 1];

  private static int slot(double excess) {
    return Math.getExponent(Math.max(0, excess)) - Math.getExponent(0.0);
  }

  void add(double excess, double weight) {
    weights[slot(excess)] += weight;
  }

  void merge(Coverage other) {
    Vec.axpy(1, other.weights, weights);
  }

  double covered(double meanAbsoluteError, double labelSize) {
    int last = slot(Math.max(TIE * meanAbsoluteError, ROUNDING * labelSize));
    double sum = 0;
    for (int at = 0; at <= last; at++) {
      sum += weights[at];
    }
    return sum;
  }
}
