package proxfit.internal.groups;

import java.io.Serializable;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import proxfit.PathPoint;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.terms.BatchEncoder;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.fit.Fit;
import proxfit.internal.metrics.Metrics;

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
  static GroupMetrics of(GroupModel model, RowEncoder bound, Iterator<Batch.Marked> batches) {
    GroupMetrics found = none(model.scorer().loss());

    BatchEncoder fitted = new BatchEncoder(bound, RowTags.NONE);
    BatchEncoder held = new BatchEncoder(bound, RowTags.NONE);
    batches.forEachRemaining(
        own -> {
          model.measure(fitted.encode(own.batch(), own.rows(false)).block(), found.training);
          if (!own.held().isEmpty()) {
            model.measure(held.encode(own.batch(), own.rows(true)).block(), found.holdout);
          }
        });
    return found;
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
    fit.variances().forEach((name, value) -> all.put("variance_" + name, value));
    holdout.values().forEach((name, value) -> all.put(HELD_OUT + name, value));
    return all;
  }
}
