package proxfit.internal.metrics;

import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.Map;
import proxfit.internal.data.BlockPacker;
import proxfit.internal.data.Moments;
import proxfit.internal.loss.Loss;

/** Weighted measures of predictions against labels. */
public final class Metrics implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Loss loss;
  private final ScoreCounts scoreCounts = new ScoreCounts();
  private long rows;
  private double weight;
  private double losses;
  private double hits;
  private double absoluteErrors;
  private double squaredErrors;
  private Moments labels = new Moments(0, new double[1], new double[1]);

  public Metrics(Loss loss) {
    this.loss = loss;
  }

  /** The prediction is a class's number, or a value on the label's scale. */
  public void add(double label, double rowWeight, double[] scores, double prediction) {
    if (!BlockPacker.counts(rowWeight)) {
      return;
    }
    rows++;
    weight += rowWeight;
    losses += rowWeight * loss.evaluate(label, scores, new double[scores.length]);
    hits += prediction == label ? rowWeight : 0;
    absoluteErrors += rowWeight * Math.abs(label - prediction);
    squaredErrors += rowWeight * (label - prediction) * (label - prediction);
    labels = labels.merge(new Moments(rowWeight, new double[] {label}, new double[1]));
    if (loss.isClassification() && scores.length <= 2) {
      scoreCounts.add(
          scores.length == 1 ? scores[0] : scores[1] - scores[0], label == 1, rowWeight);
    }
  }

  public Metrics merge(Metrics other) {
    rows += other.rows;
    weight += other.weight;
    losses += other.losses;
    hits += other.hits;
    absoluteErrors += other.absoluteErrors;
    squaredErrors += other.squaredErrors;
    labels = other.rows == 0 ? labels : labels.merge(other.labels);
    scoreCounts.merge(other.scoreCounts);
    return this;
  }

  public long rows() {
    return rows;
  }

  /** The measures that suit the loss and are defined for these rows, by name. */
  public Map<String, Double> values() {
    Map<String, Double> values = new LinkedHashMap<>();
    if (loss.isClassification()) {
      values.put("accuracy", hits / weight);
      values.put("auc", scoreCounts.areaUnderCurve());
    } else {
      values.put("rmse", Math.sqrt(squaredErrors / weight));
      values.put("mae", absoluteErrors / weight);
      values.put("r2", 1 - squaredErrors / labels.squares()[0]);
    }
    values.put(loss.hasProbabilities() ? "logLoss" : "meanLoss", losses / weight);
    values.values().removeIf(value -> !Double.isFinite(value));
    return values;
  }
}
