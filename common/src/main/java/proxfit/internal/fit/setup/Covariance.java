package proxfit.internal.fit.setup;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.TermGroup;

/**
 * The covariance F Fᵀ of a model's coefficients in the data's units. A factor keeps the digits that
 * the matrix would lose to columns far from zero.
 *
 * @param factor for each output, a row for each term and then the intercept; it is empty for a term
 *     with no error. Absorbed effects have no rows, and those of any cuts come last.
 * @param freedom of Student's t for an interval, or infinite for the normal distribution
 * @param variances as {@link Tuning#variances} gives them; the second release stored none
 * @param replicates of a bootstrap; otherwise 0
 */
public record Covariance(
    double[][] factor,
    double freedom,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) double[] variances,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) int replicates)
    implements Serializable {
  public Covariance {
    variances = Objects.requireNonNullElse(variances, new double[0]);
  }

  /**
   * With the variances of these random effects. Where none is stored, it is the mean of the levels'
   * squared effects and errors, which REML makes equal to it.
   */
  public Covariance withVariances(List<? extends TermGroup> random, double[] coefficients) {
    return variances.length > 0
        ? this
        : new Covariance(
            factor,
            freedom,
            random.stream()
                .mapToDouble(
                    group ->
                        Arrays.stream(group.terms())
                            .filter(j -> factor[j].length > 0)
                            .mapToDouble(
                                j ->
                                    coefficients[j] * coefficients[j]
                                        + Vec.dot(factor[j], factor[j]))
                            .average()
                            .orElse(0))
                .toArray(),
            replicates);
  }

  /** Of a sum of the random effects of new levels, with these weights. */
  public double variance(double[] weights) {
    double sum = 0;
    for (int i = 0, at = weights.length; i < weights.length; i++) {
      sum += variances[i] * weights[i] * weights[i];
      for (int j = 0; j < i && at < variances.length; j++) {
        sum += 2 * variances[at++] * weights[i] * weights[j];
      }
    }
    return sum;
  }

  /** The standard error of row · coefficients + share × intercept. */
  public double error(RowView row, double share) {
    double[] sum =
        new double
            [Arrays.stream(factor)
                .filter(own -> own.length > 0)
                .findFirst()
                .map(own -> own.length)
                .orElse(0)];
    for (int e = 0; e <= row.length(); e++) {
      double[] own = factor[e < row.length() ? row.index(e) : factor.length - 1];
      Kernels.ACTIVE.axpy(e < row.length() ? row.value(e) : share, own, 0, sum, 0, own.length);
    }
    return Math.sqrt(Vec.dot(sum, sum));
  }

  /** For so many terms, which a fit has followed by all cuts but the first, and then by that. */
  public Covariance withCutsAfter(int terms) {
    int last = factor.length - 1;
    return new Covariance(
        Vec.rows(
            last + 2,
            j ->
                j == terms ? new double[0] : factor[j < terms ? j : j == terms + 1 ? last : j - 2]),
        freedom,
        variances,
        replicates);
  }
}
