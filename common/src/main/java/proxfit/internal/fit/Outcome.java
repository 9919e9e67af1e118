package proxfit.internal.fit;

import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import proxfit.Estimate;
import proxfit.FitSettings;
import proxfit.internal.solver.Problem;
import proxfit.internal.solver.Solution;

/**
 * A solution with all that was found out about it, before it is put in the data's units.
 *
 * @param settings with any chosen penalty or size filled in
 * @param notes warnings beyond those that the solution itself calls for
 */
record Outcome(
    Problem problem,
    FitSettings settings,
    Solution solution,
    List<String> notes,
    List<Estimate> estimates,
    LinearFit.Trace trace,
    OptionalDouble stationarity) {
  Outcome with(Solution other, List<Estimate> found, List<String> moreNotes) {
    return new Outcome(
        problem,
        settings,
        other,
        Stream.concat(notes.stream(), moreNotes.stream()).toList(),
        found,
        trace,
        stationarity);
  }
}
