package proxfit.internal.fit.inference;

import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.distribution.NormalDistribution;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.objective.loss.DensityLoss;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Residuals;

/**
 * Chooses the bandwidth of a {@link DensityLoss} by Hall and Sheather's (1988) rule, as R's
 * quantreg does for its kernel errors.
 */
final class KinkDensity {
  /** A normal distribution's interquartile range, in deviations. */
  private static final double QUARTILES_APART = 1.34;

  /** The rule is made for tests of this size. */
  private static final double TEST_SIZE = 0.05;

  private KinkDensity() {}

  /** In one pass. Empty if half of the residuals are equal. */
  static Optional<Loss> of(
      Problem problem, double[] point, double observations, boolean clustered) {
    List<Histogram.Bucket> all = Residuals.at(problem, point, Residuals.Tally.MOMENTS);
    double mean = Histogram.total(all, 1) / observations;
    double deviation =
        Math.sqrt(
            Math.max(0, Histogram.total(all, 2) - observations * mean * mean) / (observations - 1));
    DoubleUnaryOperator quantile =
        share -> {
          double rank = share * (observations - 1);
          double[] sides =
              Histogram.valuesAt(all, new double[] {Math.floor(rank) + 0.5, Math.ceil(rank) + 0.5});
          return sides[0] + (rank - Math.floor(rank)) * (sides[1] - sides[0]);
        };
    double spread =
        Math.min(
            deviation,
            (quantile.applyAsDouble(0.75) - quantile.applyAsDouble(0.25)) / QUARTILES_APART);
    NormalDistribution normal = new NormalDistribution();
    double level = DensityLoss.levelOf(problem.loss());
    double at = normal.inverseCumulativeProbability(level);
    double reach =
        Math.cbrt(
            Math.pow(normal.inverseCumulativeProbability(TEST_SIZE / 2) * normal.density(at), 2)
                * 1.5
                / (2 * at * at + 1)
                / observations);
    while (level - reach <= 0 || level + reach >= 1) {
      reach /= 2;
    }
    double bandwidth =
        spread
            * (normal.inverseCumulativeProbability(level + reach)
                - normal.inverseCumulativeProbability(level - reach));
    return spread > 1e-9 * deviation
        ? Optional.of(new DensityLoss(problem.loss(), bandwidth, clustered))
        : Optional.empty();
  }
}
