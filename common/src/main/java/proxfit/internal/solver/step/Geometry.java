package proxfit.internal.solver.step;

import java.io.Serializable;
import java.util.Optional;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

/**
 * A Bregman divergence D, which measures how far a step goes (Asi and Duchi's Bregman paper,
 * section 2).
 */
public interface Geometry extends Serializable {
  /** Minimises gradient·y + regularizer(y) + D(y, point) / stepSize over the constraints. */
  double[] descend(double[] point, double[] gradient, double stepSize, Regularizer regularizer);

  /** H⁻¹ v, where D is a quadratic form with the matrix H. The result may be v itself. */
  default Optional<double[]> solve(double[] vector) {
    return Optional.empty();
  }

  /** ‖y − x‖² / 2. */
  record Euclidean() implements Geometry {
    @Override
    public double[] descend(
        double[] point, double[] gradient, double stepSize, Regularizer regularizer) {
      return regularizer.prox(Vec.plus(point, -stepSize, gradient), stepSize);
    }

    @Override
    public Optional<double[]> solve(double[] vector) {
      return Optional.of(vector);
    }
  }

  /** Σ metric_i (y_i − x_i)² / 2. */
  record Diagonal(double[] metric) implements Geometry {
    @Override
    public double[] descend(
        double[] point, double[] gradient, double stepSize, Regularizer regularizer) {
      double[] moved = Vec.plus(point, -stepSize, solve(gradient).orElseThrow());
      return regularizer.isZero()
          ? moved
          : regularizer.prox(moved, Vec.scale(1 / stepSize, metric.clone()));
    }

    @Override
    public Optional<double[]> solve(double[] vector) {
      double[] result = new double[vector.length];
      for (int i = 0; i < result.length; i++) {
        result[i] = vector[i] / metric[i];
      }
      return Optional.of(result);
    }
  }
}
