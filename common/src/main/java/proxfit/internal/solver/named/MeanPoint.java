package proxfit.internal.solver.named;

import java.io.Serializable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Task;

/** A weighted mean of partitions' points. */
record MeanPoint(double[] point, double weight) implements Serializable {
  /**
   * Moving from one point towards the other keeps what they share, such as zeros and bounds, exact.
   */
  MeanPoint merge(MeanPoint other) {
    double total = weight + other.weight;
    if (weight == 0 || other.weight == 0) {
      return weight == 0 ? other : this;
    }
    return new MeanPoint(
        Vec.plus(point, other.weight / total, Vec.minus(other.point, point)), total);
  }

  /** A task that answers with a point or a state, at most of the size of its own state. */
  interface Gather extends Task<MeanPoint> {
    double[] state();

    @Override
    default MeanPoint merge(MeanPoint first, MeanPoint second) {
      return first.merge(second);
    }

    @Override
    default String purpose() {
      return "proximal steps";
    }

    @Override
    default long answerBytes() {
      return 8L * state().length;
    }
  }
}
