package proxfit.internal.objective.set;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;

/**
 * Minimises the costs of a {@link Chain}'s levels and differences, exactly. A run of levels takes
 * its best common value, unless some gain by leaving it in one direction; it is then cut there, as
 * in Hochbaum (2001).
 */
final class ChainCuts {
  /** A gain below this share of the pulls is rounding. */
  private static final double ROUNDING = 1e-14;

  private final LevelCosts costs;

  /** For each link, the price of a rise and of a fall; infinite where a shape forbids it. */
  private final double[] rises;

  private final double[] falls;
  private final double[] values;
  private final Deque<int[]> open = new ArrayDeque<>();

  private ChainCuts(Chain chain, Separable function, Region region) {
    costs = LevelCosts.of(function, region, chain.terms());
    boolean[] noRise = region.forbids(chain.terms(), 1);
    boolean[] noFall = region.forbids(chain.terms(), -1);
    rises =
        Vec.generate(noRise.length, k -> noRise[k] ? Double.POSITIVE_INFINITY : chain.prices()[k]);
    falls =
        Vec.generate(noFall.length, k -> noFall[k] ? Double.POSITIVE_INFINITY : chain.prices()[k]);
    values = new double[chain.terms().length];
  }

  /**
   * Replaces the chain's part of w. It keeps to the bounds and to the order of neighbours, or is
   * NaN.
   */
  static void minimise(Chain chain, Separable function, Region region, double[] w) {
    ChainCuts cuts = new ChainCuts(chain, function, region);
    for (cuts.open.add(new int[] {0, cuts.values.length}); !cuts.open.isEmpty(); ) {
      int[] run = cuts.open.remove();
      cuts.settle(run[0], run[1]);
    }
    for (int k : Vec.indicesWhere(cuts.values.length, k -> chain.terms()[k] >= 0)) {
      w[chain.terms()[k]] = cuts.values[k];
    }
  }

  private void settle(int from, int to) {
    LevelCosts.Pool all = new LevelCosts.Pool();
    IntStream.range(from, to).forEach(k -> all.add(costs.pool(k)));
    boolean conflict = all.lower > all.upper;
    double value = conflict ? (all.lower + all.upper) / 2 : all.best();
    if (!cut(from, to, value, 1) && !cut(from, to, value, -1)) {
      Arrays.fill(values, from, to, conflict ? Double.NaN : value);
    }
  }

  /**
   * Whether some levels, and not all, do better beyond the value on this side. Their runs and the
   * others' are then open.
   */
  private boolean cut(int from, int to, double value, int side) {
    double[] entering = side > 0 ? rises : falls;
    double[] leaving = side > 0 ? falls : rises;
    // For a level that stays and for one that goes: whether the one before it went.
    boolean[][] after = new boolean[2][to - from];
    double stays = 0;
    double goes = 0;
    double size = 0;
    boolean forced = false;
    for (int k = from; k < to; k++) {
      double left = k == from ? 0 : goes + leaving[k - 1];
      double entered = k == from ? 0 : stays + entering[k - 1];
      after[0][k - from] = left < stays;
      after[1][k - from] = goes <= entered;
      boolean must = side > 0 ? value < costs.lower()[k] : value > costs.upper()[k];
      boolean may = side > 0 ? value < costs.upper()[k] : value > costs.lower()[k];
      double slope =
          side * (costs.curvature()[k] * value - costs.pull()[k])
              + (side * value >= 0 ? 1 : -1) * costs.lasso()[k];
      stays = must ? Double.POSITIVE_INFINITY : Math.min(stays, left);
      goes = may ? Math.min(goes, entered) + slope : Double.POSITIVE_INFINITY;
      size += Math.abs(costs.pull()[k]) + costs.lasso()[k];
      forced |= must;
    }
    if (!(Math.min(stays, goes) < (forced ? Double.POSITIVE_INFINITY : -ROUNDING * size))) {
      return false;
    }
    int end = to;
    boolean gone = goes < stays;
    for (int k = to - 1; k > from; k--) {
      boolean before = after[gone ? 1 : 0][k - from];
      if (before != gone) {
        double pull = gone ? side * entering[k - 1] : -side * leaving[k - 1];
        costs.pull()[k] -= pull;
        costs.pull()[k - 1] += pull;
        open.add(new int[] {k, end});
        end = k;
      }
      gone = before;
    }
    return end < to && open.add(new int[] {from, end});
  }
}
