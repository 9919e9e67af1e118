package proxfit.internal.objective.loss;

import java.io.Serializable;

/** A loss with a kink, as the maximum of a few affine functions of the scores. */
public interface Pieces extends Serializable {
  int count(int outputs);

  /** Writes each piece's value. */
  void values(double label, double[] scores, double[] out);

  /** Writes Σ shares_j (gradient of piece j), for shares that add up to 1. */
  void slopes(double label, double[] shares, double[] out);

  /**
   * Turns diag(w) − w wᵀ / Σw on the pieces into a curvature of the scores, in the form of {@link
   * Loss#curvature}.
   */
  void stiffness(double[] weights, double[] out);

  /** The top two pieces differ by at most this many widths wherever an envelope is curved. */
  double spread();
}
