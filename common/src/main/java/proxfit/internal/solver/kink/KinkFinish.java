package proxfit.internal.solver.kink;

import java.util.Optional;
import proxfit.internal.objective.loss.Pieces;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;

/**
 * Finishes a fit with a kinked loss exactly, once the rows near the kinks are few enough for the
 * driver.
 */
public final class KinkFinish implements Finish {

  /** The driver solves this many rows for each unknown in about the time of a few passes. */
  private static final long ROWS_PER_UNKNOWN = 100;

  /** It solves this many in a moment, however few the unknowns. */
  private static final long QUICK_ROWS = 20_000;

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
    rowLimit =
        Math.min(
            2 * problem.rows().driverRows(),
            Math.max(QUICK_ROWS, ROWS_PER_UNKNOWN * problem.size()));
  }

  @Override
  public boolean takesAllRows() {
    return problem.rows().count() <= rowLimit;
  }

  @Override
  public Optional<Solution> attempt(double[] point, double width, long curvedRows) {
    Optional<Solution> vertex =
        takesAllRows() && KinkSimplex.suits(problem, pieces)
            ? KinkSimplex.solve(problem, pieces, point).map(this::judged)
            : Optional.empty();
    if (vertex.filter(found -> found.stop().converged()).isPresent()) {
      return vertex;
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

    KinkSolver.Result result =
        new KinkSolver(problem, pieces, split, point, width * pieces.spread())
            .solve(tolerance / (takesAllRows() ? FINER * FINER : FINER), floor);
    return Optional.of(judged(result));
  }

  private Solution judged(KinkSolver.Result result) {
    return Finish.judged(problem, result.point(), result.lowerBound(), tolerance, floor);
  }
}
