package proxfit.internal.fit.tuning;

import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Residuals;

/**
 * The size of a typical row's loss under a robust regression. It is a median, since a few outliers
 * would decide a mean.
 */
final class RobustScale {
  /** A kink's envelope is this many typical losses wide, so that most of the rows are curved. */
  private static final double ENVELOPE_LOSSES = 5;

  /**
   * Where most rows are fitted exactly the scale would vanish, so it keeps this share of its start.
   */
  private static final double LEAST_SHARE = 1e-5;

  /** A median jumps from row to row, so it is kept once it moves by less, or has moved so often. */
  private static final double SETTLED = 0.03;

  private static final int MOST_MOVES = 12;

  /** What an intercept at the start lacks of the median residual. */
  final double shift;

  private final Loss loss;
  private final double least;
  private double typical;
  private double mean;
  private int movesLeft = MOST_MOVES;

  RobustScale(Problem problem, double[] start, double baseline) {
    loss = problem.loss();
    List<Histogram.Bucket> residuals = Residuals.at(problem, start, Residuals.Tally.WEIGHT);
    shift = problem.coordinates().intercept() ? median(residuals, Histogram.Bucket::middle, 0) : 0;
    typical = baseline;
    measure(residuals, shift);
    least = LEAST_SHARE * typical;
  }

  static boolean suits(Loss loss) {
    return loss.labels() == Loss.Labels.REAL && !loss.isQuadratic();
  }

  private static double median(
      List<Histogram.Bucket> buckets, ToDoubleFunction<Histogram.Bucket> value, double otherwise) {
    double left = Histogram.total(buckets, 0) / 2;
    for (Histogram.Bucket bucket :
        buckets.stream().sorted(Comparator.comparingDouble(value)).toList()) {
      left -= bucket.weight();
      if (left <= 0) {
        return value.applyAsDouble(bucket);
      }
    }
    return otherwise;
  }

  private void measure(List<Histogram.Bucket> residuals, double center) {
    ToDoubleFunction<Histogram.Bucket> value =
        bucket -> loss.evaluate(bucket.middle(), new double[] {center}, new double[1]);
    typical = median(Lists.where(residuals, own -> value.applyAsDouble(own) > 0), value, typical);
    mean =
        residuals.stream().mapToDouble(own -> own.weight() * value.applyAsDouble(own)).sum()
            / Histogram.total(residuals, 0);
  }

  /** Returns whether it stayed where it was. */
  boolean adapt(Problem problem, double[] point) {
    if (movesLeft == 0) {
      return true;
    }
    double before = typical;
    measure(Residuals.at(problem, point, Residuals.Tally.WEIGHT), 0);
    typical = Math.max(least, typical);
    boolean still = Math.abs(Math.log(typical / before)) < SETTLED;
    typical = still ? before : typical;
    movesLeft = still ? 0 : movesLeft - 1;
    return still;
  }

  double typical() {
    return typical;
  }

  double envelopeWidth() {
    return ENVELOPE_LOSSES * typical;
  }

  /** The part of the objective that is not due to outliers. */
  double ordinaryShare() {
    return Math.min(1, ENVELOPE_LOSSES * typical / mean);
  }
}
