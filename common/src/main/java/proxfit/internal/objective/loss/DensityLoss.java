package proxfit.internal.objective.loss;

/**
 * A quantile's loss as Powell's (1991) sandwich sees it: its curvature is a normal kernel's
 * estimate of the residuals' density at zero.
 */
public final class DensityLoss extends ScalarLoss {
  private final double below;
  private final double above;
  private final double bandwidth;
  private final boolean signed;

  /**
   * @param signed whether each row has its own slope, as the sums of clusters need; otherwise all
   *     have the root mean square that the level gives
   */
  public DensityLoss(Loss kinked, double bandwidth, boolean signed) {
    below = kinked.evaluate(0, new double[] {-1}, new double[1]);
    above = kinked.evaluate(0, new double[] {1}, new double[1]);
    this.bandwidth = bandwidth;
    this.signed = signed;
  }

  /** The quantile that a loss of the residual with one kink fits. */
  public static double levelOf(Loss kinked) {
    DensityLoss slopes = new DensityLoss(kinked, 1, true);
    return slopes.below / (slopes.below + slopes.above);
  }

  @Override
  double value(double label, double score) {
    return Math.max(above * (score - label), below * (label - score));
  }

  @Override
  double derivative(double label, double score) {
    return !signed ? Math.sqrt(above * below) : score > label ? above : -below;
  }

  @Override
  double secondDerivative(double label, double score, double slack) {
    double distance = (score - label) / bandwidth;
    return (above + below)
        * Math.exp(-distance * distance / 2)
        / (bandwidth * Math.sqrt(2 * Math.PI));
  }

  @Override
  public Labels labels() {
    return Labels.REAL;
  }
}
