package proxfit.internal.objective.set;

import java.util.Arrays;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import proxfit.internal.math.kernel.Vec;

/** The nearest matrix of a given rank, for matrices with few rows. */
public final class LowRank {
  private LowRank() {}

  /** The leading left singular vectors, one in each row of the result. */
  public static double[][] basis(double[][] rows, int rank) {
    double[][] products =
        Arrays.stream(rows).map(row -> Vec.times(rows, row)).toArray(double[][]::new);
    RealMatrix vectors =
        new SingularValueDecomposition(MatrixUtils.createRealMatrix(products)).getU();
    return Vec.rows(Math.min(rank, rows.length), vectors::getColumn);
  }

  /** Σ weights_k rows_k. */
  public static double[] combine(double[] weights, double[][] rows) {
    double[] sum = new double[rows[0].length];
    for (int k = 0; k < rows.length; k++) {
      Vec.axpy(weights[k], rows[k], sum);
    }
    return sum;
  }

  static double[][] project(double[][] rows, int rank) {
    double[][] projected = new double[rows.length][rows[0].length];
    for (double[] direction : basis(rows, rank)) {
      double[] component = combine(direction, rows);
      for (int k = 0; k < rows.length; k++) {
        Vec.axpy(direction[k], component, projected[k]);
      }
    }
    return projected;
  }
}
