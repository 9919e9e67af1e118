package proxfit.internal.solver.convex;

import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.SketchPlan;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;

/** The size and the cost of the sample for one dense shape of curvature. */
final class DenseSample {
  /** Blocks ignore how the outputs interact, so a finer sample would be wasted on them. */
  private static final double ROWS_PER_BLOCK_UNKNOWN = 10;

  /** Each output is centred at its own mean, which uses up about one row of the sample. */
  private static final double ROWS_PER_OUTPUT = 5;

  /** A sample that costs a pass divided by this is hardly felt, so none is smaller. */
  private static final double PASSES_PER_SAMPLE = 3;

  /** A constant curvature is sampled once, and a larger sample then saves passes. */
  private static final double PASSES_PER_ONLY_SAMPLE = 0.7;

  /** Two matrix products, as in a pass, and the rows' squares. */
  private static final double PASSES_FOR_MOMENTS = 1.5;

  /** Nanoseconds that nobody notices. */
  private static final double UNNOTICED_SAMPLE = 1e7;

  final @Nullable SketchPlan shared;
  private final double rows;
  private final double rowCost;
  private final double finishing;
  private double wanted;

  DenseSample(Problem problem, Route shape, boolean isConstant) {
    Rows table = problem.rows();
    rows = (double) table.count();
    int partitions = table.partitions().count();
    int width = problem.regularizer().stride();
    shared =
        shape == Route.KRONECKER || shape == Route.SKETCH
            ? Routes.sharedMatrix(problem).orElseThrow()
            : null;
    double least;
    if (shared == null) {
      int side = shape == Route.FULL_MATRIX ? problem.size() : width;
      rowCost =
          (double) problem.size()
              / side
              * (side + productCost(table, side, width, (double) side * side) / 2);
      finishing = Costs.finishing(problem.size(), side, partitions);
      least =
          side
              * (shape == Route.FULL_MATRIX
                  ? CurvaturePlan.ROWS_PER_UNKNOWN
                  : ROWS_PER_BLOCK_UNKNOWN);
    } else {
      int side = shared.band() + shared.rank();
      rowCost = width + productCost(table, width, width, 2.0 * shared.entries()) / 2;
      // Every row adds to each output's moments.
      finishing =
          Costs.finishing(width, side, partitions) + PASSES_FOR_MOMENTS * problem.passCost();
      least = side * CurvaturePlan.ROWS_PER_UNKNOWN + problem.outputs() * ROWS_PER_OUTPUT;
    }
    double unfelt =
        Math.max(
            problem.passCost() / (isConstant ? PASSES_PER_ONLY_SAMPLE : PASSES_PER_SAMPLE),
            Math.max(table.roundCost(), UNNOTICED_SAMPLE));
    // The earlier rows' matrix is exact, and a sample's would not match it.
    wanted =
        problem.expandsExactly() ? Double.POSITIVE_INFINITY : Math.max(least, unfelt / rowCost);
  }

  /** Of a row's outer square, which has so many entries if it is dense. */
  private static double productCost(Rows table, int side, int width, double entries) {
    double stored = (table.entries() + 1) * side / width;
    return Math.min(
        Costs.MATRIX_ENTRY * entries,
        table.sparse() ? Costs.SCATTERED_ENTRY * stored * stored : Double.POSITIVE_INFINITY);
  }

  /** Sampling more than half of the rows would save little, and lose exactness. */
  double rate() {
    return 2 * wanted >= rows ? 1 : wanted / rows;
  }

  double cost() {
    return rate() * rows * rowCost + finishing;
  }

  void enlarge(double factor) {
    wanted *= factor;
  }
}
