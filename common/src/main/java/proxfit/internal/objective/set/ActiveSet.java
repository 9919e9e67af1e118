package proxfit.internal.objective.set;

import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;

/**
 * Minimises a quadratic plus a lasso penalty in a box, exactly.
 *
 * <p>Coordinate descent proposes which coordinates are free, and Newton steps solve for those,
 * dropping each one that reaches zero or a bound. Every turn lowers the value and ends at the
 * minimum of a face, so the turns are finite.
 */
public final class ActiveSet {
  private static final int MAX_TURNS = 500;

  private final double[] center;
  private final double[] centerGradient;
  private final double[][] hessian;
  private final double[] lasso;
  private final double[] lower;
  private final double[] upper;
  private final double[] point;
  private double[] gradient;

  /** The search starts at the centre, which is in the box. */
  public ActiveSet(
      double[][] hessian,
      double[] center,
      double[] gradient,
      double[] lasso,
      double[] lower,
      double[] upper) {
    this.hessian = hessian;
    this.center = center;
    this.lasso = lasso;
    this.lower = lower;
    this.upper = upper;
    centerGradient = gradient;
    point = center.clone();
    this.gradient = gradient.clone();
  }

  public double[] point() {
    return point;
  }

  /** Returns whether the point is then the minimiser. */
  public boolean minimise() {
    double total = 0;
    for (int turn = 0; turn < MAX_TURNS; turn++) {
      double gain = sweep();
      if (turn > 0 && !(gain > 1e-18 * total)) {
        return true;
      }
      for (int extra = 0; extra < 4; extra++) {
        gain += sweep();
      }
      gain += solveFace();
      total += gain;
      if (!(gain > 1e-14 * total) || isOptimal()) {
        return true;
      }
    }
    return false;
  }

  private double best(int i) {
    return Regularizer.shrink(
        hessian[i][i], hessian[i][i] * point[i] - gradient[i], lasso[i], lower[i], upper[i]);
  }

  private boolean isFree(int i) {
    return isFree(point[i], lasso[i], lower[i], upper[i]);
  }

  public static boolean isFree(double value, double lasso, double lower, double upper) {
    return value > lower && value < upper && (value != 0 || lasso == 0);
  }

  /** At the minimum of a face: whether no fixed coordinate wants to move. */
  private boolean isOptimal() {
    return IntStream.range(0, point.length)
        .allMatch(i -> isFree(i) || Math.abs(best(i) - point[i]) <= 4 * Math.ulp(point[i]));
  }

  /** Returns a lower bound on the decrease. */
  private double sweep() {
    double gain = 0;
    for (int i = 0; i < point.length; i++) {
      double best = best(i);
      double move = best - point[i];
      if (move != 0) {
        point[i] = best;
        Vec.axpy(move, hessian[i], gradient);
        gain += hessian[i][i] * move * move / 2;
      }
    }
    return gain;
  }

  private double solveFace() {
    int[] free = Vec.indicesWhere(point.length, this::isFree);
    Cholesky factor = new Cholesky(Vec.gather(hessian, free));
    double[] downhill =
        Vec.gather(
            Vec.generate(point.length, i -> -gradient[i] - lasso[i] * Math.signum(point[i])), free);
    double gain = 0;
    for (int count = free.length; count > 0; count--) {
      double[] direction = factor.solve(downhill);
      double length = 1;
      int blocker = -1;
      for (int f = 0; f < count; f++) {
        double room = (wall(free[f], direction[f]) - point[free[f]]) / direction[f];
        if (direction[f] != 0 && room < length) {
          length = Math.max(0, room);
          blocker = f;
        }
      }
      for (int f = 0; f < count; f++) {
        double wall = wall(free[f], direction[f]);
        double moved = point[free[f]] + length * direction[f];
        point[free[f]] = f == blocker || (moved - wall) * direction[f] > 0 ? wall : moved;
        gain += length * direction[f] * downhill[f] / 2;
        downhill[f] *= 1 - length;
      }
      if (blocker < 0) {
        break;
      }
      factor.remove(blocker);
      System.arraycopy(free, blocker + 1, free, blocker, count - blocker - 1);
      System.arraycopy(downhill, blocker + 1, downhill, blocker, count - blocker - 1);
    }
    gradient = Vec.plus(centerGradient, 1, Vec.times(hessian, Vec.minus(point, center)));
    return gain;
  }

  private double wall(int i, double direction) {
    return wall(point[i], direction, lasso[i], lower[i], upper[i]);
  }

  /** The first bound or kink that a coordinate meets in this direction. */
  public static double wall(
      double value, double direction, double lasso, double lower, double upper) {
    if (direction > 0) {
      return lasso > 0 && value <= 0 ? Math.min(0, upper) : upper;
    }
    return lasso > 0 && value >= 0 ? Math.max(0, lower) : lower;
  }
}
