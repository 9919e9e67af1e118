package proxfit.internal.math.kernel;

import java.util.Arrays;

/**
 * A = L Lᵀ for a positive semidefinite A. A row that depends on earlier ones gets an infinite
 * pivot, so its unknown solves to zero.
 *
 * <p>LAPACK has neither that nor row removal, and its Java translation is slower
 * (docs/benchmarks.md).
 */
public final class Cholesky {
  private static final double DEPENDENT = 1e-15;

  private final double[][] lower;
  private int size;

  /** Reads the lower triangle only. */
  public Cholesky(double[][] matrix) {
    this(matrix, DEPENDENT);
  }

  /** A row counts as dependent when its pivot is at most this share of its diagonal. */
  public Cholesky(double[][] matrix, double dependent) {
    size = matrix.length;
    lower = new double[size][];
    for (int i = 0; i < size; i++) {
      double[] row = Arrays.copyOf(matrix[i], i + 1);
      forward(row, i);
      double pivot = row[i] - Kernels.ACTIVE.dot(row, 0, row, 0, i);
      row[i] =
          pivot > dependent * row[i] && pivot > 0 ? Math.sqrt(pivot) : Double.POSITIVE_INFINITY;
      lower[i] = row;
    }
  }

  public boolean isDependent(int row) {
    return Double.isInfinite(lower[row][row]);
  }

  public int rank() {
    return Vec.indicesWhere(size, row -> !isDependent(row)).length;
  }

  /** What the earlier rows leave of this one's diagonal entry; zero if it depends on them. */
  public double pivot(int row) {
    return isDependent(row) ? 0 : lower[row][row] * lower[row][row];
  }

  /** The combination of the earlier rows that comes nearest to this one. */
  public double[] regression(int row) {
    return backward(Arrays.copyOf(lower[row], row));
  }

  /** A column of L; zeros if its row depends on earlier ones. */
  public double[] column(int index) {
    return Vec.generate(size, i -> i < index || isDependent(index) ? 0 : lower[i][index]);
  }

  /** A row of the factor, with its zeros. */
  public double[] row(int index) {
    return Vec.generate(size, j -> j > index || isDependent(j) ? 0 : lower[index][j]);
  }

  /** A column of L⁻ᵀ, which is a factor of A⁻¹. */
  public double[] inverseColumn(int index) {
    return backward(Vec.generate(size, i -> i == index ? 1 : 0));
  }

  private void forward(double[] x, int count) {
    for (int j = 0; j < count; j++) {
      x[j] = (x[j] - Kernels.ACTIVE.dot(lower[j], 0, x, 0, j)) / lower[j][j];
    }
  }

  /** Returns A⁻¹ b. */
  public double[] solve(double[] b) {
    double[] x = b.clone();
    forward(x, size);
    return backward(x);
  }

  private double[] backward(double[] x) {
    for (int i = x.length - 1; i >= 0; i--) {
      x[i] /= lower[i][i];
      Kernels.ACTIVE.axpy(-x[i], lower[i], 0, x, 0, i);
    }
    return x;
  }

  /** Drops one row and column of A, by Givens rotations, in O(size²). */
  public void remove(int index) {
    size--;
    double[] cosines = new double[size];
    double[] sines = new double[size];
    for (int i = index; i < size; i++) {
      double[] row = lower[i + 1];
      double carried = row[index];
      for (int j = index; j < i; j++) {
        row[j] = cosines[j] * row[j + 1] + sines[j] * carried;
        carried = cosines[j] * carried - sines[j] * row[j + 1];
      }
      double pivot = Math.hypot(row[i + 1], carried);
      cosines[i] = Double.isInfinite(pivot) ? 1 : row[i + 1] / pivot;
      sines[i] = carried / pivot;
      row[i] = pivot;
      lower[i] = row;
    }
  }
}
