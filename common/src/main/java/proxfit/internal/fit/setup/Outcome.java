package proxfit.internal.fit.setup;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import proxfit.Estimate;
import proxfit.FitSettings;
import proxfit.PathPoint;
import proxfit.Progress;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.subset.SubsetProof;

/**
 * A solution with all that was found out about it, before it is put in the data's units.
 *
 * @param used the record of the settings, with any chosen penalty or size
 * @param notes warnings beyond those that the solution itself calls for
 * @param correction what is to be added to the point, kept apart for its last digits; or empty
 */
public record Outcome(
    Problem problem,
    FitSettings used,
    Solution solution,
    List<String> notes,
    Inferred inferred,
    Trace trace,
    OptionalDouble stationarity,
    double[] correction) {
  /**
   * What a report draws.
   *
   * @param leadingTerms along the path, the standardised coefficients of the first terms to enter
   * @param beforeSwaps the objective at the support that proximal distance found
   * @param lowerBound what a proof has shown of the best objective
   */
  public record Trace(
      List<Progress> history,
      List<PathPoint> path,
      Map<String, double[]> leadingTerms,
      OptionalDouble beforeSwaps,
      OptionalDouble lowerBound) {
    public Trace(
        List<Progress> history,
        List<PathPoint> path,
        Map<String, double[]> leadingTerms,
        OptionalDouble beforeSwaps) {
      this(history, path, leadingTerms, beforeSwaps, OptionalDouble.empty());
    }

    public Trace(List<Progress> history, List<PathPoint> path, Map<String, double[]> leadingTerms) {
      this(history, path, leadingTerms, OptionalDouble.empty());
    }
  }

  public Outcome(
      Problem problem,
      FitSettings used,
      Solution solution,
      List<String> notes,
      Trace trace,
      OptionalDouble stationarity) {
    this(problem, used, solution, notes, Inferred.NONE, trace, stationarity, new double[0]);
  }

  public Outcome with(Problem other) {
    return new Outcome(other, used, solution, notes, inferred, trace, stationarity, correction);
  }

  public Outcome with(Solution other) {
    return new Outcome(problem, used, other, notes, inferred, trace, stationarity, correction);
  }

  public Outcome with(List<Estimate> found, Optional<Covariance> whole) {
    return with(new Inferred(found, whole, Map.of()));
  }

  public Outcome with(Inferred found) {
    return new Outcome(problem, used, solution, notes, found, trace, stationarity, correction);
  }

  public Outcome with(SubsetProof proof) {
    Trace bounded =
        new Trace(
            trace.history,
            trace.path,
            trace.leadingTerms,
            trace.beforeSwaps,
            OptionalDouble.of(proof.lowerBound()));
    return new Outcome(
        problem, used, proof.solution(), notes, inferred, bounded, stationarity, correction);
  }

  /** With the bands that were found in place of the limits on them. */
  public Outcome withinItsBands() {
    return new Outcome(
        problem.with(problem.regularizer().bandedAs(solution.point())),
        used,
        solution,
        notes,
        inferred,
        trace,
        stationarity,
        correction);
  }

  /** The same point in another problem with the same unknowns. */
  public Outcome on(Problem other) {
    return on(other, used);
  }

  public Outcome on(Problem other, FitSettings settings) {
    return new Outcome(
        other,
        settings,
        solution,
        notes,
        inferred,
        new Trace(
            other.monitor().history(),
            List.of(),
            Map.of(),
            OptionalDouble.empty(),
            trace.lowerBound),
        stationarity,
        correction);
  }

  public Outcome noting(List<String> more) {
    List<String> all = Lists.concat(notes, more);
    return new Outcome(problem, used, solution, all, inferred, trace, stationarity, correction);
  }

  public Outcome corrected(double[] change) {
    return new Outcome(problem, used, solution, notes, inferred, trace, stationarity, change);
  }
}
