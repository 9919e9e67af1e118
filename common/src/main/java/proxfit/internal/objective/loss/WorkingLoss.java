package proxfit.internal.objective.loss;

/**
 * The squared loss of a Newton step's weighted rows. Their dispersion is known if that of the loss
 * which they stand for is.
 */
public final class WorkingLoss extends ScalarLoss {
  private final Likelihood likelihood;

  public WorkingLoss(Loss original) {
    likelihood = original.likelihood();
  }

  @Override
  double value(double label, double score) {
    return (score - label) * (score - label) / 2;
  }

  @Override
  double derivative(double label, double score) {
    return score - label;
  }

  @Override
  double secondDerivative(double label, double score, double slack) {
    return 1;
  }

  @Override
  public boolean isQuadratic() {
    return true;
  }

  @Override
  public Likelihood likelihood() {
    return likelihood;
  }

  @Override
  public Labels labels() {
    return Labels.REAL;
  }
}
