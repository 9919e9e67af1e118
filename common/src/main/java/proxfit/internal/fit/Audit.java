package proxfit.internal.fit;

import java.util.List;
import java.util.Optional;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.solver.auto.AutoMethod;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.factor.CompositeFit;
import proxfit.internal.text.Text;

/**
 * Checks where a published recurrence has ended, since a step size that is too small looks as calm
 * as the optimum.
 */
final class Audit {
  /** The check descends to this share of the tolerance. */
  private static final double FINER = 0.1;

  /** An objective below this share of the baseline is an exact fit, whatever lies below it. */
  private static final double EXACT_FIT = 1e-3;

  /**
   * Any lower point proves the case, so a search for a support gets little effort, and few passes.
   */
  private static final double EFFORT = 0.1;

  private static final double PASSES = 50;

  /** An end below this share of the start's objective on some of the rows is surely better. */
  private static final double PLAINLY_BETTER = 0.8;

  final Solution solution;
  final List<String> notes;

  Audit(FitTable table, double[] start, Solution end, double baseline) {
    Monitor own = table.problem.monitor().branch(PASSES);
    Problem problem =
        table.problem.with(table.problem.rows().through(table.problem.rows().partitions(), own));
    double first = objectiveAtStart(problem, start, end);
    notes =
        end.objective() > first * (1 + table.tolerance)
            ? List.of(
                Text.format(
                    "The run ended worse than it began: the objective rose from %.6g to %.6g.",
                    first, end.objective()))
            : List.of();
    boolean checks =
        end.stop().converged() && end.objective() > table.tolerance * EXACT_FIT * baseline;
    double best =
        Math.min(first, checks ? descend(table, problem, end, baseline) : Double.POSITIVE_INFINITY);
    double gap = Math.max(0, end.objective() - best) / Math.max(best, EXACT_FIT * baseline);
    boolean far = end.stop().converged() && gap > table.tolerance;
    Solution.Stop stop = far ? Solution.Stop.SHORT_OF_OPTIMUM : end.stop();
    solution = new Solution(end.point(), end.objective(), stop, far ? gap : Double.NaN);
    table.problem.monitor().absorb(List.of(own));
  }

  /** A costly pass is spared where a part of the rows leaves no doubt. */
  private static double objectiveAtStart(Problem problem, double[] start, Solution end) {
    int thinning = problem.isCostly() ? problem.checkThinning() : 1;
    double estimate = problem.objective(start, thinning);
    return thinning == 1 || end.objective() < PLAINLY_BETTER * estimate
        ? estimate
        : problem.objective(start);
  }

  /**
   * The objective that the default method reaches from there. A network has no optimum to be short
   * of.
   */
  private static double descend(FitTable table, Problem problem, Solution end, double baseline) {
    ConvexFit fit = new ConvexFit(FINER * table.tolerance, baseline, EFFORT);
    if (problem.predictor().isLinear()) {
      return AutoMethod.solve(problem, fit, end.point(), end.point(), false).objective();
    }
    return table.plan.objective().has(ProblemKind.Trait.STOCHASTIC)
            || !problem.regularizer().region().isConvex()
        ? Double.POSITIVE_INFINITY
        : CompositeFit.solve(problem, fit, end.point(), Optional.empty(), false).objective();
  }
}
