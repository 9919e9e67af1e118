package proxfit.internal.solver.step;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

/**
 * The exact proximal step for any loss and convex regulariser, by accelerated ascent on its dual
 * with restarts. It needs only the loss's prox and the regulariser's.
 *
 * <p>The dual holds each row's slopes s, and gives the point prox(x − α Aᵀ s).
 */
final class DualProx {
  private static final double TOLERANCE = 1e-11;
  private static final int MAX_ITERATIONS = 20_000;

  private final LocalBatch batch;
  private final double[] point;
  private final double stepSize;
  private final Regularizer regularizer;

  DualProx(LocalBatch batch, double[] point, double stepSize, Regularizer regularizer) {
    this.batch = batch;
    this.point = point;
    this.stepSize = stepSize;
    this.regularizer = regularizer;
  }

  double[] solve() {
    int outputs = batch.outputs();
    double[] rowSteps = rowSteps();
    double[] slopes = new double[batch.size() * outputs];
    double[] lookahead = slopes;
    double[] pushed = new double[outputs];
    double[] moved = new double[outputs];
    double momentum = 1;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      double[] scores = batch.scores(primal(lookahead));
      double[] next = new double[slopes.length];
      double residual = 0;
      double alignment = 0;
      for (int i = 0; i < batch.size(); i++) {
        int at = i * outputs;
        for (int k = 0; k < outputs; k++) {
          pushed[k] = scores[at + k] + rowSteps[i] * lookahead[at + k];
        }
        batch.loss().prox(batch.rows().label(i), pushed, rowSteps[i] * batch.share(i), moved);
        for (int k = 0; k < outputs; k++) {
          next[at + k] = (pushed[k] - moved[k]) / rowSteps[i];
          residual = Math.max(residual, Math.abs(scores[at + k] - moved[k]));
          alignment += (scores[at + k] - moved[k]) * (next[at + k] - slopes[at + k]);
        }
      }
      double nextMomentum = alignment < 0 ? 1 : (1 + Math.sqrt(1 + 4 * momentum * momentum)) / 2;
      lookahead =
          alignment < 0
              ? next
              : Vec.plus(next, (momentum - 1) / nextMomentum, Vec.minus(next, slopes));
      momentum = nextMomentum;
      slopes = next;
      if (!(residual > TOLERANCE * Vec.maxAbs(scores))) {
        break;
      }
    }
    return primal(slopes);
  }

  private double[] primal(double[] slopes) {
    return regularizer.prox(Vec.plus(point, -stepSize, batch.transposeMultiply(slopes)), stepSize);
  }

  /**
   * A diagonal that bounds α A Aᵀ: the squared row norms, times the top eigenvalue for unit rows.
   */
  private double[] rowSteps() {
    RowView row = new RowView();
    IntToDoubleFunction normOf =
        i -> {
          double norm = Math.sqrt(batch.rows().row(i, row).squaredNorm());
          return norm > 0 ? norm : 1;
        };
    double[] norms = Vec.generate(batch.size(), normOf);
    LocalBatch single = new LocalBatch(batch.rows(), batch.loss(), 1, 1);
    double[] vector = new SplittableRandom(0).doubles(norms.length, -1, 1).toArray();
    double eigenvalue = 1;
    for (int iteration = 0; iteration < 30; iteration++) {
      double length = Math.max(Math.sqrt(Vec.dot(vector, vector)), Double.MIN_NORMAL);
      double[] scaled = Vec.generate(norms.length, i -> vector[i] / length / norms[i]);
      double[] image = single.multiply(single.transposeMultiply(scaled));
      Arrays.setAll(vector, i -> image[i] / norms[i]);
      eigenvalue = Math.max(1, Math.sqrt(Vec.dot(vector, vector)));
    }
    double bound = 1.2 * eigenvalue * stepSize;
    return Vec.generate(norms.length, i -> bound * norms[i] * norms[i]);
  }
}
