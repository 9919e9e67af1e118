package proxfit.internal.solver.kink;

import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;

/** The proximal step on one row's loss, as the multiplier that it leaves. It serves one thread. */
final class RowProx {
  /** A smooth loss's step is solved until this share of its first residual's square is left. */
  private static final double SOLVED = 1e-3;

  /** Or until it is this share of the scores. */
  private static final double ROUNDING = 1e-14;

  /** Newton's steps and their halvings. Whatever they reach is still a valid multiplier. */
  private static final int MAX_TRIALS = 60;

  private final Loss loss;
  private final boolean smooth;
  private final double[] shifted;
  private final double[] at;
  private final double[] trial;
  private final double[] misfit;
  private final double[] direction;
  private final double[] curvature;

  RowProx(Loss loss, int outputs) {
    this.loss = loss;
    smooth = loss.isSmooth();
    shifted = new double[outputs];
    at = new double[outputs];
    trial = new double[outputs];
    misfit = new double[outputs];
    direction = new double[outputs];
    curvature = new double[outputs];
  }

  /**
   * Replaces a row's multiplier by the one that a step of this size from these scores gives, and
   * returns the loss's conjugate there.
   */
  double step(double label, double[] scores, double size, double[] multiplier) {
    for (int k = 0; k < scores.length; k++) {
      shifted[k] = scores[k] + size * multiplier[k];
    }
    if (smooth) {
      return byNewton(label, scores, size, multiplier);
    }
    double value = loss.envelope(size).orElseThrow().evaluate(label, shifted, multiplier);
    for (int k = 0; k < scores.length; k++) {
      value -= multiplier[k] * (shifted[k] - size * multiplier[k] / 2);
    }
    return -value;
  }

  /** From the present scores, which are the answer once the fit has converged. */
  private double byNewton(double label, double[] scores, double size, double[] slopes) {
    System.arraycopy(scores, 0, trial, 0, trial.length);
    double goal = 0;
    double least = Double.POSITIVE_INFINITY;
    for (int trials = 0; ; trials++) {
      double value = loss.evaluate(label, trial, slopes);
      for (int k = 0; k < trial.length; k++) {
        misfit[k] = size * slopes[k] + trial[k] - shifted[k];
      }
      double residual = Vec.dot(misfit, misfit);
      goal = trials == 0 ? SOLVED * residual + Math.pow(ROUNDING * Vec.maxAbs(shifted), 2) : goal;
      if (residual <= goal || trials == MAX_TRIALS) {
        return Vec.dot(slopes, trial) - value;
      }
      if (residual < least) {
        least = residual;
        System.arraycopy(trial, 0, at, 0, at.length);
        findDirection(label, size);
      } else {
        Vec.scale(0.5, direction);
      }
      for (int k = 0; k < trial.length; k++) {
        trial[k] = at[k] - direction[k];
      }
    }
  }

  /** Solves with 1 + size H, where H is diag(c), less c cᵀ / Σc if there are several scores. */
  private void findDirection(double label, double size) {
    loss.curvature(label, at, 0, curvature);
    // The sums stay out of this loop: Java 17's compiler crashed while vectorising both together.
    for (int k = 0; k < at.length; k++) {
      double give = 1 / (1 + size * curvature[k]);
      direction[k] = give * misfit[k];
      curvature[k] *= give;
    }
    if (at.length > 1) {
      Vec.axpy(size * Vec.dot(curvature, misfit) / Vec.sum(curvature), curvature, direction);
    }
  }
}
