package proxfit.internal.solver.step;

import java.util.Optional;
import java.util.function.ToDoubleFunction;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

/**
 * All of a step but its model: regularizer(y) + D(y, point) / stepSize, over the constraints. The
 * point is feasible.
 */
public record Proximity(
    double[] point, double stepSize, Regularizer regularizer, Geometry geometry) {
  public Proximity(double[] point, double stepSize, Regularizer regularizer) {
    this(point, stepSize, regularizer, new Geometry.Euclidean());
  }

  /** The step on a linear model. */
  public double[] descend(double[] gradient) {
    return geometry.descend(point, gradient, stepSize, regularizer);
  }

  /**
   * How far a linear model with this gradient moves the point, against the gradient and for each
   * unit of step size, if that is linear in it.
   */
  Optional<double[]> direction(double[] gradient) {
    return regularizer.isZero() ? geometry.solve(gradient) : Optional.empty();
  }

  public Proximity with(Regularizer other) {
    return new Proximity(point, stepSize, other, geometry);
  }

  /** The same with a term curvature ‖y − center‖² / 2 more; Euclidean only. */
  Proximity firmer(double curvature, double[] center) {
    double smaller = 1 / (1 / stepSize + curvature);
    double[] moved = Vec.plus(point, smaller * curvature, Vec.minus(center, point));
    return new Proximity(moved, smaller, regularizer, geometry);
  }

  /**
   * On a non-convex set a dual's root can be a jump between two supports, so both are compared. On
   * a convex one, as every other geometry has, they agree.
   */
  double[] better(double[] one, double[] other, ToDoubleFunction<double[]> model) {
    ToDoubleFunction<double[]> cost =
        y -> {
          double[] move = Vec.minus(y, point);
          double[] weighted =
              geometry instanceof Geometry.Diagonal diagonal
                  ? Vec.generate(move.length, i -> diagonal.metric()[i] * move[i])
                  : move;
          return model.applyAsDouble(y)
              + regularizer.value(y)
              + Vec.dot(move, weighted) / (2 * stepSize);
        };
    return cost.applyAsDouble(one) <= cost.applyAsDouble(other) ? one : other;
  }
}
