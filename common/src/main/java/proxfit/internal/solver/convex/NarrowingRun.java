package proxfit.internal.solver.convex;

import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.solver.kink.Finish;
import proxfit.internal.solver.newton.ProximalNewton;
import proxfit.internal.solver.newton.SmoothFunction;

/**
 * Replaces a loss with a kink by Moreau envelopes of shrinking width, until the duality gap that
 * the envelope leaves is small enough, or until a {@link Finish} can take over.
 */
record NarrowingRun(Descent descent, double tolerance, double baseline, boolean stopsAtNoise) {
  /** From one width to the next: any faster, and too few curved rows stay curved. */
  private static final double NARROWING = 0.2;

  /**
   * Shares of the baseline: an exact fit's gap is relative to the first, and a width below the
   * second is lost in the scores' rounding.
   */
  private static final double FLOOR = 1e-6;

  private static final double LEAST_WIDTH = 1e-15;

  /**
   * An envelope is solved this many times more finely than the gap that it leaves anyway; more
   * roughly where the residuals' noise will end the fit.
   */
  private static final double FINENESS = 4;

  private static final double FINENESS_AT_NOISE = 1.5;

  /** With fewer than this share of the spare rows within the width, it is below their spread. */
  private static final double NOISE_SHARE = 0.35;

  Solution from(double[] start) {
    Problem problem = descent.problem;
    double floor = FLOOR * baseline;
    boolean onAllRows = !descent.plan.isPhase;
    Finish finish = Finish.of(problem, tolerance, floor);
    boolean mayFinish =
        descent.takesOwnSteps()
            || (descent.allowsSingleRows()
                && finish.takesAllRows()
                && Routes.finish(problem) == Route.DUAL_ASCENT);
    boolean plain =
        mayFinish && descent.hasLinearScores() && descent.anchor.strength() == 0 && onAllRows;
    Optional<Solution> exact =
        plain && finish.takesAllRows() ? finish.attempt(start, descent.width, 0) : Optional.empty();
    double[] point = start;
    double[] earlier = null;
    while (exact.filter(found -> found.stop().converged()).isEmpty()) {
      problem.monitor().take(Route.ENVELOPES);
      ProximalNewton.Outcome outcome = minimiseEnvelope(point);
      double[] reached = outcome.end().point();
      double gap =
          (outcome.gap() + outcome.end().dualityGap()) / Math.max(outcome.objective(), floor);
      Solution.Stop stop = stop(outcome, gap);
      if (stop != null) {
        exact.ifPresent(unfinished -> problem.monitor().take(Route.FALLBACK_FROM_FINISH));
        double objective =
            onAllRows
                ? problem.objective(descent.parametrization.point(reached))
                : outcome.objective();
        return exact
            .filter(found -> !stop.converged() && found.objective() < objective)
            .orElse(new Solution(reached, objective, stop, gap));
      }
      if (plain && !finish.takesAllRows()) {
        exact = finish.attempt(reached, descent.width, outcome.end().curvedRows());
      }
      descent.width *= NARROWING;
      // The solution is piecewise linear in the width, so the last two predict the next.
      Regularizer set = descent.parametrization.regularizer();
      point =
          earlier == null
              ? reached
              : set.project(Vec.plus(reached, NARROWING, Vec.minus(reached, earlier)));
      earlier = reached;
    }
    return exact.orElseThrow();
  }

  private ProximalNewton.Outcome minimiseEnvelope(double[] start) {
    double fineness = stopsAtNoise ? FINENESS_AT_NOISE : FINENESS;
    BiFunction<SmoothFunction.Evaluation, Double, Double> required =
        (at, value) ->
            Math.max(at.dualityGap(), tolerance * Math.max(value, FLOOR * baseline)) / fineness;
    ProximalNewton.Goal goal = new ProximalNewton.Goal(required, this::leastGap, false);
    return descent.minimise(descent.problem.smoothed(descent.width), start, start, baseline, goal);
  }

  /** A sparse matrix's own promise will do for an envelope that cannot be the last. */
  private double leastGap(SmoothFunction.Evaluation at) {
    return descent.plan.isSparse()
            && at.dualityGap() > tolerance * Math.max(at.value(), FLOOR * baseline)
        ? 0
        : descent.ridgeGap(at);
  }

  /** Null while a narrower envelope is called for. */
  private Solution.@Nullable Stop stop(ProximalNewton.Outcome outcome, double gap) {
    if (gap <= tolerance) {
      return Solution.Stop.OPTIMAL;
    }
    if (stopsAtNoise && outcome.stop().converged() && isBelowNoise(outcome.end().curvedRows())) {
      return Solution.Stop.NOISE_LEVEL;
    }
    if (outcome.stop() == Solution.Stop.MAX_PASSES || descent.width < LEAST_WIDTH * baseline) {
      return outcome.stop().converged() ? Solution.Stop.STALLED : outcome.stop();
    }
    return null;
  }

  /** Each unknown can fit one row exactly; the other rows are spare. */
  private boolean isBelowNoise(long curvedRows) {
    int unknowns = descent.problem.size();
    return curvedRows > 0
        && curvedRows - unknowns < NOISE_SHARE * (descent.problem.rows().count() - unknowns);
  }
}
