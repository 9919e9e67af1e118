package proxfit.internal.objective.loss;

import java.io.Serializable;
import java.util.Optional;
import proxfit.internal.math.block.Block;

/**
 * A convex function of a row's scores whose infimum is zero. There is one score, or one for each
 * class.
 */
public interface Loss extends Serializable {
  /** The labels that a loss accepts. */
  enum Labels {
    REAL,
    NON_NEGATIVE,
    POSITIVE,
    BINARY,
    /** From 0 to 1. */
    SHARES,
    CLASSES,
    /** As {@link EventLoss} has them. */
    TIMES,
    IGNORED
  }

  /** Whether a loss is half a unit deviance, and whether its dispersion is then known to be 1. */
  enum Likelihood {
    NONE,
    KNOWN_DISPERSION,
    FREE_DISPERSION
  }

  Labels labels();

  /**
   * The log density of one observation of this weight, at a score that fits it exactly; but for the
   * part that depends on a free dispersion.
   */
  default double saturated(double label, double weight) {
    return 0;
  }

  /**
   * The same of a stored row. Beside trials, a weight repeats the row's likelihood, as a frequency
   * does.
   */
  default double saturated(Block block, int row) {
    double weight = block.weight(row);
    double repeats = block.trials(row) > 0 ? weight / block.trials(row) : block.frequency(row);
    return repeats * saturated(block.label(row), weight / repeats);
  }

  /**
   * From the sums of {@link #saturated}, of the weighted losses and of the weights of so many
   * observations. NaN if the density has no closed form.
   */
  default double logLikelihood(
      double saturated, double losses, double weight, double observations) {
    return likelihood() == Likelihood.KNOWN_DISPERSION ? saturated - losses : Double.NaN;
  }

  default Likelihood likelihood() {
    return hasProbabilities()
        ? Likelihood.KNOWN_DISPERSION
        : isQuadratic() ? Likelihood.FREE_DISPERSION : Likelihood.NONE;
  }

  /** Returns the loss, and writes a subgradient with respect to the scores. */
  double evaluate(double label, double[] scores, double[] slopes);

  /** Fills a tile that has the scores of the rows with these labels. */
  default void evaluate(double[] labels, int from, int rows, LossTile tile) {
    int outputs = tile.outputs;
    double[] scores = new double[outputs];
    double[] out = new double[outputs];
    for (int i = 0; i < rows; i++) {
      System.arraycopy(tile.scores, i * outputs, scores, 0, outputs);
      tile.values[i] = evaluate(labels[from + i], scores, out);
      tile.gaps[i] = dualityGap(labels[from + i], scores, out);
      System.arraycopy(out, 0, tile.slopes, i * outputs, outputs);
      if (tile.curvatures.length > 0) {
        curvature(labels[from + i], scores, tile.slack, out);
        System.arraycopy(out, 0, tile.curvatures, i * outputs, outputs);
      }
    }
  }

  /**
   * Writes the second derivative. With several scores it writes the c of the Hessian diag(c) − c cᵀ
   * / Σc.
   *
   * @param slack where the loss is linear, this share of a majorising quadratic's curvature stands
   *     in; 0 gives the true value
   */
  void curvature(double label, double[] scores, double slack, double[] out);

  /** Writes the z that minimises loss(z) + ‖z − scores‖² / (2 step). */
  void prox(double label, double[] scores, double step, double[] out);

  /** The Moreau envelope of this width for a loss with a kink; empty for a differentiable one. */
  default Optional<Loss> envelope(double width) {
    return Optional.empty();
  }

  /** The affine pieces of a loss with a kink. */
  default Optional<Pieces> pieces() {
    return Optional.empty();
  }

  /** For an envelope: the Fenchel–Young gap of the kinked loss at the envelope's slopes. */
  default double dualityGap(double label, double[] scores, double[] slopes) {
    return 0;
  }

  default boolean isSmooth() {
    return envelope(1).isEmpty();
  }

  default boolean isQuadratic() {
    return false;
  }

  /** Whether the loss is linear in places, so that its curvature says little about a long step. */
  default boolean hasFlatParts() {
    return false;
  }

  /** Whether the infimum of some rows is only approached, as their scores grow without bound. */
  default boolean hasAsymptote() {
    return false;
  }

  default boolean isClassification() {
    return labels() == Labels.BINARY || labels() == Labels.CLASSES;
  }

  /** Whether {@link #mean} and the softmax of the scores are probabilities. */
  default boolean hasProbabilities() {
    return false;
  }

  /** A good constant score for labels with this mean, or for a class with this share. */
  default double link(double mean) {
    return mean;
  }

  /** Among a regression's scores, that of its prediction. */
  default int leadingScore() {
    return 0;
  }

  /** The prediction at a score. */
  default double mean(double score) {
    return score;
  }

  /** The probability of class 0 at a score, with its own digits. */
  default double complement(double score) {
    return mean(-score);
  }
}
