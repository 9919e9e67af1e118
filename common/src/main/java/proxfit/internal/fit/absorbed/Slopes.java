package proxfit.internal.fit.absorbed;

import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.absorbed.Scoring;

/**
 * Where a fit with absorbed effects has ended.
 *
 * @param table that stands in for the panel
 * @param outcome on that table
 * @param stop of the effects and of the steps around them
 * @param firstStages the F of each instrumented term's
 */
record Slopes(
    FitTable table,
    Outcome outcome,
    Scoring model,
    Solution.Stop stop,
    Optional<Double> theta,
    Map<String, Double> firstStages) {
  /** In the data's units. */
  static double[] of(FitTable table, Outcome outcome) {
    return Arrays.copyOf(table.vectors(outcome)[0], table.names.size());
  }
}
