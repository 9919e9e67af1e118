package proxfit.internal.solver.subset;

import java.util.Arrays;
import java.util.BitSet;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.solver.newton.Quadratic;

/**
 * A quadratic with some coordinates minimised out and the rest at zero, by Goodnight's (1979) sweep
 * operator. Adding or dropping one costs O(size²).
 */
final class SweepOperator {
  /** A column with less of its curvature left than this depends on those already in. */
  private static final double DEPENDENT = 1e-10;

  private final double[][] hessian;
  private final double[][] table;
  private final int size;
  private final BitSet swept = new BitSet();

  SweepOperator(Quadratic quadratic) {
    hessian = quadratic.hessian();
    size = quadratic.size();
    double[] zero = new double[size];
    double[] pull = Vec.scale(-1, quadratic.gradientAt(zero));
    table = new double[size + 1][];
    for (int i = 0; i < size; i++) {
      table[i] = Arrays.copyOf(hessian[i], size + 1);
      table[i][size] = pull[i];
    }
    table[size] = Arrays.copyOf(pull, size + 1);
    table[size][size] = 2 * quadratic.valueAt(zero);
  }

  /** The minimum over the coordinates that are in. */
  double value() {
    return table[size][size] / 2;
  }

  private boolean canEnter(int i) {
    return !swept.get(i) && table[i][i] > DEPENDENT * hessian[i][i];
  }

  /** How much the value falls if these coordinates come in. */
  double gain(int[] coordinates) {
    if (coordinates.length == 1) {
      int i = coordinates[0];
      return canEnter(i) ? table[i][size] * table[i][size] / table[i][i] / 2 : 0;
    }
    int[] entering = Arrays.stream(coordinates).filter(this::canEnter).toArray();
    double[] pull = Vec.gather(table[size], entering);
    return Vec.dot(pull, new Cholesky(Vec.gather(table, entering)).solve(pull)) / 2;
  }

  void add(int[] coordinates) {
    for (int i : coordinates) {
      if (canEnter(i)) {
        sweep(i, 1);
      }
    }
  }

  void drop(int[] coordinates) {
    for (int i : coordinates) {
      if (swept.get(i)) {
        sweep(i, -1);
      }
    }
  }

  private void sweep(int pivot, double direction) {
    double[] row = table[pivot];
    double inverse = 1 / row[pivot];
    for (int i = 0; i <= size; i++) {
      if (i != pivot) {
        double factor = row[i] * inverse;
        Vec.axpy(-factor, row, table[i]);
        table[i][pivot] = direction * factor;
      }
    }
    Vec.scale(direction * inverse, row);
    row[pivot] = -inverse;
    swept.flip(pivot);
  }
}
