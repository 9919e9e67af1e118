package proxfit.internal.model;

import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Target;
import proxfit.internal.math.kernel.Vec;

/**
 * The numbers of a saved linear model.
 *
 * @param coefficients a vector for each score
 */
public record LinearModel(
    Preparation columns, String loss, double[][] coefficients, double[] intercepts) {
  /** The score of a class that a group lacks. It is finite, so that sums with it are numbers. */
  public static final double NEVER = -1e300;

  /** The same model, with a score for each class of the table that its rows are a part of. */
  public LinearModel among(Target whole) {
    if (intercepts.length == 1) {
      return this;
    }
    double[][] vectors = new double[whole.classes().size()][columns.width()];
    double[] constants = Vec.filled(vectors.length, NEVER);
    for (int k = 0; k < intercepts.length; k++) {
      vectors[whole.placeOf(columns.target(), k)] = coefficients[k];
      constants[whole.placeOf(columns.target(), k)] = intercepts[k];
    }
    return new LinearModel(columns, loss, vectors, constants);
  }
}
