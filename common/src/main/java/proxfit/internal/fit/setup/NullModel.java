package proxfit.internal.fit.setup;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.task.TableSummary;

/** What the labels alone say: a constant model, and the scale of the loss around it. */
public final class NullModel {
  private final Loss loss;
  private final double[] scores;
  private final double offset;
  private final double objective;
  private final double curvature;

  NullModel(TableSummary summary, Loss loss, boolean intercept) {
    this.loss = loss;
    Moments targets = summary.targets();
    double mean = targets.means()[0];
    double[] shares = Vec.scale(1 / targets.weight(), summary.labels().classWeights().clone());
    scores =
        loss.labels() == Loss.Labels.CLASSES
            ? Arrays.stream(shares).map(loss::link).toArray()
            : new double[] {
              Double.isFinite(loss.link(mean)) && (mean > 0 || loss.labels() == Loss.Labels.REAL)
                  ? loss.link(mean)
                  : 0
            };
    offset = targets.means()[1];
    // Labels one deviation either side of the mean stand in for the real ones.
    double deviation =
        Math.hypot(
            targets.deviation(0), loss.labels() == Loss.Labels.REAL ? targets.deviation(1) : 0);
    double[] labels =
        loss.isClassification()
            ? Vec.generate(shares.length, k -> k)
            : new double[] {
              loss.labels() == Loss.Labels.SHARES
                  ? Math.min(1, mean + deviation)
                  : mean + deviation,
              loss.labels() == Loss.Labels.REAL
                  ? mean - deviation
                  : Math.max(mean / 2, mean - deviation)
            };
    double[] reference =
        intercept || loss.labels() != Loss.Labels.REAL ? scores : new double[] {offset};
    double[] scratch = new double[scores.length];
    IntToDoubleFunction lossAt =
        k ->
            (loss.isClassification() ? shares[k] : 0.5)
                * loss.evaluate(labels[k], reference, scratch);
    double typical = Vec.sum(labels.length, lossAt);
    objective = typical > 0 && Double.isFinite(typical) ? typical : 1;
    loss.envelope(loss.isClassification() ? 1 : objective)
        .orElse(loss)
        .curvature(loss.isClassification() ? 0 : mean, scores, 1, scratch);
    curvature = Vec.maxAbs(scratch);
  }

  /** Of one score, for a loss that has worked these out itself. */
  NullModel(Loss loss, double score, double objective, double curvature) {
    this.loss = loss;
    this.objective = objective;
    this.curvature = curvature;
    scores = new double[] {score};
    offset = 0;
  }

  Loss loss() {
    return loss;
  }

  int outputs() {
    return scores.length;
  }

  /** About the objective with no features; always above zero. */
  public double objective() {
    return objective;
  }

  /** About the loss's second derivative there. */
  public double curvature() {
    return curvature;
  }

  /** The constant model as a point. */
  public double[] point(int columns) {
    double[] point = new double[outputs() * (columns + 1)];
    for (int k = 0; k < outputs(); k++) {
      point[k * (columns + 1) + columns] =
          scores[k] - (loss.labels() == Loss.Labels.CLASSES ? 0 : offset);
    }
    return point;
  }
}
