package proxfit.internal.solver.newton;

import org.jspecify.annotations.Nullable;
import proxfit.internal.rounds.pass.Curvature;

/** A differentiable function whose evaluation is a pass over rows. */
public interface SmoothFunction {
  /**
   * What a pass finds at a point.
   *
   * @param dualityGap what smoothing a kinked loss costs at this point; otherwise 0
   * @param curvedRows the rows that add to that cost
   */
  record Evaluation(
      double[] point,
      double value,
      double[] gradient,
      double dualityGap,
      long curvedRows,
      @Nullable Curvature curvature) {
    public Evaluation with(Curvature other) {
      return new Evaluation(point, value, gradient, dualityGap, curvedRows, other);
    }

    /** For a point so near that the pass would find the same value. */
    Evaluation movedTo(double[] near) {
      return new Evaluation(near, value, gradient, dualityGap, curvedRows, curvature);
    }
  }

  Evaluation evaluate(double[] point, boolean withCurvature);
}
