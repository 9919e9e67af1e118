package proxfit.internal.math.kernel;

import java.util.Optional;
import java.util.function.DoubleUnaryOperator;

/**
 * Two points around the sign change of a non-decreasing function, which may have jumps.
 *
 * @param below the function is at most zero here
 * @param above the function is at least zero here
 */
public record Bracket(double below, double above) {
  private static final double RESOLUTION = 4e-16;

  /**
   * Narrows the interval to rounding error. Without a sign change, both points are the end that is
   * nearest to one.
   */
  public static Bracket narrow(DoubleUnaryOperator function, double below, double above) {
    double low = function.applyAsDouble(below);
    if (!(low < 0)) {
      return new Bracket(below, below);
    }
    double high = function.applyAsDouble(above);
    if (high <= 0) {
      return new Bracket(above, above);
    }
    int side = 0;
    double earlierWidth = Double.POSITIVE_INFINITY;
    for (int i = 1; above - below > RESOLUTION * Math.max(-below, above); i++) {
      // The Illinois rule, with a bisection whenever three steps fail to halve the interval.
      double margin = RESOLUTION / 2 * Math.max(-below, above);
      double next =
          Vec.clip(below + (above - below) * (low / (low - high)), below + margin, above - margin);
      boolean slow = i % 3 == 0 && above - below > earlierWidth / 2;
      earlierWidth = i % 3 == 0 ? above - below : earlierWidth;
      if (slow || !Double.isFinite(high - low) || !(next > below && next < above)) {
        next = below / 2 + above / 2;
      }
      if (!(next > below && next < above)) {
        break;
      }
      double value = function.applyAsDouble(next);
      if (value == 0) {
        return new Bracket(next, next);
      }
      if (value < 0) {
        high = side < 0 ? high / 2 : high;
        below = next;
        low = value;
        side = -1;
      } else {
        low = side > 0 ? low / 2 : low;
        above = next;
        high = value;
        side = 1;
      }
    }
    return new Bracket(below, above);
  }

  /** Solves u + step e^u = target by Newton's method, which descends to the root from above. */
  public static double logRoot(double target, double step) {
    double root =
        step == 0 ? target : Math.min(target, Math.max(0, Math.log(Math.max(target, step) / step)));
    while (step > 0) {
      double pull = step * Math.exp(root);
      double next = root - (root + pull - target) / (1 + pull);
      if (!(next < root)) {
        return root;
      }
      root = next;
    }
    return root;
  }

  /**
   * Walks from the start in growing strides until the sign changes, then narrows. Empty if it never
   * does.
   */
  public static Optional<Bracket> search(
      DoubleUnaryOperator function, double start, double stride) {
    double direction = -Math.signum(function.applyAsDouble(start));
    if (direction == 0) {
      return Optional.of(new Bracket(start, start));
    }
    double near = start;
    for (int i = 0; i < 100; i++) {
      double far = near + direction * stride;
      if (!Double.isFinite(far)) {
        break;
      }
      if (direction * function.applyAsDouble(far) >= 0) {
        return Optional.of(narrow(function, Math.min(near, far), Math.max(near, far)));
      }
      near = far;
      stride *= 4;
    }
    return Optional.empty();
  }
}
