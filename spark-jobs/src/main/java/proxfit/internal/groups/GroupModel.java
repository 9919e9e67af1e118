package proxfit.internal.groups;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Target;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.LinearModel;
import proxfit.internal.scoring.Scorer;

/** One group's model, with its classes numbered as the whole table's are. */
public final class GroupModel implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Scorer scorer;
  private final Preparation preparation;
  private final int classes;

  /** The whole table's number of each of the group's classes. */
  private final int[] places;

  GroupModel(Scorer scorer, Target whole) {
    this.scorer = scorer;
    preparation = scorer.preparation().orElseThrow();
    classes = whole.classes().size();
    places =
        IntStream.range(0, preparation.target().classes().size())
            .map(k -> whole.placeOf(preparation.target(), k))
            .toArray();
  }

  Scorer scorer() {
    return scorer;
  }

  Preparation preparation() {
    return preparation;
  }

  /** From the group's own scores. */
  double[] spread(double[] own) {
    if (own.length == 1) {
      return own;
    }
    double[] all = Vec.filled(classes, LinearModel.NEVER);
    for (int k = 0; k < own.length; k++) {
      all[places[k]] = own[k];
    }
    return all;
  }

  /** Adds the rows with a known label and weight, at the usual threshold. */
  void measure(Block block, Metrics metrics) {
    double[] all = scorer.scores(block);
    int count = scorer.scoreCount();
    for (int i = 0; i < block.rows(); i++) {
      if (!Double.isNaN(block.label(i) + block.weight(i))) {
        double[] scores = spread(Arrays.copyOfRange(all, i * count, (i + 1) * count));
        metrics.add(
            classes == 0 ? block.label(i) : places[(int) block.label(i)],
            block.weight(i),
            scores,
            scorer.usualPrediction(scores));
      }
    }
  }
}
