package proxfit.internal.solver.kink;

import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.SparseGram;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.SparseCurvature;

/**
 * The near rows' sparse Gram matrix, for the directions that change many coefficients and few
 * scores, such as all levels of a category against a rare reference. Steps on single rows crawl
 * along those, and a gap that is summed over single coefficients overlooks them.
 */
final class SlowDirections {
  /**
   * Beside a ridge, the scores count with this curvature over their unit: about that of the
   * proximal term.
   */
  private static final double CURVATURE = 1e-2;

  /** Of the diagonal, for a direction that no near row has. */
  private static final double DAMPING = 1e-6;

  private static final double SOLVED_SHARE = 1e-2;
  private static final int MAX_STEPS = 300;

  /** A slide's gain is bounded from above by its slopes at so many points. */
  private static final int SLOPES = 16;

  private final SplitMatrix matrix;

  private SlowDirections(SplitMatrix matrix) {
    this.matrix = matrix;
  }

  /**
   * Empty if the rows are too long for a matrix. The unit is that of the scores, and the metric a
   * positive stand-in for the diagonal.
   */
  static Optional<SlowDirections> of(
      Problem problem, Block rows, DualCoefficients coefficients, double[] metric, double unit) {
    if (!problem.suitsSparseMatrix() || rows.rows() == 0) {
      return Optional.empty();
    }
    int size = rows.columns();
    double root =
        Math.sqrt(problem.rows().meanWeight() * (double) problem.rows().count() * unit / CURVATURE);
    double[] scales = Vec.filled(size, 1 / root);
    return SparseGram.of(
            List.of(rows), size, Vec.indices(size), scales, SparseCurvature.MOST_ENTRIES)
        .map(
            gram ->
                gram.withIntercept(
                    Vec.generate(
                        size + 1,
                        j ->
                            (j < size ? gram.diagonal()[j] : 0)
                                + DAMPING * metric[j] * CURVATURE / unit
                                + coefficients.ridge[j]),
                    root,
                    new double[size]))
        .map(SlowDirections::new);
  }

  /** Downhill, in the metric of the scores. */
  double[] at(DualCoefficients coefficients) {
    return matrix
        .solve(coefficients.free(), Vec.scale(-1, coefficients.slopes()), SOLVED_SHARE, MAX_STEPS)
        .solution();
  }

  record Slide(double length, double gain) {}

  /** To the least of a convex function with this slope. */
  static Slide slide(DoubleUnaryOperator slope, double longest) {
    double length = Double.isFinite(longest) ? Bracket.narrow(slope, 0, longest).below() : 0;
    IntToDoubleFunction along = k -> slope.applyAsDouble(length * k / SLOPES);
    double meanSlope = IntStream.range(0, SLOPES).mapToDouble(along).average().orElseThrow();
    return new Slide(length, -length * meanSlope);
  }
}
