package proxfit.internal.step;

import java.io.Serializable;
import proxfit.internal.set.Regularizer;

/**
 * A named method: its model, its step sizes, and how it treats the constraints.
 *
 * @param projectsAfterStep true for proximal distance, whose prox ignores the constraints; its step
 *     size is 1 / ρ
 * @param averagesCandidates whether a minibatch gives the mean of its rows' steps, or one step on
 *     their mean loss
 */
public record Recurrence(
    Model model,
    boolean projectsAfterStep,
    boolean averagesCandidates,
    double firstStepSize,
    double decay)
    implements Serializable {
  /** The size of step k, from 1. */
  public double stepSize(long step) {
    return firstStepSize * Math.pow((double) step, -decay);
  }

  /** The candidate of step k, before {@link #finish}. */
  public double[] candidate(Minibatch loss, double[] point, long step, Regularizer regularizer) {
    return model.step(
        loss,
        point,
        stepSize(step),
        projectsAfterStep ? regularizer.withoutConstraints() : regularizer);
  }

  /** Makes a candidate, or a mean of candidates, feasible. */
  public double[] finish(double[] candidate, Regularizer regularizer) {
    return projectsAfterStep || (averagesCandidates && !regularizer.region().isConvex())
        ? regularizer.project(candidate)
        : candidate;
  }
}
