package proxfit.internal.solver.newton;

import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;

/**
 * Newton's steps from near an optimum, for a caller that evaluates many such descents in one pass.
 * The curvature is given, and only secants correct it.
 */
public final class SecantDescent {
  /**
   * The last step, which is taken unseen, promises at most this share of the first: it is a
   * hundredth as long.
   */
  private static final double LAST_PROMISE = 1e-4;

  /** A change of less than this share of the objective is lost in its rounding. */
  private static final double ROUNDING = 1e-13;

  /** A step that raised the objective is cut to this. */
  private static final double RETREAT = 0.3;

  private final Regularizer regularizer;
  private final QuadraticModel model;
  private SmoothFunction.@Nullable Evaluation current;
  private double[] next;
  private double enough;
  private boolean solved;

  /**
   * The regulariser is convex, and has no ridge. Without one, descents may share their curvature.
   */
  public SecantDescent(Regularizer regularizer, Curvature curvature, double[] start) {
    this.regularizer = regularizer;
    Curvature own =
        regularizer.isZero()
            ? curvature
            : new Curvature.Blocks(List.<double[][]>of(Vec.copy(curvature.matrix().orElseThrow())));
    model = new QuadraticModel(regularizer, own, false);
    next = start;
  }

  /** Where to evaluate the function; or, once it is solved, the solution. */
  public double[] next() {
    return next;
  }

  public boolean isSolved() {
    return solved;
  }

  public void take(SmoothFunction.Evaluation trial) {
    SmoothFunction.Evaluation before = current;
    if (before != null && !(objective(trial) <= objective(before) * (1 + ROUNDING))) {
      next = Vec.plus(before.point(), RETREAT, Vec.minus(next, before.point()));
      return;
    }
    if (before != null) {
      model.update(before, trial);
    }
    current = trial;
    double noise = ROUNDING * objective(trial);
    Quadratic.Minimum target =
        model.minimise(trial.point(), trial.gradient(), Math.max(noise, LAST_PROMISE * enough));
    next = target.point();
    double promise =
        regularizer.value(trial.point())
            - regularizer.value(next)
            - Vec.dot(trial.gradient(), Vec.minus(next, trial.point()));
    enough = before == null ? Math.max(noise, LAST_PROMISE * promise) : enough;
    solved = target.solved() && promise <= enough;
  }

  private double objective(SmoothFunction.Evaluation at) {
    return at.value() + regularizer.value(at.point());
  }
}
