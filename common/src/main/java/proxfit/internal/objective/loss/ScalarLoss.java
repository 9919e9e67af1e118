package proxfit.internal.objective.loss;

import java.util.function.DoubleUnaryOperator;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Vec;

/** A loss of one score z. */
abstract class ScalarLoss implements Loss {
  abstract double value(double label, double score);

  abstract double derivative(double label, double score);

  abstract double secondDerivative(double label, double score, double slack);

  /** Solves z − score + step loss′(z) = 0, for a loss with no closed form. */
  double proxOf(double label, double score, double step) {
    double reach = Math.abs(step * derivative(label, score));
    DoubleUnaryOperator excess = z -> z - score + step * derivative(label, z);
    double stride = Vec.clip(reach, Math.ulp(score), 1);
    return Bracket.search(excess, score, stride).map(Bracket::above).orElse(Double.NaN);
  }

  @Override
  public double evaluate(double label, double[] scores, double[] slopes) {
    slopes[0] = derivative(label, scores[0]);
    return value(label, scores[0]);
  }

  @Override
  public final void curvature(double label, double[] scores, double slack, double[] out) {
    out[0] = secondDerivative(label, scores[0], slack);
  }

  @Override
  public final void prox(double label, double[] scores, double step, double[] out) {
    out[0] = proxOf(label, scores[0], step);
  }
}
