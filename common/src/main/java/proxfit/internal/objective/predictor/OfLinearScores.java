package proxfit.internal.objective.predictor;

import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;

/** An evaluator whose one score is a function of a row's linear scores. */
abstract class OfLinearScores implements Predictor.Evaluator {
  final Predictor.Evaluator linear;
  private final int outputs;
  private final double[] own;
  private final double[] partials;
  private double[] tile = {};

  OfLinearScores(double[] coefficients, int outputs) {
    linear = new Linear(outputs).at(coefficients);
    this.outputs = outputs;
    own = new double[outputs];
    partials = new double[outputs];
  }

  /** Returns the score, and writes its derivatives with respect to the linear ones. */
  abstract double combine(double label, double[] linearScores, double[] derivatives);

  @Override
  public final void scores(Block rows, int from, int to, double[] scores) {
    tile = tile.length < (to - from) * outputs ? new double[(to - from) * outputs] : tile;
    linear.scores(rows, from, to, tile);
    for (int i = 0; i < to - from; i++) {
      System.arraycopy(tile, i * outputs, own, 0, outputs);
      scores[i] = combine(rows.label(from + i), own, partials);
      System.arraycopy(partials, 0, tile, i * outputs, outputs);
    }
  }

  @Override
  public void addGradient(Block rows, int from, int to, double[] slopes) {
    linear.addGradient(
        rows, from, to, Vec.generate((to - from) * outputs, i -> slopes[i / outputs] * tile[i]));
  }

  @Override
  public double[] takeGradient() {
    return linear.takeGradient();
  }
}
