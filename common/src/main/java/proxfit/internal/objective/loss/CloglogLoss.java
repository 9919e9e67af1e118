package proxfit.internal.objective.loss;

import proxfit.internal.math.kernel.Vec;

/** A success has the probability 1 − exp(−e^z): that of any event, where e^z are expected. */
final class CloglogLoss extends BinaryLoss {
  /**
   * Beyond these rates, two terms of the series are exact to rounding, and a success is certain.
   */
  private static final double RARE = 1e-7;

  private static final double CERTAIN = 700;

  @Override
  Outcome of(boolean success, double score) {
    double rate = Math.exp(score);
    if (!success) {
      return new Outcome(rate, rate, rate);
    }
    if (rate < RARE || rate > CERTAIN) {
      return rate < RARE
          ? new Outcome(rate / 2 - score, rate / 2 - 1, rate / 2)
          : new Outcome(0, 0, 0);
    }
    double odds = Math.expm1(rate);
    double pull = rate / odds;
    return new Outcome(Vec.log1p(1 / odds), -pull, pull * (pull + rate - 1));
  }

  @Override
  public double link(double mean) {
    return Math.log(-Math.log1p(-mean));
  }
}
