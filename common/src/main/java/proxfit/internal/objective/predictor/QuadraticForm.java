package proxfit.internal.objective.predictor;

import proxfit.internal.math.block.RowView;

/** A score xᵀ Q x, where each row's Q has the eigenvalues λ and 0, and −λ if it is a saddle. */
public interface QuadraticForm extends Predictor {
  /** The row's λ. With the absolute loss, the row's loss is 2λ-weakly convex. */
  double steepness(RowView row);

  boolean isSaddle();
}
