package proxfit.internal.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import proxfit.PathPoint;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.design.terms.Target;
import proxfit.internal.fit.Fit;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.report.FitText;
import proxfit.internal.report.FitView;
import proxfit.internal.report.Tables;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.scoring.Findings;
import proxfit.internal.text.Text;

/**
 * A finished fit, for a person on standard output and for a program in summary.json.
 *
 * @param findings by the kind of rows: training, holdout or test, or an update's new ones
 * @param source where the rows are from
 */
record FitReport(
    Fit fit, Prepared prepared, Map<String, Findings> findings, String source, AnswerRows answers) {

  static final Map<String, String> TITLES =
      Map.of(
          "training",
          "Training rows",
          "holdout",
          "Held-out rows",
          "test",
          "Test rows",
          "new",
          "New rows");

  /**
   * @param options the command's own options, beside the fit's settings
   */
  String json(Map<String, Object> options, long replayedRounds) throws JsonProcessingException {
    Map<String, Object> summary = new LinkedHashMap<>();

    summary.put("objective", fit.objective());
    summary.put("converged", fit.converged());
    summary.put("stopReason", fit.stopReason());
    fit.optimalityGap().ifPresent(gap -> summary.put("optimalityGap", gap));
    fit.stationarity().ifPresent(norm -> summary.put("stationarity", norm));
    fit.trace().beforeSwaps().ifPresent(value -> summary.put("objectiveBeforeSwaps", value));
    fit.valueAtRisk().ifPresent(value -> summary.put("valueAtRisk", value));
    summary.putAll(fit.statistics());
    Map.of(
            "variances",
            fit.variances(),
            "covariances",
            fit.covariances(),
            "selectionFrequencies",
            fit.selectionFrequencies(),
            "splineFreedom",
            fit.findings().splines())
        .entrySet()
        .stream()
        .sorted(Map.Entry.comparingByKey())
        .filter(entry -> !entry.getValue().isEmpty())
        .forEach(entry -> summary.put(entry.getKey(), entry.getValue()));
    if (!fit.effects().isEmpty()) {
      Map<String, Long> levels = new LinkedHashMap<>();
      fit.effects().forEach(own -> levels.put(own.name(), own.levels()));
      summary.put("absorbedLevels", levels);
    }
    summary.put("rows", fit.rows());
    addCounts(prepared, summary);
    summary.put("zeroWeightRows", zeroWeightRows());

    summary.put("terms", fit.featureNames().size());
    summary.put("rounds", fit.rounds());
    summary.put("sparkRounds", fit.jobs());
    summary.put("replayedRounds", replayedRounds);
    summary.put("passes", fit.passes());
    summary.put("kernels", fit.kernels());
    summary.put("route", fit.route().stream().map(Route::label).toList());
    summary.put("updatable", fit.curvature().isPresent());
    fit.curvature()
        .ifPresent(
            own -> {
              summary.put("updates", own.batches().updates());
              summary.put("totalWeight", own.features().weight());
            });
    summary.put("classes", prepared.preparation().target().classes());
    summary.put("referenceLevels", prepared.preparation().referenceLevels());
    Map<String, Object> metrics = new LinkedHashMap<>();
    findings.forEach((kind, found) -> metrics.put(kind, found.metrics.values()));
    summary.put("metrics", metrics);
    Map<String, double[][]> confusion = new LinkedHashMap<>();
    int classes = prepared.preparation().target().classes().size();
    if (classes > 0 && classes <= 100) {
      findings.forEach((kind, found) -> confusion.put(kind, found.metrics.confusion(classes)));
      summary.put("confusionMatrix", confusion);
    }
    fit.path().stream()
        .filter(PathPoint::chosen)
        .forEach(point -> summary.put("chosen", Tables.named(point)));
    summary.put("warnings", fit.notes());
    return ResultFolder.json(summary, options, fit.settings());
  }

  static void addCounts(Prepared prepared, Map<String, Object> summary) {
    summary.put("rowsRead", prepared.rows());
    summary.put("droppedRows", prepared.dropped());
    summary.put("heldOutRows", prepared.heldOut());
    summary.put("filledCells", prepared.filledCells());
  }

  static String asides(Prepared prepared) {
    return aside(prepared.dropped(), "row", "dropped for missing values")
        + aside(prepared.filledCells(), "missing cell", "filled");
  }

  private long zeroWeightRows() {
    return prepared.fitted() - fit.rows();
  }

  FitView view() {
    Target target = prepared.preparation().target();
    Map<String, Metrics> metrics = new LinkedHashMap<>();
    findings.forEach((kind, found) -> metrics.put(TITLES.getOrDefault(kind, kind), found.metrics));
    String asides = asides(prepared) + aside(zeroWeightRows(), "row", "with zero weight");

    return new FitView(
        fit,
        Optional.of(prepared),
        target.column(),
        target.classes(),
        metrics,
        asides,
        source,
        answers);
  }

  void print(Console console) {
    FitText.of(view(), CoefficientsFile.NAME).forEach(console::result);
    findings.values().forEach(console::findings);
  }

  private static String aside(long count, String noun, String fate) {
    return count == 0 ? "" : "; " + Text.count(count, noun) + " " + fate;
  }
}
