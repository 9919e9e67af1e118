package proxfit.internal.solver.kink;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Pieces;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;

/**
 * Finishes a fit that has no room for a full matrix: each row near a kink gets a multiplier on the
 * driver. Rows that a solution takes across their kinks join those, until none is left that
 * matters.
 */
final class WideFinish implements Finish {

  /** The band reaches so many widths, and at least so many rows of each column. */
  private static final double WIDTHS = 1.5;

  private static final double ROWS_PER_COLUMN = 6;

  /**
   * An envelope is near enough when it is curved on this share of the rows, or on so many for each
   * unknown.
   */
  private static final double CURVED_SHARE = 0.1;

  private static final double CURVED_PER_UNKNOWN = 3;

  /** The first solve stops at this gap, since rows are still likely to cross. */
  private static final double ROUGH_GAP = 1e-3;

  /** After so many failures, the envelopes go on alone. */
  private static final int MAX_ATTEMPTS = 3;

  /** So few rows are all taken, which spares the stages. */
  private static final long FEW_ROWS = 50_000;

  private static final int MAX_STAGES = 30;

  private final Problem problem;
  private final Pieces pieces;
  private final double tolerance;
  private final double floor;
  private final long rowLimit;
  private boolean mayFactor;
  private int attempts;

  WideFinish(Problem problem, double tolerance, double floor) {
    this.problem = problem;
    this.tolerance = tolerance;
    this.floor = floor;
    pieces = problem.loss().pieces().orElseThrow();
    boolean separable =
        problem.regularizer().isSeparable()
            && !problem.regularizer().smoothing().hasRoughness()
            && problem.predictor().isLinear();
    rowLimit = separable ? problem.rows().multipliedRows(problem.outputs()) : 0;
    boolean isPlain = problem.suitsSparseMatrix() && problem.regularizer().isZero();
    mayFactor = isPlain && problem.rows().count() <= rowLimit;
  }

  /** Where a sparse matrix makes envelopes quick, their solution is the better start. */
  @Override
  public boolean takesAllRows() {
    return rowLimit > 0 && !problem.suitsSparseMatrix();
  }

  @Override
  public Optional<Solution> attempt(double[] point, double width, long curvedRows) {
    long count = problem.rows().count();
    if (takesAllRows() && count > rowLimit) {
      return Optional.of(new ExecutorAscent(problem, point, width).solve(tolerance, floor));
    }
    if (mayFactor) {
      mayFactor = false;
      Optional<Solution> exact = factored(point, width);
      if (exact.isPresent()) {
        return exact;
      }
    }
    boolean near =
        curvedRows <= Math.max(CURVED_SHARE * count, CURVED_PER_UNKNOWN * problem.size())
            && 2 * WIDTHS * Math.max(curvedRows, problem.size()) <= rowLimit;
    return (takesAllRows() || near) && attempts++ < MAX_ATTEMPTS
        ? inStages(point, width, curvedRows)
        : Optional.empty();
  }

  /**
   * With no penalty, steps on single rows may need thousands of sweeps, and a sparse factor is
   * often small.
   */
  private Optional<Solution> factored(double[] point, double width) {
    KinkRows.Split all = KinkRows.split(problem, point, Band.ALL, rowLimit);
    KinkSolver solver = new KinkSolver(problem, pieces, all, point, width * pieces.spread());
    if (!solver.isAffordable()) {
      return Optional.empty();
    }
    problem.monitor().take(Route.INTERIOR_POINT);
    KinkSolver.Result result = solver.solve(tolerance / 2, floor);
    return Optional.of(
            Finish.judged(problem, result.point(), result.lowerBound(), tolerance, floor))
        .filter(found -> found.stop().converged());
  }

  private Optional<Solution> inStages(double[] point, double width, long curvedRows) {
    boolean isFew = takesAllRows() || problem.rows().count() <= Math.min(rowLimit, FEW_ROWS);
    Band band = isFew ? Band.ALL : band(width, curvedRows);
    problem.monitor().take(Route.DUAL_ASCENT);
    DualAscent solver = new DualAscent(problem, point, width);
    Optional<Solution> best = Optional.empty();
    for (int stage = 0;
        stage < MAX_STAGES && !problem.monitor().isExhausted() && !solver.isStuck();
        stage++) {
      long room = rowLimit - solver.rows();
      KinkRows.Split split = KinkRows.split(problem, point, band, room);
      if (split.nearRows > room) {
        break;
      }
      solver.add(split, takesAllRows());
      boolean rough = stage == 0 && !band.isAll() && ROUGH_GAP > tolerance;
      KinkSolver.Result result =
          rough ? solver.roughly(ROUGH_GAP, floor) : solver.solve(tolerance / 2, floor);
      Solution found =
          Finish.judged(problem, result.point(), result.lowerBound(), tolerance, floor);
      Predicate<Solution> isBetter =
          earlier -> !found.stop().converged() && earlier.objective() < found.objective();
      best = best.filter(isBetter).or(() -> Optional.of(found));
      if (found.stop().converged() || band.isAll()) {
        break;
      }
      band = band.and(problem.coordinates().toData(result.point()));
    }
    return best;
  }

  /** A level with few rows is known less well, so its rows reach further. */
  private Band band(double width, long curvedRows) {
    double[] precision =
        Vec.generate(
            problem.coordinates().columns(),
            j ->
                ROWS_PER_COLUMN
                    / (WIDTHS * Math.max(1, curvedRows) * problem.coordinates().meanSquare(j)));
    return new Band(WIDTHS * width * pieces.spread(), precision, List.of());
  }
}
