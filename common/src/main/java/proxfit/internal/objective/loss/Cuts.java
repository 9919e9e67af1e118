package proxfit.internal.objective.loss;

import java.util.List;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/** The probabilities of ordered classes, which some increasing cuts divide a score among. */
public final class Cuts {
  /**
   * The log-probability of a class between equal cuts. It is finite, so that sums with it are
   * numbers.
   */
  public static final double NEVER = -1e300;

  private Cuts() {}

  /** Of the cuts between these classes. */
  public static List<String> names(List<String> classes) {
    return Lists.generate(classes.size() - 1, k -> classes.get(k) + "|" + classes.get(k + 1));
  }

  /** With no difference of probabilities, which would lose a rare class's digits. */
  public static double[] logProbabilities(double[] cuts, double score) {
    return Vec.generate(
        cuts.length + 1,
        k -> {
          double lower = k == 0 ? NEVER : cuts[k - 1];
          double upper = k == cuts.length ? -NEVER : cuts[k];
          return upper > lower
              ? Math.log(-Math.expm1(lower - upper))
                  - softplus(score - upper)
                  - softplus(lower - score)
              : NEVER;
        });
  }

  private static double softplus(double x) {
    return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
  }
}
