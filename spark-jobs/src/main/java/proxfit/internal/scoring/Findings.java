package proxfit.internal.scoring;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.metrics.Metrics;

/** What scoring some rows found. */
public final class Findings implements Serializable {
  public Metrics metrics;

  /** Whether the metrics of some rows were left out. */
  public boolean lacksMetrics;

  /** By column, the rows with a level or an index that the fit never saw. */
  public final SortedMap<String, Long> unseen = new TreeMap<>();

  public final String unseenMeans;

  /** Of each group, where those are wanted. */
  public final Map<String, Metrics> byGroup = new HashMap<>();

  public long rows;
  public long incomplete;
  public long filledCells;
  public long unlabelled;

  /** The rows of a group that has no model. */
  public long ungrouped;

  /** The rows whose group or stratum cannot give what was asked for beside the prediction. */
  public long unranged;

  public Findings(Metrics metrics, boolean ids) {
    unseenMeans =
        ids
            ? "it gets the mean factors of its kind"
            : "it adds nothing to the score, like the reference level";
    this.metrics = metrics;
  }

  /** Takes a row of a table that has the label. */
  public void measure(
      double label, double weight, double[] scores, double prediction, double offset) {
    measure(label, weight, scores, prediction, offset, RowEncoder.AtRisk.ALWAYS);
  }

  /** The same where that may be a time to an event. */
  public void measure(
      double label,
      double weight,
      double[] scores,
      double prediction,
      double offset,
      RowEncoder.AtRisk atRisk) {
    if (Double.isNaN(label + weight) || !atRisk.isKnown()) {
      unlabelled++;
    } else {
      metrics.add(label, weight, scores, prediction, offset, atRisk);
    }
  }

  void addUnseen(Map<String, Long> more) {
    more.forEach((column, count) -> unseen.merge(column, count, Long::sum));
  }

  /** Replaces its metrics by those of all rows. */
  public Findings with(Metrics whole) {
    metrics = whole;
    lacksMetrics = false;
    return this;
  }

  /** Replaces them by those of no row. */
  public Findings withoutMetrics(Metrics none) {
    metrics = none;
    lacksMetrics = true;
    return this;
  }

  public Findings merge(Findings other) {
    lacksMetrics |= other.lacksMetrics;
    metrics.merge(other.metrics);
    addUnseen(other.unseen);
    rows += other.rows;
    incomplete += other.incomplete;
    filledCells += other.filledCells;
    unlabelled += other.unlabelled;
    ungrouped += other.ungrouped;
    unranged += other.unranged;
    return this;
  }
}
