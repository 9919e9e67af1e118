package proxfit.internal.objective.loss;

/**
 * A row's risk, which is all that one row knows of Cox's partial likelihood. The label is the time
 * of an event, or minus the time at which a row was last seen without one.
 */
public final class EventLoss extends ScalarLoss {
  EventLoss() {}

  public static boolean isEvent(double label) {
    return label >= 0;
  }

  public static double time(double label) {
    return label == -Double.MIN_VALUE ? 0 : Math.abs(label);
  }

  @Override
  double value(double label, double score) {
    return Math.exp(score);
  }

  @Override
  double derivative(double label, double score) {
    return Math.exp(score);
  }

  @Override
  double secondDerivative(double label, double score, double slack) {
    return Math.exp(score);
  }

  @Override
  public Labels labels() {
    return Labels.TIMES;
  }

  @Override
  public Likelihood likelihood() {
    return Likelihood.KNOWN_DISPERSION;
  }

  @Override
  public boolean hasAsymptote() {
    return true;
  }

  /** The relative risk. */
  @Override
  public double mean(double score) {
    return Math.exp(score);
  }
}
