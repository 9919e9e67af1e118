package proxfit.internal.solver.convex;

import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Origin;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.CurvatureRequest;
import proxfit.internal.rounds.pass.CurvatureSums;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Rows;

/**
 * Sizes the sample of rows for a sparse matrix, and keeps each column's latest curvature for the
 * rows' leverage.
 */
final class SparsePlan {

  /** With so many rows for each column, a step leaves less than a tenth of the gap. */
  private static final double ROWS_PER_COLUMN = 15;

  /**
   * The entries of a sample whose matrix costs about one round, and the most for all partitions
   * together.
   */
  private static final double CHEAP_ENTRIES = 3e6;

  private static final long MOST_ENTRIES = 1 << 23;

  /** About the sweeps through the matrix that its solves take. */
  private static final double PRODUCTS = 100;

  /**
   * As a share of the mean: the intercept and the reference levels have no column to ask for rows.
   */
  private static final double LEAST_LEVERAGE = 0.05;

  private final Problem problem;
  private final double[] precision;
  private double rowsPerColumn;

  SparsePlan(Problem problem) {
    this.problem = problem;
    Rows rows = problem.rows();
    boolean all = rows.count() * rows.entries() <= CHEAP_ENTRIES;
    rowsPerColumn =
        all
            ? Double.POSITIVE_INFINITY
            : Math.max(ROWS_PER_COLUMN, CHEAP_ENTRIES / rows.entries() / problem.size());
    Coordinates coordinates = problem.coordinates();
    precision = new double[coordinates.columns()];
    // Until a pass has measured it, each row has the curvature of a typical loss.
    double curvature =
        problem.loss().isClassification() ? 0.25 : problem.loss().isSmooth() ? 1 : Double.MAX_VALUE;
    setPrecision(curvature, coordinates::meanSquare);
  }

  /**
   * Whether a sparse matrix is possible, and then whether it is far cheaper than a full one that
   * would be as sure.
   */
  static boolean suits(Problem problem) {
    Rows rows = problem.rows();
    if (!problem.suitsSparseMatrix()) {
      return false;
    }
    Regularizer regularizer = problem.regularizer();
    return !problem.hasRoomForMatrix()
        || (regularizer.ridge() > 0
            && regularizer.isSmooth()
            && problem.loss().isSmooth()
            && 2 * cost(problem, Math.min((double) rows.count(), CHEAP_ENTRIES / rows.entries()))
                < Costs.finishing(problem.size(), problem.size(), rows.partitions().count()));
  }

  private static double cost(Problem problem, double drawn) {
    double pairs = drawn * problem.rows().entries() * problem.rows().entries() / 2;
    return Costs.SCATTERED_ENTRY
        * (4 * pairs + PRODUCTS * Math.min(pairs / 8, problem.size() * (problem.size() / 2.0)));
  }

  /** Of forming and solving one matrix. */
  double cost() {
    return cost(problem, Math.min((double) problem.rows().count(), rowsPerColumn * problem.size()));
  }

  /** A column that the ridge holds firmly needs few rows. */
  private void setPrecision(double meanCurvature, IntToDoubleFunction meanSquare) {
    Regularizer regularizer = problem.regularizer();
    for (int j = 0; j < precision.length; j++) {
      double ridge = regularizer.ridgeAt(j) * regularizer.scales()[j] * regularizer.scales()[j];
      double whole =
          (double) problem.rows().count() * (meanSquare.applyAsDouble(j) + ridge / meanCurvature);
      precision[j] = 1 / Math.max(whole, Double.MIN_NORMAL);
    }
  }

  void note(CurvatureSums sums, double totalWeight) {
    if (sums.totals[0] > 0 && Double.isFinite(sums.totals[0])) {
      setPrecision(sums.totals[0] / totalWeight, j -> sums.secondMoments[0][j] / sums.totals[0]);
    }
  }

  /** Returns false if the sample cannot grow. */
  boolean enlarge(double factor) {
    Rows rows = problem.rows();
    boolean grows = rowsPerColumn < rows.count() && rowsPerColumn * rows.entries() < MOST_ENTRIES;
    rowsPerColumn *= factor;
    return grows;
  }

  CurvatureRequest request(Origin origin, double slack, long seed) {
    Rows rows = problem.rows();
    return new CurvatureRequest(
        CurvatureRequest.Shape.SPARSE,
        origin,
        precision.clone(),
        rowsPerColumn,
        LEAST_LEVERAGE * problem.size() / rows.count(),
        slack,
        seed,
        MOST_ENTRIES / rows.partitions().count());
  }
}
