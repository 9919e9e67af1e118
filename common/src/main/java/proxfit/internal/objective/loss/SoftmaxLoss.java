package proxfit.internal.objective.loss;

import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** logsumexp(z) − z_y. */
final class SoftmaxLoss implements Loss {
  @Override
  public double evaluate(double label, double[] scores, double[] slopes) {
    int truth = (int) label;
    double logTotal = probabilities(scores, slopes);
    // The other classes' share is summed directly: 1 − p cancels when the fit is sure.
    slopes[truth] = 0;
    double others = Vec.sum(slopes);
    slopes[truth] = -others;
    return others < 1e-3 ? -Math.log1p(-others) : logTotal - scores[truth];
  }

  /** Writes the softmax of the scores and returns their logsumexp. */
  static double probabilities(double[] scores, double[] out) {
    double top = Double.NEGATIVE_INFINITY;
    for (double score : scores) {
      top = Math.max(top, score);
    }
    for (int k = 0; k < scores.length; k++) {
      out[k] = scores[k] - top;
    }
    Kernels.forColumns(scores.length).exp(out, scores.length);
    double total = Vec.sum(out);
    Vec.scale(1 / total, out);
    return top + Math.log(total);
  }

  @Override
  public void curvature(double label, double[] scores, double slack, double[] out) {
    probabilities(scores, out);
  }

  /**
   * Given c = logsumexp(z), each z_k solves z_k + step e^(z_k − c) = scores_k + step [k = y]. That
   * leaves a search over c.
   */
  @Override
  public void prox(double label, double[] scores, double step, double[] out) {
    DoubleUnaryOperator missingMass =
        level -> {
          double mass = 0;
          for (int k = 0; k < scores.length; k++) {
            double logShare =
                Bracket.logRoot(scores[k] - level + (k == (int) label ? step : 0), step);
            out[k] = level + logShare;
            mass += Math.exp(logShare);
          }
          return 1 - mass;
        };
    Optional<Bracket> root = Bracket.search(missingMass, probabilities(scores, out), 1);
    double level = root.map(Bracket::above).orElse(Double.NaN);
    double unused = missingMass.applyAsDouble(level);
  }

  @Override
  public Labels labels() {
    return Labels.CLASSES;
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
    return Math.log(Math.max(mean, 1e-16));
  }
}
