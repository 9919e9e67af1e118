package proxfit.internal.fit.tuning;

import java.util.Optional;
import org.apache.commons.numbers.gamma.Digamma;
import org.apache.commons.numbers.gamma.Trigamma;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.ScoreSums;
import proxfit.internal.rounds.task.TableSummary;

/**
 * The negative binomial's θ of the highest likelihood at given scores, by Newton's method on its
 * logarithm. Random effects and splines are integrated out by Laplace's approximation: taken as
 * known, they would hide some of the counts' variance.
 */
public final class Theta {
  /** The relative change of θ by which a derivative is taken. */
  static final double NUDGE = 1e-4;

  /** Beyond so many times the largest count, the variance is Poisson's to six digits. */
  private static final double AS_POISSON = 1e6;

  /** One count among so many zeros is more than a table holds. */
  private static final double LEAST = 1e-12;

  /** From here on, three terms of the digamma function's series are exact. */
  private static final double LARGE = 1e3;

  private static final double LONGEST_STEP = 2;
  private static final double SETTLED = 1e-5;

  /**
   * A step this short leaves its square, which the next fit of the coefficients would change
   * anyway.
   */
  private static final double LAST_STEP = 0.03;

  private static final int MAX_STEPS = 30;

  /** Up to this count, a difference of digammas is a short exact sum. */
  private static final int SMALL_COUNT = 60;

  private final double most;
  private final double meanCount;
  private double value = 1;

  /**
   * The slope of half the log determinant in log θ, times θ + the mean count, which is nearly
   * constant.
   */
  private double allowance;

  public Theta(TableSummary summary) {
    most = AS_POISSON * Math.max(1, summary.labels().max());
    meanCount = summary.targets().means()[0];
  }

  Loss nudged() {
    return Losses.negativeBinomial(value * (1 + NUDGE));
  }

  /** Takes the slope in log θ of the penalised curvature's log determinant. */
  void allowFor(double determinantSlope) {
    allowance = determinantSlope / 2 * (value + meanCount);
  }

  public double value() {
    return value;
  }

  public Loss loss() {
    return Losses.negativeBinomial(value);
  }

  public Optional<String> note() {
    return Optional.of(
            "The counts vary no more than Poisson's would, so theta has no finite estimate; use the"
                + " loss poisson.")
        .filter(note -> value == most);
  }

  /** Returns whether it stayed where it was. */
  public boolean adapt(Problem problem, double[] point) {
    double before = value;
    double moved = LONGEST_STEP;
    for (int steps = 0; steps < MAX_STEPS && moved > LAST_STEP; steps++) {
      double theta = value;
      ScoreSums.Summand summand =
          (label, weight, scores, own) -> add(theta, label, Math.exp(scores[0]), weight, own);
      double[] sums = ScoreSums.at(problem, point, 2, summand);
      double held = allowance / (theta + meanCount);
      double slope = theta * sums[0] - held;
      double bend = theta * (sums[0] + theta * sums[1] + held / (theta + meanCount));
      double move = bend < 0 ? -slope / bend : LONGEST_STEP * Math.signum(slope);
      double step = Vec.clip(move, -LONGEST_STEP, LONGEST_STEP);
      value = Double.isNaN(step) ? theta : Vec.clip(theta * Math.exp(step), LEAST, most);
      moved = Math.abs(Math.log(value / theta));
    }
    return Math.abs(Math.log(value / before)) <= SETTLED;
  }

  private static double digammaLessLog(double x) {
    return -(0.5 + (1 - 0.1 / (x * x)) / (12 * x)) / x;
  }

  private static double itsSlope(double x) {
    return (0.5 + (1 - 0.2 / (x * x)) / (6 * x)) / (x * x);
  }

  /** The two derivatives of one row's log-likelihood. */
  private static void add(double theta, double label, double mean, double weight, double[] sums) {
    if (theta >= LARGE) {
      // The digammas' logarithms cancel against the others, so that is done by hand.
      double excess = (label - mean) / (mean + theta);
      double terms = Math.log1p(excess) - excess + digammaLessLog(label + theta);
      sums[0] += weight * (terms - digammaLessLog(theta));
      sums[1] +=
          weight * (excess * excess / (label + theta) + itsSlope(label + theta) - itsSlope(theta));
      return;
    }
    double residual = (mean - label) / (mean + theta);
    double slope = residual - Vec.log1p(mean / theta);
    double bend = (mean / theta - residual) / (mean + theta);
    boolean small = label < SMALL_COUNT && label == Math.rint(label);
    for (int k = 0; small && k < label; k++) {
      slope += 1 / (theta + k);
      bend -= 1 / ((theta + k) * (theta + k));
    }
    sums[0] +=
        weight * (small ? slope : slope + Digamma.value(label + theta) - Digamma.value(theta));
    sums[1] +=
        weight * (small ? bend : bend + Trigamma.value(label + theta) - Trigamma.value(theta));
  }
}
