package proxfit.internal.rounds.pass;

import static proxfit.internal.rounds.pass.CurvatureRequest.Shape.BLOCKS;
import static proxfit.internal.rounds.pass.CurvatureRequest.Shape.DIAGONAL;
import static proxfit.internal.rounds.pass.CurvatureRequest.Shape.FULL;
import static proxfit.internal.rounds.pass.CurvatureRequest.Shape.SPARSE;

import java.io.Serializable;
import proxfit.internal.math.block.Origin;
import proxfit.internal.objective.loss.Loss;

/**
 * Asks a pass for a model of the Hessian. Its diagonal is always exact.
 *
 * @param origin subtracted from each row
 * @param precision each column's inverse variance, for a row's standardised norm
 * @param rate the share of the visited rows to draw; 1 or more takes them all
 * @param meanImportance a row's mean importance in an earlier pass, or 0; for a sparse matrix, the
 *     least leverage
 * @param slack see {@link Loss#curvature}; a loss of one score with no flat parts gets at least
 *     this share of its slope for its curvature
 * @param mostEntries that a partition may send of its rows, for a sparse matrix
 */
public record CurvatureRequest(
    Shape shape,
    Origin origin,
    double[] precision,
    double rate,
    double meanImportance,
    double slack,
    long seed,
    long mostEntries)
    implements Serializable {
  /** Which entries of the Hessian are modelled. */
  public enum Shape {
    DIAGONAL,
    /**
     * The drawn rows, for one output. The precision then gives a row's leverage at the mean
     * curvature, and the rate is the rows to draw for each column.
     */
    SPARSE,
    /** A matrix for each output, and nothing between outputs. */
    BLOCKS,
    FULL
  }

  /** The whole matrix, from every row. */
  public static CurvatureRequest exact(Problem problem) {
    return exact(problem.origin());
  }

  public static CurvatureRequest exact(Origin origin) {
    return new CurvatureRequest(Shape.FULL, origin, new double[0], 1, 0, 0, 0, 0);
  }

  long answerEntries(int outputs) {
    long width = origin.columns() + 1L;
    return 2 * mostEntries
        + outputs
            * width
            * switch (shape) {
              case DIAGONAL, SPARSE -> 2;
              case BLOCKS -> width / 2;
              case FULL -> outputs * width / 2;
            };
  }
}
