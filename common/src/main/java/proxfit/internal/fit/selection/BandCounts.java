package proxfit.internal.fit.selection;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import proxfit.internal.fit.plan.Selection;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Banding;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.solver.subset.BandSearch;
import proxfit.internal.text.Faults;

/**
 * The numbers of bands along a path. Each point has one more than the last, and it goes to the
 * effect that gains most by it in the fit with no bands.
 */
final class BandCounts {
  /** A table with more bands for each effect is no longer short. */
  private static final int MOST_BANDS = 40;

  private final FitTable table;

  /** The effect that gets each further band. */
  private final List<Integer> takers = new ArrayList<>();

  private final int effects;

  BandCounts(FitTable table) {
    this.table = table;
    List<Banding> all = table.problem.regularizer().region().bandings();
    int[] open = Vec.indicesWhere(all.size(), e -> all.get(e).limit() == Integer.MAX_VALUE);
    effects = open.length;
    int most =
        (int)
            Arrays.stream(table.plan.selection().orElseThrow().grid())
                .reduce(MOST_BANDS, Math::max);
    Regularizer loose =
        table.regularizer(
            table.plan.objective().strength(),
            table
                .plan
                .objective()
                .constraints()
                .withBands(table.columns, Vec.indices(effects, e -> most)));
    double[][] gains =
        BandSearch.gains(table.problem.with(loose), table.convexFit(), table.origin(loose));
    int[] given = new int[effects];
    while (true) {
      // Two cuts may only pay together, so a band is worth the best mean gain that it starts.
      double[] worth =
          Vec.generate(
              effects,
              e ->
                  IntStream.rangeClosed(given[e] + 1, gains[open[e]].length)
                      .mapToDouble(
                          end ->
                              Arrays.stream(gains[open[e]], given[e], end).average().orElseThrow())
                      .max()
                      .orElse(-1));
      if (Arrays.stream(worth).allMatch(own -> own == -1)) {
        break;
      }
      takers.add(Vec.largest(worth, 1)[0]);
      given[takers.get(takers.size() - 1)]++;
    }
  }

  /** The bands of all those effects together. */
  double[] grid() {
    return IntStream.rangeClosed(effects, effects + takers.size())
        .limit(table.plan.selection().flatMap(Selection::points).orElse(100))
        .asDoubleStream()
        .toArray();
  }

  Constraints at(double total) {
    if (total < effects) {
      throw Faults.invalid(
          "The grid counts the bands of all %s effects together, so it starts at that.", effects);
    }
    List<Integer> taken = takers.subList(0, (int) Math.min(takers.size(), total - effects));
    return table
        .plan
        .objective()
        .constraints()
        .withBands(table.columns, Vec.indices(effects, e -> 1 + Collections.frequency(taken, e)));
  }
}
