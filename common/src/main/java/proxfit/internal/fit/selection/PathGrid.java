package proxfit.internal.fit.selection;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.function.DoubleSupplier;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import proxfit.internal.fit.plan.Selection;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.kernel.Vec;

/** The settings that a path goes through when the user gives none, simplest model first. */
final class PathGrid {
  /**
   * No checkpoint holds the passes behind the first penalty, so the order of the rows must not show
   * in it.
   */
  private static final MathContext TOP_DIGITS = new MathContext(6);

  private PathGrid() {}

  /**
   * Evenly spaced in the logarithm. The lasso that empties the model costs passes, so it is asked
   * for only if needed.
   */
  static double[] penalties(FitTable table, DoubleSupplier emptyingLasso) {
    double lassoShare = table.plan.objective().lassoShare();
    long rows = table.summary.rows();
    double top;
    double bottom;
    if (lassoShare > 0) {
      double emptying = emptyingLasso.getAsDouble();
      top =
          (emptying > 0 ? new BigDecimal(emptying).round(TOP_DIGITS).doubleValue() : 1)
              / lassoShare;
      boolean isTall = rows > table.problem.size();
      bottom = top * lassoShare * (isTall ? Math.min(1e-4, 0.1 / Math.sqrt((double) rows)) : 1e-2);
    } else {
      // A ridge shrinks a coefficient by about its own share of the curvature along it.
      double[] weights = table.problem.regularizer().weights();
      double curvature = table.nullModel.curvature();
      double[] curvatures =
          IntStream.range(0, weights.length)
              .filter(j -> weights[j] > 0 && table.meanSquares[j] > 0)
              .mapToDouble(j -> curvature * table.meanSquares[j] / (weights[j] * weights[j]))
              .sorted()
              .toArray();
      curvatures = curvatures.length == 0 ? new double[] {1} : curvatures;
      top =
          100 * curvatures[curvatures.length - 1] * Math.max(1, (double) curvatures.length / rows);
      bottom = curvatures[curvatures.length / 2] * Math.min(1e-4, 0.1 / rows);
    }
    int count = table.plan.selection().flatMap(Selection::points).orElse(50);
    return Vec.generate(count, i -> top * Math.pow(bottom / top, i / (count - 1.0)));
  }

  /** Every size up to 40, and then steps of a twentieth. */
  static double[] sizes(FitTable table) {
    long groups = table.problem.regularizer().region().sparsity().orElseThrow().groupCount();
    long largest = Math.min(groups, Math.max(1, table.summary.rows() / 2));
    DoubleUnaryOperator next =
        size ->
            size == largest
                ? size + 1
                : Math.min((double) largest, size + Math.max(1, Math.floor(size / 20)));
    int points = table.plan.selection().flatMap(Selection::points).orElse(100);
    return DoubleStream.iterate(0, size -> size <= largest, next).limit(points).toArray();
  }
}
