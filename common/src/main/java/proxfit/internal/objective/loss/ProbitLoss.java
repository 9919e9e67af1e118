package proxfit.internal.objective.loss;

import org.apache.commons.numbers.gamma.Erfc;
import org.apache.commons.numbers.gamma.Erfcx;
import org.apache.commons.numbers.gamma.InverseErfc;
import proxfit.internal.math.kernel.Vec;

/**
 * −log Φ(z) for a success and −log Φ(−z) for a failure, with the normal distribution function Φ.
 */
final class ProbitLoss extends BinaryLoss {
  private static final double ROOT_TWO = Math.sqrt(2);

  /** Below this margin the curvature is 1 to eight digits, and its formula has no more. */
  private static final double FAR = -1e4;

  @Override
  Outcome of(boolean success, double score) {
    double margin = success ? score : -score;
    // The scaled function keeps its digits where Φ underflows.
    double scaled = Erfcx.value(-margin / ROOT_TWO);
    double hazard = Math.sqrt(2 / Math.PI) / scaled;
    return new Outcome(
        margin < 0
            ? margin * margin / 2 - Math.log(scaled / 2)
            : -Vec.log1p(-Erfc.value(margin / ROOT_TWO) / 2),
        success ? -hazard : hazard,
        margin < FAR ? 1 : hazard * (hazard + margin));
  }

  @Override
  public double link(double mean) {
    return -ROOT_TWO * InverseErfc.value(2 * mean);
  }
}
