package proxfit.internal.loss;

/** log(1 + e^z) − y z, computed from e^−|z| so that it neither overflows nor cancels. */
final class LogisticLoss extends ScalarLoss {
  private static final long serialVersionUID = 1L;

  @Override
  public double evaluate(double label, double[] scores, double[] slopes) {
    double sign = 1 - 2 * label;
    double error = sign * scores[0];
    double tail = Math.exp(-Math.abs(error));
    double sum = 1 + tail;
    slopes[0] = sign * (error > 0 ? 1 : tail) / sum;
    // log1p(tail), with the rounding of the sum added back: Math.log1p is no JIT intrinsic.
    return Math.max(error, 0) + (Math.log(sum) + (tail - (sum - 1)) / sum);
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
    double tail = Math.exp(-Math.abs(score));
    return tail / ((1 + tail) * (1 + tail));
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
