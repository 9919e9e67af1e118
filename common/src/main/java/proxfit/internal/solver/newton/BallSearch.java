package proxfit.internal.solver.newton;

import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Coupling;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.Route;

/**
 * Minimises a quadratic plus a lasso penalty in a box and a ball. The ball's one multiplier is a
 * ridge, and the inverse of the solution's norm is nearly linear in it (Moré and Sorensen, 1983),
 * so a few solves find it.
 */
final class BallSearch {
  private static final int MAX_SOLVES = 40;

  /** Until the multiplier is bracketed, it changes by at most this factor. */
  private static final double STRIDE = 30;

  private final Quadratic quadratic;
  private final Regularizer regularizer;
  private final Regularizer box;

  /** The ball is Σ squares x² / 2 ≤ 1. */
  private final double[] squares;

  /** The ball is the one output's only coupling. */
  BallSearch(Quadratic quadratic, Regularizer regularizer) {
    Coupling ball = regularizer.region().couplings().get(0);
    this.quadratic = quadratic;
    this.regularizer = regularizer;
    box = regularizer.withoutCouplings();
    double[] scales = regularizer.scales();
    IntToDoubleFunction square =
        j -> j < scales.length ? ball.quadratic() / ball.bound() / scales[j] / scales[j] : 0;
    squares = Vec.generate(quadratic.size(), square);
  }

  private double fill(double[] point) {
    return Vec.dot(point, Vec.generate(point.length, j -> squares[j] * point[j])) / 2;
  }

  private double value(double[] point) {
    return quadratic.valueAt(point) + regularizer.value(point);
  }

  Optional<Quadratic.Minimum> search(double accuracy) {
    double[] center = quadratic.center();
    // On the sphere the gradient tells the multiplier; inside, the ball may not matter.
    double outward = -Vec.dot(quadratic.gradient(), center) - regularizer.value(center);
    double multiplier = fill(center) > 0.5 && outward > 0 ? outward / 2 : 0;
    double[] metric = Vec.generate(center.length, j -> quadratic.hessian()[j][j]);
    double typical = Vec.sum(metric) / Vec.sum(squares);
    double low = -1;
    double high = Double.POSITIVE_INFINITY;
    double earlier = Double.NaN;
    double earlierRoom = Double.NaN;
    for (int solve = 0; solve < MAX_SOLVES; solve++) {
      Quadratic.Minimum priced = priced(multiplier).minimise(box, accuracy);
      double fill = fill(priced.point());
      double[] feasible =
          fill <= 1
              ? priced.point()
              : regularizer.withoutPenalty().tryProx(priced.point(), metric).orElse(center);
      double dualityGap = value(feasible) - value(priced.point()) - multiplier * (fill - 1);
      if (priced.solved() && dualityGap <= accuracy) {
        return Optional.of(new Quadratic.Minimum(feasible, true, Route.BALL_SEARCH));
      }
      low = fill > 1 ? multiplier : low;
      high = fill > 1 ? high : multiplier;
      double room = 1 / Math.sqrt(fill) - 1;
      double secant =
          solve == 0
              ? multiplier * fill
              : multiplier - room * (multiplier - earlier) / (room - earlierRoom);
      earlier = multiplier;
      earlierRoom = room;
      multiplier =
          secant > Math.max(0, low) && secant < high
              ? secant
              : low < 0
                  ? 0
                  : Double.isInfinite(high)
                      ? Math.max(STRIDE * low, typical / STRIDE)
                      : Math.max(high / STRIDE, Math.sqrt(low * high));
    }
    return Optional.empty();
  }

  private Quadratic priced(double multiplier) {
    double[][] hessian = Vec.copy(quadratic.hessian());
    IntStream.range(0, hessian.length).forEach(j -> hessian[j][j] += multiplier * squares[j]);
    IntToDoubleFunction slope =
        j -> quadratic.gradient()[j] + multiplier * squares[j] * quadratic.center()[j];
    return new Quadratic(hessian, quadratic.center(), Vec.generate(hessian.length, slope));
  }
}
