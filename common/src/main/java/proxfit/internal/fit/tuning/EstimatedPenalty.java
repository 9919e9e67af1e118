package proxfit.internal.fit.tuning;

import java.util.List;
import proxfit.internal.math.block.Block;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.Posterior;

/** A quadratic penalty while REML estimates it. Its sizes are those beside the mean loss. */
interface EstimatedPenalty {
  /** The groups of terms that it reaches. */
  List<TermGroup> groups();

  /** To a {@link Smoothing}'s parts. */
  void addTo(double[] ridges, List<Block> bends);

  /** Before the updates on a new model. */
  void restart();

  /** Takes the traces that an update needs. */
  void measure(Posterior posterior);

  /** The degrees of freedom that it takes away, over all outputs. */
  double held();

  /**
   * Moves it for this minimiser, unless that is within the tolerance. Returns the move that was
   * asked for, in tolerances.
   */
  double update(double[] point, double dispersionOfTheMean);

  /** In tolerances, since the restart. */
  double moved();

  /** Of its random effects. */
  double[][] covariance(double dispersionOfTheMean);
}
