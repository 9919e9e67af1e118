package proxfit.internal.solver.kink;

import java.util.Optional;
import proxfit.internal.objective.loss.Pieces;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;

/**
 * Finishes a fit with a kinked loss exactly, once the rows near the kinks are few enough for the
 * driver.
 */
public final class KinkFinish implements Finish {
  /** The band is meant to hold the limit divided by this, as rows are not spread evenly. */
  private static final double HEADROOM = 2.5;

  /** The solve is this much finer than the tolerance, and squared where no row is set aside. */
  private static final double FINER = 10;

  private final Problem problem;
  private final Pieces pieces;
  private final double tolerance;
  private final double floor;
  private final long rowLimit;

  KinkFinish(Problem problem, double tolerance, double floor) {
    this.problem = problem;
    this.tolerance = tolerance;
    this.floor = floor;
    pieces = problem.loss().pieces().orElseThrow();
    rowLimit = Routes.kinkRows(problem);
  }

  @Override
  public boolean takesAllRows() {
    return problem.rows().count() <= rowLimit;
  }

  @Override
  public Optional<Solution> attempt(double[] point, double width, long curvedRows) {
    if (Routes.finish(problem) == Route.SIMPLEX) {
      problem.monitor().take(Route.SIMPLEX);
      Optional<Solution> vertex = KinkSimplex.solve(problem, pieces, point).map(this::judged);
      if (vertex.filter(found -> found.stop().converged()).isPresent()) {
        return vertex;
      }
      problem.monitor().take(Route.FALLBACK_FROM_SIMPLEX);
    }
    double widths =
        takesAllRows()
            ? Double.POSITIVE_INFINITY
            : rowLimit / (HEADROOM * Math.max(curvedRows, problem.size()));
    if (widths < 1) {
      return Optional.empty();
    }
    KinkRows.Split split =
        KinkRows.split(problem, point, new Band(widths * width * pieces.spread()), rowLimit);
    if (split.near.isEmpty()) {
      return Optional.empty();
    }

    problem.monitor().take(Route.INTERIOR_POINT);
    KinkSolver.Result result =
        new KinkSolver(problem, pieces, split, point, width * pieces.spread())
            .solve(tolerance / (takesAllRows() ? FINER * FINER : FINER), floor);
    return Optional.of(judged(result));
  }

  private Solution judged(KinkSolver.Result result) {
    return Finish.judged(problem, result.point(), result.lowerBound(), tolerance, floor);
  }
}
