package proxfit.internal.solver.kink;

import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;

/** Fits a smooth loss by steps on single rows, all of which come to the driver. */
public final class SmoothAscent {
  private SmoothAscent() {}

  /** The gap is a duality gap, which exceeds the tolerance if the steps were slow. */
  public static Solution solve(Problem problem, double[] start, double tolerance) {
    problem.monitor().take(Route.DUAL_ASCENT);

    DualAscent solver = new DualAscent(problem, start, 1);
    solver.add(KinkRows.all(problem), true);
    KinkSolver.Result result = solver.solve(tolerance / 2, Double.MIN_NORMAL);
    return Finish.judged(
        problem,
        result.point(),
        solver.objective(),
        result.lowerBound(),
        tolerance,
        Double.MIN_NORMAL);
  }
}
