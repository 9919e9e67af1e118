package proxfit.internal.objective.predictor;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;

/**
 * An evaluator for a function of one dense row, which computes its value and its gradient together.
 */
abstract class RowByRow extends Gathering {
  private final double[] features;
  private final List<double[]> gradients = new ArrayList<>();

  RowByRow(double[] coefficients, int inputs) {
    super(coefficients);
    features = new double[inputs];
  }

  /** Returns the score, and writes its gradient over zeros. */
  abstract double evaluate(double[] row, double[] rowGradient);

  @Override
  public final void scores(Block rows, int from, int to, double[] scores) {
    for (int i = 0; i < to - from; i++) {
      if (i == gradients.size()) {
        gradients.add(new double[coefficients.length]);
      }
      Arrays.fill(gradients.get(i), 0);
      rows.row(from + i, view).copyTo(features, 0, features.length);
      scores[i] = evaluate(features, gradients.get(i)) + rows.offset(from + i);
    }
  }

  @Override
  public final void addGradient(Block rows, int from, int to, double[] slopes) {
    for (int i = 0; i < to - from; i++) {
      Vec.axpy(slopes[i], gradients.get(i), gradient());
    }
  }
}
