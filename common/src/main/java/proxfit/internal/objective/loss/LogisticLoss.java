package proxfit.internal.objective.loss;

import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** log(1 + e^z) − y z, computed from e^−|z| so that it neither overflows nor cancels. */
final class LogisticLoss extends ScalarLoss {
  @Override
  public double evaluate(double label, double[] scores, double[] slopes) {
    double sign = 1 - 2 * label;
    double error = sign * scores[0];
    double tail = Math.exp(-Math.abs(error));
    slopes[0] = slope(sign, error, tail);
    return Math.max(error, 0) + Vec.log1p(tail);
  }

  @Override
  public void evaluate(double[] labels, int from, int rows, LossTile tile) {
    double[] tails = tile.values;
    for (int i = 0; i < rows; i++) {
      tails[i] = -Math.abs(tile.scores[i]);
    }
    Kernels.ACTIVE.exp(tails, rows);
    for (int i = 0; i < rows; i++) {
      double sign = 1 - 2 * labels[from + i];
      tile.slopes[i] = slope(sign, sign * tile.scores[i], tails[i]);
    }
    for (int i = 0; i < rows && tile.curvatures.length > 0; i++) {
      tile.curvatures[i] = bend(tails[i]);
    }
    Kernels.ACTIVE.log1p(tails, rows);
    for (int i = 0; i < rows; i++) {
      tile.values[i] += Math.max((1 - 2 * labels[from + i]) * tile.scores[i], 0);
    }
  }

  /**
   * The numerator is 1 for a positive error and otherwise the tail, with no branch to mispredict.
   */
  private static double slope(double sign, double error, double tail) {
    return sign * Math.max(Math.copySign(1, error), tail) / (1 + tail);
  }

  private static double bend(double tail) {
    return tail / ((1 + tail) * (1 + tail));
  }

  @Override
  double value(double label, double score) {
    return evaluate(label, new double[] {score}, new double[1]);
  }

  @Override
  double derivative(double label, double score) {
    return (1 - 2 * label) * mean((1 - 2 * label) * score);
  }

  @Override
  double secondDerivative(double label, double score, double slack) {
    return bend(Math.exp(-Math.abs(score)));
  }

  @Override
  public Labels labels() {
    return Labels.BINARY;
  }

  @Override
  public boolean hasAsymptote() {
    return true;
  }

  @Override
  public boolean hasProbabilities() {
    return true;
  }

  @Override
  public double link(double mean) {
    return Math.log(mean / (1 - mean));
  }

  @Override
  public double mean(double score) {
    return 1 / (1 + Math.exp(-score));
  }
}
