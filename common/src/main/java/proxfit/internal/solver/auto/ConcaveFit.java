package proxfit.internal.solver.auto;

import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Shrinkage;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;

/**
 * Minimises with MCP or SCAD by the local linear approximation of Zou and Li (2008): from the
 * lasso's solution, each turn fits the lasso that is the penalty's tangent.
 */
public final class ConcaveFit {
  private static final int MAX_TURNS = 500;

  /**
   * The objective's gap goes with the square of a change in the slopes, so this share of the
   * tolerance's root leaves none.
   */
  private static final double SETTLED = 0.01;

  private ConcaveFit() {}

  /** Solves one turn's convex problem. */
  public interface Turn {
    Solution solve(Problem tangent, double[] start, boolean first);
  }

  public static Solution solve(Problem problem, double[] start, double tolerance, Turn solver) {
    Regularizer penalty = problem.regularizer();
    double[] shares = Vec.filled(problem.size(), 1);
    double[] point = start;
    for (int turn = 0; ; turn++) {
      Regularizer tangent = penalty.with(new Shrinkage.Lasso(shares));
      Solution found = solver.solve(problem.with(tangent), point, turn == 0);
      point = found.point();
      double[] next = slopes(penalty, point);
      boolean settled = Vec.maxAbs(Vec.minus(next, shares)) <= SETTLED * Math.sqrt(tolerance);
      if (settled || !found.stop().converged() || turn == MAX_TURNS) {
        return new Solution(
                point,
                found.objective() - tangent.value(point) + penalty.value(point),
                settled || !found.stop().converged() ? found.stop() : Solution.Stop.MAX_PASSES,
                found.gap(),
                found.runaway())
            .local();
      }
      shares = next;
    }
  }

  private static double[] slopes(Regularizer penalty, double[] point) {
    Shrinkage.Concave form = (Shrinkage.Concave) penalty.shrinkage();
    return Vec.generate(
        point.length,
        i ->
            form.slope(Math.abs(point[i]) * penalty.lassoAt(i) / penalty.lasso(), penalty.lasso()));
  }
}
