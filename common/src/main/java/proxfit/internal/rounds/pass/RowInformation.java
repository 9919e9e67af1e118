package proxfit.internal.rounds.pass;

import proxfit.internal.objective.loss.Loss;

/** One row's slopes and curvature, observed or expected, for standard errors. */
final class RowInformation {
  final double[] scores;
  final double[] slopes;
  final double[] curvature;
  private final Loss loss;
  private final boolean expected;
  private final double[] totals;

  /** The totals are the pearson and curved of {@link Information}. */
  RowInformation(Loss loss, int outputs, boolean expected, double[] totals) {
    this.loss = loss;
    this.expected = expected;
    this.totals = totals;
    scores = new double[outputs];
    slopes = new double[outputs];
    curvature = new double[outputs];
  }

  /** For the row whose scores have been written. */
  void measure(double label, double weight) {
    loss.evaluate(label, scores, slopes);
    loss.curvature(label, scores, 0, curvature);
    totals[1] += weight * curvature[0];
    if (expected) {
      loss.curvature(loss.mean(scores[0]), scores, 0, curvature);
      totals[0] += slopes[0] == 0 ? 0 : weight * slopes[0] * slopes[0] / curvature[0];
    }
  }
}
