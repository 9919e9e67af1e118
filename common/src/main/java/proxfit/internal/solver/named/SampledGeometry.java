package proxfit.internal.solver.named;

import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.solver.newton.Metric;
import proxfit.internal.solver.step.Geometry;

/**
 * The divergence (y − x)ᵀ H (y − x) / 2 of a sampled curvature, for one round. The ridge belongs to
 * the loss, and so to H.
 */
final class SampledGeometry implements Geometry {
  private static final long serialVersionUID = 1;

  private final Metric metric;

  /** Every partition's first step has the same gradient, so a JVM takes it once. */
  private transient @Nullable Step first;

  private record Step(
      double[] point, double[] gradient, double size, Regularizer regularizer, double[] end) {}

  SampledGeometry(Metric metric) {
    this.metric = metric;
  }

  Metric metric() {
    return metric;
  }

  @Override
  public double[] descend(
      double[] point, double[] gradient, double stepSize, Regularizer regularizer) {
    Step known;
    synchronized (this) {
      first =
          first != null
              ? first
              : new Step(
                  point.clone(),
                  gradient.clone(),
                  stepSize,
                  regularizer,
                  step(point, gradient, stepSize, regularizer));
      known = first;
    }
    boolean isKnown =
        known.size == stepSize
            && Arrays.equals(known.gradient, gradient)
            && Arrays.equals(known.point, point)
            && known.regularizer.equals(regularizer);
    return isKnown ? known.end.clone() : step(point, gradient, stepSize, regularizer);
  }

  private double[] step(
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
