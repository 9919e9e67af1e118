package proxfit.internal.rounds.pass;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.SketchPlan;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.task.Route;

/**
 * Asks a pass for a model of the Hessian. Its diagonal is always exact.
 *
 * @param shape which entries are modelled: all, a block for each output, one for all of them, the
 *     diagonal, or those of some drawn rows of one output. For the last, the precision gives a
 *     row's leverage at the mean curvature, and the rate is the rows to draw for each column.
 * @param origin subtracted from each row
 * @param precision each column's inverse variance, for a row's standardised norm
 * @param rate the share of the visited rows to draw; 1 or more takes them all
 * @param meanImportance a row's mean importance in an earlier pass, or 0; for a sparse matrix, the
 *     least leverage
 * @param slack see {@link Loss#curvature}; a loss of one score with no flat parts gets at least
 *     this share of its slope for its curvature
 * @param mostEntries that a partition may send of its rows, for a sparse matrix; for a graph, its
 *     edges
 * @param shared what is kept of the matrix that all outputs share, for a shape that has one
 */
public record CurvatureRequest(
    Route shape,
    Origin origin,
    double[] precision,
    double rate,
    double meanImportance,
    double slack,
    long seed,
    long mostEntries,
    @Nullable SketchPlan shared)
    implements Serializable {
  /** The whole matrix, from every row. */
  public static CurvatureRequest exact(Origin origin) {
    return new CurvatureRequest(Route.FULL_MATRIX, origin, new double[0], 1, 0, 0, 0, 0, null);
  }

  /** The graph of two categories, from every row. */
  public static CurvatureRequest graph(Origin origin, double slack, long mostEdges) {
    return new CurvatureRequest(
        Route.LAPLACIAN, origin, new double[0], 1, 0, slack, 0, mostEdges, null);
  }

  long answerEntries(int outputs) {
    long width = origin.columns() + 1L;
    return 2 * mostEntries
        + (shared == null ? 0 : shared.entries() + outputs * width)
        + outputs
            * width
            * switch (shape) {
              case BLOCKS -> width / 2;
              case FULL_MATRIX -> outputs * width / 2;
              default -> 2;
            };
  }
}
