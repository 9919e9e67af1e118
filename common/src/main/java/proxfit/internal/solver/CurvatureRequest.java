package proxfit.internal.solver;

import java.io.Serializable;

/**
 * Asks a pass for a model of the Hessian. Its diagonal is always exact.
 *
 * @param origin subtracted from each row; all zero for sparse rows, which so stay sparse
 * @param precision each column's inverse variance, for a row's standardised norm
 * @param rate the share of the visited rows to draw; 1 or more takes them all
 * @param meanImportance a row's mean importance in an earlier pass, or 0
 * @param slack see {@link Loss#curvature}
 */
public record CurvatureRequest(
    Shape shape,
    boolean sparse,
    double[] origin,
    double[] precision,
    double rate,
    double meanImportance,
    double slack,
    long seed)
    implements Serializable {
  /** Which entries of the Hessian are modelled. */
  public enum Shape {
    DIAGONAL,
    /** A matrix for each output, and nothing between outputs. */
    BLOCKS,
    FULL
  }

  long answerEntries(int outputs) {
    long width = origin.length + 1L;
    return outputs
        * width
        * switch (shape) {
          case DIAGONAL -> 2;
          case BLOCKS -> width / 2;
          case FULL -> outputs * width / 2;
        };
  }
}
