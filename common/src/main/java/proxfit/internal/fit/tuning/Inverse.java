package proxfit.internal.fit.tuning;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.SparseCurvature;

/**
 * Solves with a penalised curvature: a full one exactly, and a sparse one by conjugate gradients.
 * Threads may share it.
 */
final class Inverse {
  /**
   * Of a solve's gain. Each starts from the last update's solution, so what is left shrinks
   * further.
   */
  private static final double SOLVED_SHARE = 1e-5;

  /** About the products with a sparse matrix in one solve. */
  private static final double SPARSE_PRODUCTS = 200;

  /**
   * A trace is exact if it takes no more multiplications than this, or has no more rows than that;
   * otherwise it has at least so many probes.
   */
  private static final double TRACE_BUDGET = 1e8;

  private static final int FEW_ROWS = 64;
  private static final int LEAST_PROBES = 4;

  private final UnaryOperator<double[]> solver;
  private final @Nullable SplitMatrix sparse;

  /** The multiplications of one solve. */
  private final double cost;

  /** The held coordinates, which increase, solve to zero. */
  Inverse(Curvature curvature, int entries, int[] held) {
    int size = curvature.diagonal().length;
    if (curvature instanceof SparseCurvature wide) {
      SplitMatrix matrix = wide.among(IntStream.range(0, size - 1).toArray());
      int[] all = Vec.indicesWhere(size, i -> Arrays.binarySearch(held, i) < 0);
      sparse = matrix;
      solver =
          vector -> matrix.solve(all, vector, SOLVED_SHARE, SparseCurvature.MAX_STEPS).solution();
      cost = SPARSE_PRODUCTS * (entries + size);
    } else {
      sparse = null;
      double[][] matrix = curvature.matrix().orElseThrow();
      // A row with no pivot counts as dependent.
      Arrays.stream(held).forEach(i -> matrix[i][i] = 0);
      solver = new Cholesky(matrix)::solve;
      cost = (double) size * size;
    }
  }

  /** The trace of this times a matrix of so many rows. */
  double trace(int size, long seed, UnaryOperator<double[]> matrix) {
    int probes = probes(size);
    return Vec.sum(
        IntStream.range(0, probes)
            .parallel()
            .mapToDouble(
                p -> {
                  double[] probe = Vec.generate(size, i -> i % probes == p ? sign(seed, i) : 0);
                  return Vec.dot(probe, times(matrix.apply(probe)));
                })
            .toArray());
  }

  /**
   * For a trace over so many rows. Each probe sums every so-manieth row with a fixed random sign,
   * so with a probe for each row it is exact.
   */
  int probes(int rows) {
    return rows <= FEW_ROWS ? rows : (int) Vec.clip(TRACE_BUDGET / cost, LEAST_PROBES, rows);
  }

  static int sign(long seed, int row) {
    return Seeds.mix(seed, row) < 0 ? -1 : 1;
  }

  double[] times(double[] vector) {
    return solver.apply(vector);
  }

  /** From a guess, which may be empty. */
  double[] times(double[] vector, double[] guess) {
    return sparse == null || guess.length == 0
        ? times(vector)
        : Vec.plus(guess, 1, times(Vec.minus(vector, sparse.times(guess))));
  }
}
