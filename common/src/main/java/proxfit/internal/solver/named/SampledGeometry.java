package proxfit.internal.solver.named;

import java.util.Optional;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.solver.newton.Metric;
import proxfit.internal.solver.step.Geometry;

/**
 * The divergence (y − x)ᵀ H (y − x) / 2 of a sampled curvature. The ridge belongs to the loss, and
 * so to H.
 */
record SampledGeometry(Metric metric) implements Geometry {
  @Override
  public double[] descend(
      double[] point, double[] gradient, double stepSize, Regularizer regularizer) {
    return regularizer.isZero()
        ? Vec.plus(point, -stepSize, metric.solve(gradient))
        : metric.minimise(
            point, Vec.scale(stepSize, gradient.clone()), regularizer.times(stepSize));
  }

  @Override
  public Optional<double[]> solve(double[] vector) {
    return Optional.of(metric.solve(vector));
  }
}
