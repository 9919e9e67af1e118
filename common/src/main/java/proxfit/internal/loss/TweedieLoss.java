package proxfit.internal.loss;

/**
 * Half the Tweedie unit deviance with a log link, for a power P from 1 (Poisson) to 2 (gamma).
 *
 * <p>With t = z − log y and E(a) = (e^(a t) − 1) / a it is y^(2−P) (E(2 − P) − E(1 − P)). Unlike
 * the textbook form, that does not cancel near z = log y or near either end of P's range.
 */
final class TweedieLoss extends ScalarLoss {
  private static final long serialVersionUID = 1L;

  private final double power;

  TweedieLoss(double power) {
    this.power = power;
  }

  @Override
  double value(double label, double score) {
    if (label == 0) {
      return Math.exp((2 - power) * score) / (2 - power);
    }
    double logLabel = Math.log(label);
    double excess = score - logLabel;
    double factor = power == 1 ? label : exp((2 - power) * logLabel);
    return factor * (growth(2 - power, excess) - growth(1 - power, excess));
  }

  private static double growth(double rate, double excess) {
    double exponent = rate * excess;
    // Math.expm1 is no JIT intrinsic, so it is kept for where it matters.
    return rate == 0
        ? excess
        : (Math.abs(exponent) < 0.01 ? Math.expm1(exponent) : Math.exp(exponent) - 1) / rate;
  }

  private static double exp(double exponent) {
    return exponent == 0 ? 1 : Math.exp(exponent);
  }

  private double labelTerm(double label, double score) {
    return label == 0 ? 0 : label * exp((1 - power) * score);
  }

  @Override
  double derivative(double label, double score) {
    return exp((2 - power) * score) - labelTerm(label, score);
  }

  @Override
  double secondDerivative(double label, double score, double slack) {
    return (2 - power) * exp((2 - power) * score) + (power - 1) * labelTerm(label, score);
  }

  @Override
  public Labels labels() {
    return power == 2 ? Labels.POSITIVE : Labels.NON_NEGATIVE;
  }

  @Override
  public Likelihood likelihood() {
    return power == 1 ? Likelihood.KNOWN_DISPERSION : Likelihood.FREE_DISPERSION;
  }

  @Override
  public boolean hasAsymptote() {
    return power < 2;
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
