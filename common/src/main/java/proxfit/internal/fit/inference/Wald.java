package proxfit.internal.fit.inference;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.OptionalDouble;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.distribution.RealDistribution;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.special.Gamma;
import org.jspecify.annotations.Nullable;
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
      double upper,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Double chosen)
      implements Estimate {
    @Override
    public OptionalDouble selectionFrequency() {
      return chosen == null ? OptionalDouble.empty() : OptionalDouble.of(chosen);
    }

    /** The same test of another output, with this interval. */
    public Term with(int owner, double from, double to, @Nullable Double share) {
      return new Term(term, owner, estimate, standardError, statistic, pValue, from, to, share);
    }
  }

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

  public Term test(String term, int output, double estimate, double variance) {
    double error = Math.sqrt(Math.max(0, variance));
    double statistic = estimate == 0 ? 0 : estimate / error;
    boolean certain = Double.isInfinite(statistic);
    double pValue = certain ? 0 : 2 * reference.cumulativeProbability(-Math.abs(statistic));
    double reach = quantile * error;
    return new Term(
        term, output, estimate, error, statistic, pValue, estimate - reach, estimate + reach, null);
  }

  /**
   * The statistic and the p-value of so many restrictions with this χ².
   *
   * @param replicates of the bootstrap that estimated their covariance, whose noise Hotelling's
   *     factor allows for; or 0
   */
  public static double[] joint(double chiSquare, int rank, double freedom, int replicates) {
    if (Double.isInfinite(freedom)) {
      return new double[] {chiSquare, Gamma.regularizedGammaQ(rank / 2.0, chiSquare / 2)};
    }
    double below = replicates > 0 ? freedom - rank + 1 : freedom;
    double ratio = chiSquare / rank * below / freedom;
    return new double[] {
      ratio, Beta.regularizedBeta(below / (below + rank * ratio), below / 2, rank / 2.0)
    };
  }
}
