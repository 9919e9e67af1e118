package proxfit.internal.fit;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;

/**
 * The cumulative hazard of a relative risk of 1, by Efron's rule, as R's survfit has it. This
 * record is part of the saved format.
 *
 * @param strata by level, or by an empty text without strata. Each has stretches of time in their
 *     order: the first event's time, the last one's, and the hazard up to there. A table with few
 *     times has a stretch for each.
 */
public record Baseline(Map<String, double[][]> strata) implements Serializable {
  /** More strata are matched sets, whose own hazards nobody predicts with. */
  public static final int MOST_STRATA = 1000;

  /** The stretches of all strata, and at least of each. */
  private static final int STRETCHES = 4096;

  private static final int LEAST_STRETCHES = 64;

  /** For each of about so many strata; 0 if they are too many. */
  static int stretches(double strata) {
    return strata > MOST_STRATA ? 0 : (int) Math.max(LEAST_STRETCHES, STRETCHES / strata);
  }

  static Baseline of(Map<String, Histogram> hazards, double factor) {
    Map<String, double[][]> strata = new TreeMap<>();
    hazards.forEach(
        (level, byTime) -> {
          double[][] own =
              Vec.rows(
                  byTime.buckets(),
                  bucket ->
                      new double[] {bucket.least(), bucket.greatest(), factor * bucket.weight()});
          IntStream.range(1, own.length).forEach(k -> own[k][2] += own[k - 1][2]);
          strata.put(level, own);
        });
    return new Baseline(strata);
  }

  /** It rises evenly within a stretch, and no further after the last event. */
  public double hazard(String stratum, double time) {
    double before = 0;
    for (double[] stretch : requireNonNull(strata.get(stratum))) {
      if (time < stretch[1]) {
        return time <= stretch[0]
            ? before
            : before + (stretch[2] - before) * (time - stretch[0]) / (stretch[1] - stretch[0]);
      }
      before = stretch[2];
    }
    return before;
  }
}
