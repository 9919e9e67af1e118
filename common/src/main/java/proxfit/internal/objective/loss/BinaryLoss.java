package proxfit.internal.objective.loss;

/**
 * The negative log probability of an outcome. Its curvature at a label between 0 and 1 is the
 * expected one.
 */
abstract class BinaryLoss extends ScalarLoss {
  /** The loss of one outcome at a score, and its two derivatives. */
  record Outcome(double value, double slope, double bend) {}

  abstract Outcome of(boolean success, double score);

  @Override
  public final double evaluate(double label, double[] scores, double[] slopes) {
    Outcome outcome = of(label == 1, scores[0]);
    slopes[0] = outcome.slope;
    return outcome.value;
  }

  @Override
  final double value(double label, double score) {
    return of(label == 1, score).value;
  }

  @Override
  final double derivative(double label, double score) {
    return of(label == 1, score).slope;
  }

  @Override
  final double secondDerivative(double label, double score, double slack) {
    return ShareLoss.mix(label, outcome -> of(outcome == 1, score).bend);
  }

  @Override
  public final Labels labels() {
    return Labels.BINARY;
  }

  @Override
  public final boolean hasAsymptote() {
    return true;
  }

  @Override
  public final boolean hasProbabilities() {
    return true;
  }

  @Override
  public final double mean(double score) {
    return Math.exp(-of(true, score).value);
  }

  @Override
  public final double complement(double score) {
    return Math.exp(-of(false, score).value);
  }
}
