package proxfit.internal.objective.set;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;

/**
 * Newton's step on the multipliers of a region's couplings. It takes the coefficients that are on
 * no bound and no kink for free, which is exact for linear couplings in a box.
 */
final class MultiplierStep {
  /** Keeps couplings that depend on each other solvable. */
  private static final double DAMPING = 1e-12;

  private final List<Coupling> couplings;

  /**
   * The couplings that bind or are broken, and how their excesses fall with each one's multiplier.
   */
  private final int[] active;

  private final double[][] response;
  private final double[] excess;

  /**
   * At the minimiser w of a function that is priced by the multipliers. The first coupling holds
   * there, and has none.
   */
  MultiplierStep(Region region, Separable priced, double[] w, double[] multipliers) {
    couplings = region.couplings();
    double[] all = Vec.generate(couplings.size(), c -> couplings.get(c).excess(w));
    active =
        Vec.indicesWhere(
            all.length, c -> all[c] >= 0 || multipliers[c] != 0 || couplings.get(c).equality());
    excess = Vec.gather(all, active);
    int[] free =
        Vec.indicesWhere(
            w.length,
            j ->
                w[j] > region.lower(j)
                    && w[j] < region.upper(j)
                    && (w[j] != 0 || priced.lasso()[j] == 0));
    double[] gives = Vec.generate(free.length, f -> 1 / Math.sqrt(priced.curvature()[free[f]]));
    double[][] slopes =
        Vec.rows(
            active.length,
            a ->
                Vec.generate(
                    free.length,
                    f -> gives[f] * couplings.get(active[a]).slope(free[f], w[free[f]])));
    response = Vec.rows(active.length, a -> Vec.times(slopes, slopes[a]));
    IntStream.range(0, active.length).forEach(a -> response[a][a] *= 1 + DAMPING);
  }

  /**
   * It leaves no inequality's multiplier negative: one that reaches zero stays there, and the
   * others go on.
   */
  double[] from(double[] multipliers) {
    double[] start = Vec.gather(multipliers, active);
    double[] step = new double[active.length];
    int[] moving = Vec.indicesWhere(active.length, a -> response[a][a] > 0);
    while (moving.length > 0) {
      int[] own = moving;
      double[] move =
          new Cholesky(Vec.rows(own.length, m -> Vec.gather(response[own[m]], own)))
              .solve(Vec.gather(Vec.minus(excess, Vec.times(response, step)), own));
      double[] rooms =
          Vec.generate(
              own.length,
              m ->
                  move[m] < 0 && active[own[m]] > 0 && !couplings.get(active[own[m]]).equality()
                      ? Math.max(0, start[own[m]] + step[own[m]]) / -move[m]
                      : Double.POSITIVE_INFINITY);
      double length = Arrays.stream(rooms).reduce(1, Math::min);
      for (int m = 0; m < own.length; m++) {
        step[own[m]] = rooms[m] <= length ? -start[own[m]] : step[own[m]] + length * move[m];
      }
      moving =
          length < 1
              ? IntStream.range(0, own.length)
                  .filter(m -> rooms[m] > length)
                  .map(m -> own[m])
                  .toArray()
              : new int[0];
    }
    double[] whole = Vec.scatter(step, active, new double[multipliers.length]);
    whole[0] = 0;
    return whole;
  }
}
