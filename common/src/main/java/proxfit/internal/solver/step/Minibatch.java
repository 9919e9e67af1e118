package proxfit.internal.solver.step;

import java.io.Serializable;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.PassSums;

/**
 * The mean loss of some rows, wherever they are, as a function of a point in working coordinates.
 */
public interface Minibatch {
  /** The affine function value + gradient · (y − point). */
  record Tangent(double[] point, double value, double[] gradient) implements Serializable {
    /** From a minibatch's sums. Dividing by the table's mean weight keeps it unbiased. */
    public static Tangent of(
        PassSums sums, double[] point, Coordinates coordinates, double meanWeight) {
      double share = 1 / (meanWeight * sums.rows());
      double[] gradient = coordinates.convertSum(sums.gradient(), coordinates.centers(), share);
      return new Tangent(point, sums.loss() * share, gradient);
    }

    public double at(double[] other) {
      return value + Vec.dot(gradient, Vec.minus(other, point));
    }
  }

  Tangent tangent(double[] point);

  /**
   * The exact proximal step. The regulariser may be non-convex only for a single row with one
   * score, and the geometry not Euclidean too.
   */
  double[] prox(Proximity near);

  /** The same loss of the scores' first-order models at this point. */
  default Minibatch linearised(double[] point) {
    return this;
  }

  /** A ρ for which the loss plus ρ ‖x‖² / 2 is convex. */
  default double weakConvexity() {
    return 0;
  }

  /** Whether the loss depends on the point through a single number. */
  default boolean isOneDimensional() {
    return false;
  }
}
