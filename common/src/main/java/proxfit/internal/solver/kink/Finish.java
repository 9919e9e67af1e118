package proxfit.internal.solver.kink;

import java.util.Optional;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;

/**
 * Ends a fit with a kinked loss on the driver, once the rows near the kinks are few enough for it.
 */
public interface Finish {
  /** Objectives below the floor count as zero. */
  static Finish of(Problem problem, double tolerance, double floor) {
    return Routes.finish(problem) == Route.DUAL_ASCENT
        ? new WideFinish(problem, tolerance, floor)
        : new KinkFinish(problem, tolerance, floor);
  }

  /** Whether it needs no envelope's solution to start from. */
  boolean takesAllRows();

  /**
   * Empty if too many rows are near. Otherwise the gap is a duality gap, which may exceed the
   * tolerance.
   *
   * @param curvedRows the rows on which the envelope of this width is curved at the point
   */
  Optional<Solution> attempt(double[] point, double width, long curvedRows);

  /** A pass for the objective at a point, beside a bound on the optimum. */
  static Solution judged(
      Problem problem, double[] point, double lowerBound, double tolerance, double floor) {
    return judged(problem, point, problem.objective(point), lowerBound, tolerance, floor);
  }

  /** The same where the objective is known. */
  static Solution judged(
      Problem problem,
      double[] point,
      double objective,
      double lowerBound,
      double tolerance,
      double floor) {
    problem.monitor().report(objective);
    double gap = Math.max(0, objective - Math.max(0, lowerBound)) / Math.max(objective, floor);
    return new Solution(
        point, objective, gap <= tolerance ? Solution.Stop.OPTIMAL : Solution.Stop.STALLED, gap);
  }
}
