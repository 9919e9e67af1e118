package proxfit.internal.objective.loss;

import org.apache.commons.numbers.gamma.LogGamma;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/**
 * Half the Tweedie unit deviance with a log link, for a power P from 1 (Poisson) to 2 (gamma).
 *
 * <p>With t = z − log y and E(a) = (e^(a t) − 1) / a it is y^(2−P) (E(2 − P) − E(1 − P)). Unlike
 * the textbook form, that does not cancel near z = log y or near either end of P's range.
 */
final class TweedieLoss extends ScalarLoss {
  /** Nearer than this to its label's log, a score's plain deviance would cancel. */
  private static final double NEAR = 0.01;

  /** Most counts are small. */
  private static final double[] LOGS = Vec.generate(64, Math::log);

  private static final double[] SATURATED = Vec.generate(LOGS.length, k -> saturatedCount(k));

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

  @Override
  public void evaluate(double[] labels, int from, int rows, LossTile tile) {
    double[] rising = exponentials(2 - power, tile.scores, rows, tile.values);
    double[] falling = exponentials(1 - power, tile.scores, rows, tile.slopes);
    double ofZero = 1 / (2 - power);
    for (int i = 0; i < rows; i++) {
      double label = labels[from + i];
      double labelTerm = label == 0 ? 0 : label * falling[i];
      if (tile.curvatures.length > 0) {
        tile.curvatures[i] = bend(rising[i], labelTerm);
      }
      tile.slopes[i] = rising[i] - labelTerm;
      tile.values[i] =
          label == 0 ? rising[i] * ofZero : valueAt(label, tile.scores[i], tile.slopes[i]);
    }
  }

  private static double[] exponentials(double rate, double[] scores, int rows, double[] out) {
    for (int i = 0; i < rows; i++) {
      out[i] = rate == 0 ? 1 : rate * scores[i];
    }
    Kernels.ACTIVE.exp(out, rate == 0 ? 0 : rows);
    return out;
  }

  /** At either end of the powers, the slope holds the one exponential that the value needs. */
  private double valueAt(double label, double score, double slope) {
    int count = (int) label;
    double excess = score - (count == label && count < LOGS.length ? LOGS[count] : Math.log(label));
    if (Math.abs(excess) < NEAR || (power > 1 && power < 2)) {
      return value(label, score);
    }
    return power == 1 ? slope - label * excess : excess - slope;
  }

  private double bend(double rising, double labelTerm) {
    return (2 - power) * rising + (power - 1) * labelTerm;
  }

  private static double growth(double rate, double excess) {
    double exponent = rate * excess;
    // Math.expm1 is no JIT intrinsic, so it is kept for where it matters.
    return rate == 0
        ? excess
        : (Math.abs(exponent) < NEAR ? Math.expm1(exponent) : Math.exp(exponent) - 1) / rate;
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
    return bend(exp((2 - power) * score), labelTerm(label, score));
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

  @Override
  public double saturated(double label, double weight) {
    if (power != 1) {
      return label == 0 ? 0 : -weight * Math.log(label);
    }
    int count = (int) label;
    return weight
        * (count == label && count < LOGS.length ? SATURATED[count] : saturatedCount(label));
  }

  private static double saturatedCount(double label) {
    return label == 0 ? 0 : label * Math.log(label) - label - LogGamma.value(label + 1);
  }

  /** As in R, the gamma's dispersion is the mean deviance. */
  @Override
  public double logLikelihood(double saturated, double losses, double weight, double observations) {
    double shape = weight / (2 * losses);
    return power == 2
        ? saturated
            - shape * losses
            + weight * (shape * Math.log(shape) - shape - LogGamma.value(shape))
        : super.logLikelihood(saturated, losses, weight, observations);
  }
}
