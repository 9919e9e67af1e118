package proxfit.internal.solver.factor;

import java.util.Optional;
import java.util.function.Function;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.Descent;

/**
 * The default method for scores that are not linear: the usual descent on Gauss–Newton curvature,
 * from several starts where they are cheap.
 */
public final class CompositeFit {
  /** Modelled nanoseconds for further starts. */
  private static final double RESTART_BUDGET = 1e9;

  /** Enough to find a basin that a third of all starts lead to. */
  private static final int MAX_RESTARTS = 8;

  /** Restarts that end at the best objective have found its basin, which is probably the widest. */
  private static final int AGREEING = 2;

  /** Objectives within this many tolerances count as one. */
  private static final double SAME_BASIN = 10;

  /** No other basin can gain on an objective below this share of the baseline. */
  private static final double EXACT_FIT = 1e-9;

  private CompositeFit() {}

  /**
   * Descends from a feasible start.
   *
   * @param starts gives further ones, unless the first was the user's or the problem is convex
   * @param stopsAtNoise whether a kink need only be resolved more finely than the residuals' spread
   */
  public static Solution solve(
      Problem problem,
      ConvexFit fit,
      double[] start,
      Optional<SpectralStart> starts,
      boolean stopsAtNoise) {
    Function<double[], Solution> descend =
        point ->
            new Descent(problem, fit.firstWidth(problem))
                .stoppingAtNoise(stopsAtNoise)
                .run(point, point, fit.tolerance(), fit.baseline());
    Monitor monitor = problem.monitor();
    Solution best = descend.apply(start);

    for (int restart = 0, agreeing = 0;
        starts.isPresent()
            && restart < MAX_RESTARTS
            && agreeing < AGREEING
            && best.objective() > EXACT_FIT * fit.baseline()
            && monitor.work() < RESTART_BUDGET
            && !monitor.isExhausted();
        restart++) {
      Solution other = descend.apply(starts.get().randomStart());
      boolean same =
          Math.abs(other.objective() - best.objective())
              <= SAME_BASIN * fit.tolerance() * best.objective();
      boolean better = other.objective() < best.objective() && (!same || other.stop().converged());
      agreeing = same ? agreeing + 1 : better ? 0 : agreeing;
      best = better ? other : best;
    }
    return problem.predictor().isConvex() ? best : best.local();
  }
}
