package proxfit.internal.objective.loss;

import java.util.Optional;
import proxfit.internal.math.kernel.Vec;

/**
 * With r = z − kink: the maximum of s r − width s² / 2 over slopes s in [lowest, highest].
 *
 * <p>This one formula gives the squared, Huber and squared hinge losses, the absolute, quantile and
 * hinge losses (width 0), and the Moreau envelopes of those three. A classification loss is stated
 * for the label 1, with its kink at z = 1, and is mirrored for the label 0.
 */
final class PiecewiseLoss extends ScalarLoss implements Pieces {
  private final Labels labels;
  private final double lowest;
  private final double highest;
  private final double width;
  private final boolean isEnvelope;

  private PiecewiseLoss(
      Labels labels, double lowest, double highest, double width, boolean isEnvelope) {
    this.labels = labels;
    this.lowest = lowest;
    this.highest = highest;
    this.width = width;
    this.isEnvelope = isEnvelope;
  }

  static Loss squared() {
    return huber(Double.POSITIVE_INFINITY);
  }

  static Loss huber(double threshold) {
    return new PiecewiseLoss(Labels.REAL, -threshold, threshold, 1, false);
  }

  static Loss absolute() {
    return new PiecewiseLoss(Labels.REAL, -1, 1, 0, false);
  }

  static Loss quantile(double level) {
    return new PiecewiseLoss(Labels.REAL, -level, 1 - level, 0, false);
  }

  static Loss excess(double slope) {
    return new PiecewiseLoss(Labels.IGNORED, 0, slope, 0, false);
  }

  static Loss hinge() {
    return new PiecewiseLoss(Labels.BINARY, -1, 0, 0, false);
  }

  static Loss squaredHinge() {
    return new PiecewiseLoss(Labels.BINARY, Double.NEGATIVE_INFINITY, 0, 0.5, false);
  }

  private double sign(double label) {
    return labels == Labels.BINARY ? 2 * label - 1 : 1;
  }

  private double residual(double label, double score) {
    return labels == Labels.BINARY
        ? sign(label) * score - 1
        : labels == Labels.IGNORED ? score : score - label;
  }

  private double slope(double residual, double overWidth) {
    // Math.min and Math.max compile without branches, which random signs would defeat.
    return residual == 0 ? 0 : Math.min(highest, Math.max(lowest, residual / overWidth));
  }

  @Override
  double value(double label, double score) {
    double residual = residual(label, score);
    return valueAt(residual, slope(residual, width));
  }

  private double valueAt(double residual, double slope) {
    return slope * (residual - width * slope / 2);
  }

  @Override
  double derivative(double label, double score) {
    return sign(label) * slope(residual(label, score), width);
  }

  @Override
  double secondDerivative(double label, double score, double slack) {
    double residual = residual(label, score);
    double beyond =
        Math.abs(residual - width * Vec.clip(width == 0 ? 0 : residual / width, lowest, highest));
    if (width > 0 && residual >= width * lowest && residual <= width * highest) {
      return 1 / width;
    }
    double span = Double.isFinite(highest - lowest) ? highest - lowest : 1;
    return slack == 0 ? 0 : slack / (width + beyond / span);
  }

  @Override
  double proxOf(double label, double score, double step) {
    return score - step * sign(label) * slope(residual(label, score), width + step);
  }

  @Override
  public Optional<Loss> envelope(double width) {
    return this.width > 0
        ? Optional.empty()
        : Optional.of(new PiecewiseLoss(labels, lowest, highest, width, true));
  }

  @Override
  public double dualityGap(double label, double[] scores, double[] slopes) {
    if (!isEnvelope) {
      return 0;
    }
    return gap(residual(label, scores[0]), sign(label) * slopes[0]);
  }

  private double gap(double residual, double slope) {
    return residual * (slope(residual, 0) - slope);
  }

  @Override
  public void evaluate(double[] labels, int from, int rows, LossTile tile) {
    for (int i = 0; i < rows; i++) {
      double residual = residual(labels[from + i], tile.scores[i]);
      double slope = slope(residual, width);
      tile.values[i] = valueAt(residual, slope);
      tile.slopes[i] = sign(labels[from + i]) * slope;
      tile.gaps[i] = isEnvelope ? gap(residual, slope) : 0;
    }
    for (int i = 0; i < rows && tile.curvatures.length > 0; i++) {
      tile.curvatures[i] = secondDerivative(labels[from + i], tile.scores[i], tile.slack);
    }
  }

  @Override
  public Optional<Pieces> pieces() {
    return width > 0 ? Optional.empty() : Optional.of(this);
  }

  @Override
  public int count(int outputs) {
    return 2;
  }

  @Override
  public void values(double label, double[] scores, double[] out) {
    out[0] = lowest * residual(label, scores[0]);
    out[1] = highest * residual(label, scores[0]);
  }

  @Override
  public void slopes(double label, double[] shares, double[] out) {
    out[0] = sign(label) * (shares[0] * lowest + shares[1] * highest);
  }

  @Override
  public void stiffness(double[] weights, double[] out) {
    out[0] = spread() / (1 / weights[0] + 1 / weights[1]);
  }

  @Override
  public double spread() {
    return (highest - lowest) * (highest - lowest);
  }

  @Override
  public Labels labels() {
    return labels;
  }

  @Override
  public boolean isQuadratic() {
    return Double.isInfinite(lowest) && Double.isInfinite(highest);
  }

  @Override
  public boolean hasFlatParts() {
    return !isQuadratic();
  }

  @Override
  public double link(double mean) {
    return labels == Labels.BINARY ? 2 * mean - 1 : mean;
  }

  @Override
  public double saturated(double label, double weight) {
    return weight == 1 ? 0 : Math.log(weight) / 2;
  }

  @Override
  public double logLikelihood(double saturated, double losses, double weight, double observations) {
    return isQuadratic()
        ? saturated - observations / 2 * (Math.log(4 * Math.PI * losses / observations) + 1)
        : Double.NaN;
  }
}
