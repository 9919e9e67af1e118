package proxfit.internal.solver.convex;

import java.util.Arrays;
import java.util.BitSet;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;

/**
 * Solves a wide problem with a sparse solution through narrow ones, where a full matrix pays.
 *
 * <p>Each turn fits the non-zero columns and those that most want to join them. It ends when a pass
 * over all columns finds none that does.
 */
final class WorkingSet {
  /** The probing step moves the point by this share of its size, or of this if it is zero. */
  private static final double PROBE = 1e-3;

  /** Each turn costs a wide pass, so the set at least doubles, and starts at this size. */
  private static final int LEAST_NEWCOMERS = 100;

  private final Problem problem;
  private final ConvexFit fit;

  WorkingSet(Problem problem, ConvexFit fit) {
    this.problem = problem;
    this.fit = fit;
  }

  Solution solve(double[] start) {
    Regularizer regularizer = problem.regularizer().withoutRidge();
    MeanLoss function = new MeanLoss(problem, new CurvaturePlan(problem), MeanLoss.Anchor.NONE);
    int room = problem.limits().matrixSide() / problem.outputs() - 1;
    double[] point = start;
    Solution solution = null;
    BitSet working = new BitSet();
    while (!problem.monitor().isExhausted()) {
      double[] here = point;
      double[] gradient = function.evaluate(point, false).gradient();
      // A short proximal step leaves a column at zero exactly when zero is optimal for it.
      double stepSize =
          PROBE * (Vec.maxAbs(point) + PROBE) / Math.max(Vec.maxAbs(gradient), Double.MIN_NORMAL);
      double[] moved = regularizer.prox(Vec.plus(point, -stepSize, gradient), stepSize);
      double[] urges = new double[regularizer.columns()];
      for (int i = 0; i < point.length; i++) {
        int column = i % regularizer.stride();
        if (column < urges.length && !working.get(column)) {
          urges[column] += moved[i] * moved[i];
        }
      }
      if (solution != null && Vec.maxAbs(urges) == 0) {
        return solution;
      }
      int[] support = regularizer.columnsWhere(i -> here[i] != 0);
      boolean leavesNoRoomToGrow = support.length > room * 2 / 3;
      if (leavesNoRoomToGrow || !Double.isFinite(Vec.maxAbs(urges))) {
        break;
      }
      int newcomers = Math.min(room - support.length, Math.max(LEAST_NEWCOMERS, support.length));
      if (working.cardinality() + newcomers > room) {
        working.clear();
      }
      Arrays.stream(support).forEach(working::set);
      Arrays.stream(Vec.largest(urges, newcomers)).filter(j -> urges[j] > 0).forEach(working::set);
      int[] columns = working.stream().toArray();
      int[] coordinates = regularizer.coordinatesOf(columns);
      double[] narrowStart = Vec.gather(point, coordinates);
      Solution next =
          fit.solveAtOnce(problem.restrict(columns), narrowStart, narrowStart, solution == null)
              .embed(coordinates, point.length);
      if (!next.stop().converged()) {
        return next;
      }
      point = next.point();
      if (solution != null && !(next.objective() < solution.objective())) {
        break;
      }
      solution = next;
    }
    problem.monitor().take(Route.FALLBACK_FROM_WORKING_SET);
    return fit.solveAtOnce(problem, point, start, false);
  }
}
