package proxfit.internal.objective.loss;

import java.util.function.DoubleUnaryOperator;
import org.apache.commons.numbers.gamma.LogGamma;

/**
 * Half the binomial unit deviance of a share of successes, with the link of a loss of two classes.
 */
final class ShareLoss extends ScalarLoss {
  private final ScalarLoss binary;

  ShareLoss(ScalarLoss binary) {
    this.binary = binary;
  }

  /**
   * The mean over both outcomes. One that does not occur is left out, since its value may be
   * infinite.
   */
  static double mix(double share, DoubleUnaryOperator ofOutcome) {
    return (share > 0 ? share * ofOutcome.applyAsDouble(1) : 0)
        + (share < 1 ? (1 - share) * ofOutcome.applyAsDouble(0) : 0);
  }

  private static double entropy(double share) {
    return mix(share, outcome -> -Math.log(outcome == 1 ? share : 1 - share));
  }

  @Override
  double value(double label, double score) {
    return Math.max(0, mix(label, outcome -> binary.value(outcome, score)) - entropy(label));
  }

  @Override
  double derivative(double label, double score) {
    return mix(label, outcome -> binary.derivative(outcome, score));
  }

  @Override
  double secondDerivative(double label, double score, double slack) {
    return binary.secondDerivative(label, score, slack);
  }

  @Override
  public Labels labels() {
    return Labels.SHARES;
  }

  @Override
  public Likelihood likelihood() {
    return Likelihood.KNOWN_DISPERSION;
  }

  /** The weight is the number of trials. */
  @Override
  public double saturated(double label, double weight) {
    double ways = LogGamma.value(weight + 1) - LogGamma.value(weight * label + 1);
    return ways - LogGamma.value(weight * (1 - label) + 1) - weight * entropy(label);
  }

  @Override
  public boolean hasAsymptote() {
    return true;
  }

  @Override
  public double link(double mean) {
    return binary.link(mean);
  }

  @Override
  public double mean(double score) {
    return binary.mean(score);
  }
}
