package proxfit.internal.math.block;

import java.io.Serializable;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/**
 * The working coordinates: features become (x − center) / scale, so a coefficient becomes scale w
 * and the intercept absorbs center · w.
 *
 * @param inverseScales zero for a column that says nothing, so that rounding gives it no gradient
 */
public record Coordinates(
    double[] centers, double[] scales, double[] inverseScales, boolean intercept)
    implements Serializable {
  /** With an intercept, and in the data's own units. */
  public static Coordinates about(double[] centers) {
    double[] ones = Vec.filled(centers.length, 1);
    return new Coordinates(centers, ones, ones, true);
  }

  public int columns() {
    return scales.length;
  }

  /** The coefficients and intercepts that act on the stored rows. */
  public double[] toData(double[] point) {
    double[] data = new double[point.length];
    for (int at = 0; at < point.length; at += columns() + 1) {
      for (int j = 0; j < columns(); j++) {
        data[at + j] = point[at + j] / scales[j];
      }
      data[at + columns()] =
          point[at + columns()] - Kernels.ACTIVE.dot(centers, 0, data, at, columns());
    }
    return data;
  }

  /** The opposite of {@link #toData}. */
  public double[] toPoint(double[] data) {
    double[] point = new double[data.length];
    for (int at = 0; at < data.length; at += columns() + 1) {
      for (int j = 0; j < columns(); j++) {
        point[at + j] = data[at + j] * scales[j];
      }
      point[at + columns()] =
          intercept
              ? data[at + columns()] + Kernels.ACTIVE.dot(centers, 0, data, at, columns())
              : 0;
    }
    return point;
  }

  /**
   * Converts, in place, a weighted sum of rows with a 1 appended, such as a gradient.
   *
   * @param offsets what remains to be subtracted from the summed rows to centre them
   */
  public double[] convertSum(double[] sum, double[] offsets, double factor) {
    for (int at = 0; at < sum.length; at += columns() + 1) {
      double total = sum[at + columns()];
      for (int j = 0; j < columns(); j++) {
        sum[at + j] = (sum[at + j] - offsets[j] * total) * inverseScales[j] * factor;
      }
      sum[at + columns()] = intercept ? total * factor : 0;
    }
    return sum;
  }

  /** Of a standardised column, in the data's units. */
  public double meanSquare(int column) {
    return centers[column] * centers[column] + scales[column] * scales[column];
  }

  public Coordinates restrict(int[] columns) {
    double[] inverses = Vec.gather(inverseScales, columns);
    return new Coordinates(
        Vec.gather(centers, columns), Vec.gather(scales, columns), inverses, intercept);
  }

  /** Converts a symmetric matrix of such sums in place: its rows, and then its columns. */
  public double[][] convertProducts(double[][] matrix, double[] offsets, double factor) {
    for (double[] row : matrix) {
      convertSum(row, offsets, factor);
    }
    for (int i = 0; i < matrix.length; i++) {
      for (int j = 0; j < i; j++) {
        double swapped = matrix[i][j];
        matrix[i][j] = matrix[j][i];
        matrix[j][i] = swapped;
      }
    }
    for (double[] row : matrix) {
      convertSum(row, offsets, 1);
    }
    return matrix;
  }

  /** The same coordinates, for rows from which these shifts have been subtracted. */
  public Coordinates after(double[] shifts) {
    return new Coordinates(Vec.minus(centers, shifts), scales, inverseScales, intercept);
  }
}
