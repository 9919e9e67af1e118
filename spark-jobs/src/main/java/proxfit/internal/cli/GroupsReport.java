package proxfit.internal.cli;

import java.io.IOException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.groups.FitByGroup;
import proxfit.internal.groups.Forecasts;
import proxfit.internal.groups.GroupDigest;
import proxfit.internal.groups.Groups;
import proxfit.internal.groups.GroupsView;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Table;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.StoredModel;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.scoring.Findings;
import proxfit.internal.scoring.TableScorer;

/** A finished fit of all groups, in its folder and on standard output. */
final class GroupsReport {
  private final FitByGroup fit;
  private final SparkSession spark;
  private final Groups groups;
  private final Optional<Findings> tested;

  /** By the kind of rows. */
  private final Map<String, Metrics> metrics = new LinkedHashMap<>();

  private final String source;
  private final AnswerRows answers;
  private final Forecasts forecasts;

  GroupsReport(
      SparkSession spark,
      FitByGroup fit,
      @Nullable Table test,
      String source,
      AnswerRows answers,
      Forecasts forecasts) {
    this.source = source;
    this.answers = answers;
    this.forecasts = forecasts;
    this.spark = spark;
    this.fit = fit;
    tested = Optional.ofNullable(test).map(rows -> TableScorer.examine(spark, fit.model(), rows));
    groups = test == null ? fit.groups() : fit.groups().tested(test, Wording.FLAGS);
    metrics.put(fit.updates() > 0 ? "new" : "training", fit.metrics().training());
    metrics.put("holdout", fit.metrics().holdout());
    tested.ifPresent(found -> metrics.put("test", found.metrics));
    metrics.values().removeIf(own -> own.rows() == 0);
  }

  void write(
      Destination destination,
      Map<String, Object> options,
      long replayed,
      UnaryOperator<StoredModel> saved,
      Console console)
      throws IOException {
    Map<String, Metrics> titled = new LinkedHashMap<>();
    metrics.forEach((kind, own) -> titled.put(FitReport.TITLES.getOrDefault(kind, kind), own));
    GroupsView view =
        new GroupsView(fit, titled, FitReport.asides(fit.whole()), source, answers, forecasts);
    console.stage("Saving the model");
    Iterator<String> coefficients = groups.coefficients(fit.plan().settings()).csv();
    Map<String, Iterator<String>> tables =
        new HashMap<>(
            Map.of(CoefficientsFile.NAME, coefficients, "groups.csv", groups.statuses().csv()));
    if (!fit.whole().tags().keys().factors().isEmpty()) {
      tables.put(ResultFolder.EFFECTS, groups.effects().csv());
    }
    if (!answers.isEmpty()) {
      tables.put(AnswerRows.FILE, answers.csv());
    }
    ResultFolder.write(
        spark,
        destination,
        tables,
        ResultFolder.json(summary(replayed), options, fit.plan().settings()),
        view.page(),
        saved.apply(groups.model()));
    view.lines().forEach(console::result);
    tested.ifPresent(console::findings);
    fit.warnings().forEach(console::warn);
  }

  private Map<String, Object> summary(long replayed) {
    GroupDigest digest = fit.digest();
    Map<String, Object> summary = new LinkedHashMap<>();
    summary.put("objective", digest.mean("objective"));
    summary.put("converged", fit.converged());
    summary.put(
        "stopReason",
        digest.statuses().size() == 1 ? digest.statuses().keySet().iterator().next() : "mixed");
    summary.put("groups", digest.count);
    summary.put("groupsByStatus", digest.statuses());
    summary.put("rows", digest.rows);
    FitReport.addCounts(fit.whole(), summary);
    summary.put("rounds", Math.round(digest.mean("rounds")));
    summary.put("passes", digest.mean("passes"));
    summary.put("kernels", fit.kernels());
    summary.put("route", fit.route().stream().map(Route::label).toList());
    summary.put("replayedRounds", replayed);
    summary.put("updatable", fit.model().groupCurvatures().get().isPresent());
    summary.put("updates", fit.updates());
    summary.put("classes", fit.whole().preparation().target().classes());
    Map<String, Object> values = new LinkedHashMap<>();
    metrics.forEach((kind, own) -> values.put(kind, own.values()));
    summary.put("metrics", values);
    summary.put("warnings", fit.warnings());
    return summary;
  }
}
