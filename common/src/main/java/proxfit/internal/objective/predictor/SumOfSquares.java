package proxfit.internal.objective.predictor;

import proxfit.internal.math.block.RowView;

/**
 * Σ_k (a·x_k)²: real phase retrieval with one vector, and the quadratic sketch aᵀ X Xᵀ a of a
 * covariance with more.
 */
record SumOfSquares(int outputs) implements QuadraticForm {
  @Override
  public double steepness(RowView row) {
    return row.squaredNorm();
  }

  @Override
  public boolean isSaddle() {
    return false;
  }

  @Override
  public Evaluator at(double[] coefficients) {
    return new OfLinearScores(coefficients, outputs) {
      @Override
      double combine(double label, double[] linearScores, double[] derivatives) {
        double sum = 0;
        for (int k = 0; k < outputs; k++) {
          sum += linearScores[k] * linearScores[k];
          derivatives[k] = 2 * linearScores[k];
        }
        return sum;
      }
    };
  }
}
