package proxfit.internal.groups;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import proxfit.PathPoint;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.BatchEncoder;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.block.Block;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.Scorer;

/** The metrics of some groups' training rows and held-out rows. */
public record GroupMetrics(Metrics training, Metrics holdout) implements Serializable {
  static final String HELD_OUT = "holdout_";

  static GroupMetrics none(String loss) {
    return new GroupMetrics(new Metrics(loss, false), new Metrics(loss, false));
  }

  GroupMetrics merge(GroupMetrics other) {
    training.merge(other.training);
    holdout.merge(other.holdout);
    return this;
  }

  /** Of one partition of a group. */
  static GroupMetrics of(Scorer model, Schema schema, Iterator<Batch.Marked> batches) {
    GroupMetrics found = none(model.loss());
    found.holdout.calibrating();
    RowEncoder bound = new RowEncoder(model.columns(), schema);
    BatchEncoder fitted = new BatchEncoder(bound, RowTags.NONE);
    BatchEncoder held = new BatchEncoder(bound, RowTags.NONE);
    batches.forEachRemaining(
        own -> {
          measure(model, fitted, fitted.encode(own.batch(), own.rows(false)), found.training);
          if (!own.held().isEmpty()) {
            measure(model, held, held.encode(own.batch(), own.rows(true)), found.holdout);
          }
        });
    return found;
  }

  /** Adds the rows with a known label and weight, at the usual threshold. */
  private static void measure(
      Scorer model, BatchEncoder encoder, BatchEncoder.Encoded rows, Metrics metrics) {
    Block block = rows.block();
    double[] all = model.scores(block);
    int count = model.scoreCount();
    for (int i = 0; i < block.rows(); i++) {
      if (!Double.isNaN(block.label(i) + block.weight(i))) {
        double[] scores = Arrays.copyOfRange(all, i * count, (i + 1) * count);
        metrics.add(
            block.label(i),
            block.weight(i),
            scores,
            model.usualPrediction(scores),
            0,
            model.atRisk(encoder.atRisk(rows.rows()[i])));
      }
    }
  }

  /** All the numbers of a group's line. */
  Map<String, Double> beside(Fit fit) {
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("objective", fit.objective());
    all.put("passes", fit.passes());
    all.put("rounds", (double) fit.rounds());
    fit.path().stream()
        .filter(PathPoint::chosen)
        .forEach(point -> all.put("chosen", point.setting()));
    all.putAll(training.values());
    all.putAll(fit.statistics());
    fit.selectionFrequencies().forEach((name, share) -> all.put("chosen_" + name, share));
    fit.variances().forEach((name, value) -> all.put("variance_" + name, value));
    fit.covariances().forEach((names, value) -> all.put("covariance_" + names, value));
    holdout.values().forEach((name, value) -> all.put(HELD_OUT + name, value));
    return all;
  }
}
