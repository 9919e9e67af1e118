package proxfit.internal.solver.step;

import java.io.Serializable;
import proxfit.internal.objective.set.Regularizer;

/**
 * A named method: its model, its geometry, its step sizes, and how it treats the constraints.
 *
 * @param geometry used unless the adaptation makes its own
 * @param projectsAfterStep true for proximal distance, whose prox ignores the constraints; its step
 *     size is 1 / ρ
 * @param averagesCandidates whether a minibatch gives the mean of its rows' steps, or one step on
 *     their mean loss
 */
public record Recurrence(
    LossModel model,
    Geometry geometry,
    Adaptation adaptation,
    boolean projectsAfterStep,
    boolean averagesCandidates,
    double firstStepSize,
    double decay,
    Returned returned,
    long seed)
    implements Serializable {
  /** How past gradients shape a step. */
  public enum Adaptation {
    NONE,
    ADAGRAD,
    ADAM
  }

  /**
   * The point that a run returns (Davis and Drusvyatskiy, algorithm 3.1 and theorems 4.4 and 4.5).
   */
  public enum Returned {
    LAST,
    AVERAGE,
    STEP_WEIGHTED,
    STRONGLY_CONVEX,
    SAMPLED
  }

  /** The size of step k, from 1. */
  public double stepSize(long step) {
    return firstStepSize * Math.pow((double) step, -decay);
  }

  /** The candidate of step k, before {@link #finish}. */
  double[] candidate(
      Minibatch loss, double[] point, long step, Regularizer regularizer, Geometry measure) {
    Regularizer own = projectsAfterStep ? regularizer.withoutConstraints() : regularizer;
    return model.step(loss, new Proximity(point, stepSize(step), own, measure));
  }

  /** Makes a candidate, or a mean of candidates, feasible. */
  public double[] finish(double[] candidate, Regularizer regularizer) {
    return projectsAfterStep || (averagesCandidates && !regularizer.region().isConvex())
        ? regularizer.project(candidate)
        : candidate;
  }
}
