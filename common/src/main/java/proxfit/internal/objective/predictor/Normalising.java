package proxfit.internal.objective.predictor;

import proxfit.internal.math.block.Block;

/**
 * A predictor that normalises its signals. A step does so by its own minibatch's statistics, and
 * any other use by those of the table.
 *
 * <p>A saved point ends with the table's statistics. During a fit those entries are zero, so that
 * no penalty or constraint meets them.
 */
public interface Normalising extends Predictor {
  /** The rows that are normalised, or scored, together. */
  int TILE_ROWS = 128;

  /** The one that a step uses. */
  Predictor inTraining();

  /**
   * Over these rows, as one minibatch: the mean of each signal, and then the mean square of each.
   */
  double[] moments(double[] point, Block rows);

  /** The same predictor, with such moments of the table. */
  Predictor calibrated(double[] moments);
}
