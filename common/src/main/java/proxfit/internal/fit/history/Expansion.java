package proxfit.internal.fit.history;

import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.Vec;

/**
 * The second-order expansion of some rows' summed loss about a point, in the coordinates of the
 * stored rows. For least squares it is that sum itself.
 */
public record Expansion(double[] point, double value, double[] gradient, Products curvature) {
  /** The same quadratic, about another point. */
  public Expansion at(double[] other) {
    double[] move = Vec.minus(other, point);
    double[] change = curvature.times(move);
    return new Expansion(
        other,
        value + Vec.dot(move, Vec.plus(gradient, 0.5, change)),
        Vec.plus(gradient, 1, change),
        curvature);
  }

  /** This plus a multiple of another. */
  public Expansion plus(double factor, Expansion other) {
    Expansion here = other.at(point);
    return new Expansion(
        point,
        value + factor * here.value,
        Vec.plus(gradient, factor, here.gradient),
        curvature.plus(factor, here.curvature));
  }
}
