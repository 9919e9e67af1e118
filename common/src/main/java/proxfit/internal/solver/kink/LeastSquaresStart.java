package proxfit.internal.solver.kink;

import java.util.Arrays;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;

/** A start for the simplex method that costs about five of its steps, and saves about half. */
final class LeastSquaresStart {
  /** A column with less than this share of its own is left at zero. */
  private static final double DEPENDENT = 1e-8;

  private LeastSquaresStart() {}

  /**
   * The least-squares fit of the kinks' levels within the bounds, or the given point if that is
   * better.
   */
  static double[] orGiven(KinkTable table, double[] given) {
    int size = given.length;
    double[][] products = new double[size][size];
    double[] right = new double[size];
    double[] weighted = new double[table.rows()];
    int rows = table.anchor(0);
    for (int j = 0; j < size; j++) {
      double[] column = table.columns()[j];
      for (int i = 0; i < rows; i++) {
        weighted[i] = (table.above()[i] - table.below()[i]) * column[i];
      }
      for (int k = 0; k <= j; k++) {
        products[j][k] = Vec.dot(weighted, table.columns()[k]);
      }
      right[j] = Vec.dot(weighted, table.levels());
    }
    double[] fitted = new Cholesky(products, DEPENDENT).solve(right);
    Arrays.setAll(fitted, j -> table.clip(j, fitted[j]));
    return table.objective(fitted) < table.objective(given) ? fitted : given;
  }
}
