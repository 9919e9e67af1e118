package proxfit.internal.fit.inference;

import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.distribution.RealDistribution;
import org.apache.commons.math3.distribution.TDistribution;
import proxfit.Estimate;

/** Tests and intervals from estimates and their variances. */
public final class Wald {
  /** A tested term. This record is part of the saved format. */
  public record Term(
      String term,
      int output,
      double estimate,
      double standardError,
      double statistic,
      double pValue,
      double lower,
      double upper)
      implements Estimate {}

  private final RealDistribution reference;
  final double freedom;

  /** The standard errors on either side of an interval's middle. */
  public final double quantile;

  /** Student's t with these degrees of freedom, or the normal distribution if they are infinite. */
  public Wald(double freedom, double confidence) {
    this.freedom = freedom;
    reference =
        Double.isInfinite(freedom) ? new NormalDistribution() : new TDistribution(freedom, 1e-13);
    quantile = reference.inverseCumulativeProbability((1 + confidence) / 2);
  }

  Estimate test(String term, int output, double estimate, double variance) {
    double error = Math.sqrt(Math.max(0, variance));
    double statistic = estimate == 0 ? 0 : estimate / error;
    boolean certain = Double.isInfinite(statistic);
    double pValue = certain ? 0 : 2 * reference.cumulativeProbability(-Math.abs(statistic));
    double reach = quantile * error;
    return new Term(
        term, output, estimate, error, statistic, pValue, estimate - reach, estimate + reach);
  }
}
