package proxfit.internal.solver.auto;

import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.factor.RankFit;
import proxfit.internal.solver.subset.SubsetSearch;

/** The entry to the default method. */
public final class AutoMethod {

  private AutoMethod() {}

  /**
   * Solves a problem with any of the sets.
   *
   * @param start a feasible point
   * @param origin the best feasible point that is known without a pass
   * @param cold whether the start is the origin, and not an earlier fit
   */
  public static Solution solve(
      Problem problem, ConvexFit fit, double[] start, double[] origin, boolean cold) {
    Regularizer regularizer = problem.regularizer();
    Region region = regularizer.region();
    if (regularizer.isConcave()) {
      return ConcaveFit.solve(problem, fit, start, origin, cold);
    }
    if (region
        .sparsity()
        .filter(sparsity -> sparsity.limit() < sparsity.groupCount())
        .isPresent()) {
      return SubsetSearch.solve(problem, fit, start, origin);
    }
    // Adding one vector to every class changes no loss, so a rank of classes − 1 is no bound.
    if (region.rank() < Math.min(problem.outputs() - 1, regularizer.columns())) {
      return RankFit.solve(problem, fit, start);
    }
    return fit.solve(
        region.isConvex() ? problem : problem.with(regularizer.face(i -> true)),
        start,
        origin,
        cold);
  }
}
