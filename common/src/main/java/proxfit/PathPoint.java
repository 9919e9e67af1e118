package proxfit;

/** One setting along a path, fitted to all rows and judged. */
public interface PathPoint {
  /** The penalty's strength, or the K of the sparsity constraint. */
  double setting();

  /** The features with a non-zero coefficient, the exempt ones aside. */
  int size();

  double objective();

  /** Whether the fits of all rows and of every fold converged. */
  boolean converged();

  /** The weighted mean loss of the held-out rows, with no penalty; NaN without folds. */
  double validationLoss();

  /** The standard error of that mean, from its spread over the folds; NaN without folds. */
  double validationError();

  /** The extended Bayesian information criterion; NaN where it means nothing, as for a ridge. */
  double ebic();

  boolean chosen();
}
