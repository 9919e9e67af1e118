package proxfit.internal.math.kernel;

import java.util.Arrays;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;

/** Functions of small symmetric matrices. */
public final class Symmetric {
  private Symmetric() {}

  /** Rounding must not make a matrix look unsymmetric. */
  private static EigenDecomposition decomposed(RealMatrix matrix) {
    return new EigenDecomposition(matrix.add(matrix.transpose()).scalarMultiply(0.5));
  }

  /** Largest first. */
  public static double[] eigenvalues(double[][] matrix) {
    return decomposed(MatrixUtils.createRealMatrix(matrix)).getRealEigenvalues();
  }

  /** The matrix with the same eigenvectors, and this function of each eigenvalue. */
  public static RealMatrix map(RealMatrix matrix, java.util.function.DoubleUnaryOperator function) {
    EigenDecomposition parts = decomposed(matrix);
    double[] values = Arrays.stream(parts.getRealEigenvalues()).map(function).toArray();
    RealMatrix scaled = parts.getV().multiply(MatrixUtils.createRealDiagonalMatrix(values));
    return scaled.multiply(parts.getVT());
  }
}
