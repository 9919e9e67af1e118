package proxfit.internal.solver.convex;

import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Origin;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.CurvatureRequest;
import proxfit.internal.rounds.pass.CurvatureSums;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;

/**
 * Sizes the sample of rows for a sparse matrix, and keeps each column's latest curvature for the
 * rows' leverage.
 */
final class SparsePlan {
  /** With so many rows for each column, a step leaves less than a tenth of the gap. */
  private static final double ROWS_PER_COLUMN = 15;

  /** The most entries of a sample, for all partitions together. */
  private static final long MOST_ENTRIES = 1 << 23;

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
    boolean all = rows.count() * rows.entries() <= Routes.CHEAP_ENTRIES;
    rowsPerColumn =
        all
            ? Double.POSITIVE_INFINITY
            : Math.max(ROWS_PER_COLUMN, Routes.CHEAP_ENTRIES / rows.entries() / problem.size());
    Coordinates coordinates = problem.coordinates();
    precision = new double[coordinates.columns()];
    // Until a pass has measured it, each row has the curvature of a typical loss.
    double curvature =
        problem.loss().isClassification() ? 0.25 : problem.loss().isSmooth() ? 1 : Double.MAX_VALUE;
    setPrecision(curvature, coordinates::meanSquare);
  }

  /** Of forming and solving one matrix. */
  double cost() {
    return Routes.sparseCost(
        problem, Math.min((double) problem.rows().count(), rowsPerColumn * problem.size()));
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
    double importance = LEAST_LEVERAGE * problem.size() / rows.count();
    long share = MOST_ENTRIES / rows.partitions().count();
    return new CurvatureRequest(
        Route.SPARSE_MATRIX,
        origin,
        precision.clone(),
        rowsPerColumn,
        importance,
        slack,
        seed,
        share,
        null);
  }
}
