package proxfit.internal.fit;

import java.util.List;
import java.util.Optional;
import org.apache.commons.math3.distribution.NormalDistribution;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * How one term's effect on the hazard changes with time, from Schoenfeld's residuals in a few
 * periods of equal events (Grambsch and Therneau, 1994). Each term is judged by itself.
 *
 * @param periods for each, its first and last time, the effect in it and that effect's error
 * @param pValue of a score test for a trend along the periods
 */
public record Drift(String term, double[][] periods, double pValue) {
  /** So many show a bend, and are cut down until each has the events for an estimate. */
  private static final int PERIODS = 8;

  private static final int LEAST_EVENTS = 15;

  static List<List<Histogram.Bucket>> periodsOf(Histogram residuals, long events) {
    return residuals.runs((int) Vec.clip((double) events / LEAST_EVENTS, 2, PERIODS));
  }

  /** Of the watched column at this place; empty if its residuals do not vary in two periods. */
  static Optional<Drift> of(
      String term, double coefficient, int place, List<List<Histogram.Bucket>> all) {
    List<List<Histogram.Bucket>> runs =
        Lists.where(all, run -> Histogram.total(run, 2 + 2 * place) > 0);
    if (runs.size() < 2) {
      return Optional.empty();
    }
    double[] sums = Vec.generate(runs.size(), k -> Histogram.total(runs.get(k), 1 + 2 * place));
    double[] variances =
        Vec.generate(runs.size(), k -> Histogram.total(runs.get(k), 2 + 2 * place));
    double middle = Vec.sum(runs.size(), k -> k * variances[k]) / Vec.sum(variances);
    double statistic =
        Vec.sum(runs.size(), k -> (k - middle) * sums[k])
            / Math.sqrt(Vec.sum(runs.size(), k -> (k - middle) * (k - middle) * variances[k]));
    return Optional.of(
        new Drift(
            term,
            Vec.rows(
                runs.size(),
                k ->
                    new double[] {
                      runs.get(k).get(0).least(),
                      runs.get(k).get(runs.get(k).size() - 1).greatest(),
                      coefficient + sums[k] / variances[k],
                      1 / Math.sqrt(variances[k])
                    }),
            2 * new NormalDistribution(null, 0, 1).cumulativeProbability(-Math.abs(statistic))));
  }
}
