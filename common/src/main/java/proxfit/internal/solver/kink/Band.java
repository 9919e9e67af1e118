package proxfit.internal.solver.kink;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import proxfit.internal.math.block.RowView;

/**
 * Which rows count as near a kink.
 *
 * @param reach a row is near if its top two pieces differ by less
 * @param precision if not empty, a row reaches this many times as far: the sum of these over its
 *     squared entries
 * @param later points, in the data's coordinates, at which a row is near too if another piece is on
 *     top
 */
record Band(double reach, double[] precision, List<double[]> later) implements Serializable {
  static final Band ALL = new Band(Double.POSITIVE_INFINITY);

  Band(double reach) {
    this(reach, new double[0], List.of());
  }

  boolean isAll() {
    return Double.isInfinite(reach);
  }

  Band and(double[] coefficients) {
    return new Band(
        reach, precision, Stream.concat(later.stream(), Stream.of(coefficients)).toList());
  }

  double reachOf(RowView row) {
    double stretch = 0;
    for (int e = 0; e < row.length() && precision.length > 0; e++) {
      stretch += precision[row.index(e)] * row.value(e) * row.value(e);
    }
    return reach * Math.max(1, stretch);
  }
}
