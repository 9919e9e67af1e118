package proxfit.internal.rounds.pass;

import proxfit.internal.objective.loss.Loss;

/**
 * The least ridge that a working coordinate counts with in a duality gap, which would be infinite
 * with none. It is far below the usual curvature of a standardised column, and of an intercept.
 */
public record LeastRidge(double ofColumn, double ofIntercept) {
  /** A kinked loss of a number has that number's unit, which its mean stands for. */
  public static LeastRidge of(Loss loss, double objective) {
    double unit =
        loss.isSmooth() || loss.isClassification() ? 1 : 1 / Math.max(objective, Double.MIN_NORMAL);
    return new LeastRidge(1e-5 * unit, 1e-2 * unit);
  }
}
