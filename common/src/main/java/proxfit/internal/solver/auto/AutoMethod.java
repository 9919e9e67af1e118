package proxfit.internal.solver.auto;

import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.factor.RankFit;
import proxfit.internal.solver.subset.BandSearch;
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
    return switch (problem.monitor().take(Routes.search(problem))) {
      case CONCAVE ->
          ConcaveFit.solve(
              problem,
              start,
              fit.tolerance(),
              (tangent, from, first) -> fit.solve(tangent, from, origin, cold && first));
      case BAND_SEARCH -> BandSearch.solve(problem, fit, start, origin);
      case SUBSET_SEARCH -> SubsetSearch.solve(problem, fit, start, origin);
      case LOW_RANK -> RankFit.solve(problem, fit, start);
      default ->
          fit.solve(
              regularizer.region().isConvex() ? problem : problem.with(regularizer.face(i -> true)),
              start,
              origin,
              cold);
    };
  }
}
