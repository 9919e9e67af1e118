package proxfit.internal.objective.loss;

import org.apache.commons.numbers.gamma.LogBeta;
import proxfit.internal.math.kernel.Vec;

/** Half the unit deviance of a count with the mean μ = e^z and the variance μ + μ²/θ. */
final class NegativeBinomialLoss extends ScalarLoss {
  private final double theta;

  NegativeBinomialLoss(double theta) {
    this.theta = theta;
  }

  @Override
  double value(double label, double score) {
    double mean = Math.exp(score);
    double growth =
        Double.isFinite(mean)
            ? Vec.log1p((mean - label) / (label + theta))
            : score - Math.log(label + theta);
    return Math.max(
        0, (label + theta) * growth - (label == 0 ? 0 : label * (score - Math.log(label))));
  }

  /** μ / (μ + θ). */
  private double share(double score) {
    return 1 / (1 + theta * Math.exp(-score));
  }

  @Override
  double derivative(double label, double score) {
    return (label + theta) * share(score) - label;
  }

  @Override
  double secondDerivative(double label, double score, double slack) {
    return (label + theta) * share(score) / (1 + Math.exp(score) / theta);
  }

  @Override
  public Labels labels() {
    return Labels.NON_NEGATIVE;
  }

  @Override
  public Likelihood likelihood() {
    return Likelihood.KNOWN_DISPERSION;
  }

  @Override
  public double saturated(double label, double weight) {
    return label == 0
        ? 0
        : weight
            * (-LogBeta.value(theta, label)
                - Math.log(label)
                - theta * Math.log1p(label / theta)
                - label * Math.log1p(theta / label));
  }

  @Override
  public boolean hasAsymptote() {
    return true;
  }

  @Override
  public double link(double mean) {
    return Math.log(mean);
  }

  @Override
  public double mean(double score) {
    return Math.exp(score);
  }
}
