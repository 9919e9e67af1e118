package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import proxfit.PathPoint;
import proxfit.Progress;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.plan.Selection;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;

/** The pictures of a fit. Each list is empty when there is nothing to show. */
final class FitCharts {
  private static final double[][] DIAGONAL = {{0, 0}, {1, 1}};

  private FitCharts() {}

  static List<Chart> convergence(Fit fit) {
    double scale = fit.objective() == 0 ? 1 : Math.abs(fit.objective());
    // A search tries many supports, and only its best so far is progress.
    boolean isLocal = fit.plan().seeksOptimum() && fit.stopReason().equals("local-optimum");
    boolean searches = isLocal && fit.plan().objective().kind().isLinear();
    Function<Progress, double[]> distance =
        report ->
            new double[] {
              report.passes(),
              Math.max(1e-16, Math.abs(report.objective() - fit.objective()) / scale)
            };
    double[][] points = Vec.rows(fit.trace().history(), distance);
    for (int i = 1; i < points.length && searches; i++) {
      points[i][1] = Math.min(points[i][1], points[i - 1][1]);
    }
    return points.length < 2
        ? List.of()
        : List.of(
            new Chart("Convergence", "passes over the rows", "objective ÷ final objective − 1")
                .logarithmic(false, true)
                .add("", Chart.Mark.LINE, points)
                .add("", Chart.Mark.DOTS, points));
  }

  static List<Chart> path(FitView view) {
    List<PathPoint> path = view.fit().path();
    if (path.isEmpty()) {
      return List.of();
    }
    BiFunction<String, String, Chart> blank =
        (title, yLabel) ->
            new Chart(title, view.pathOfPenalties() ? "reg" : "size", yLabel)
                .logarithmic(view.pathOfPenalties(), false)
                .rule(Lists.first(path, PathPoint::chosen).orElseThrow().setting());
    Function<IntToDoubleFunction, double[][]> curve =
        value ->
            Vec.rows(
                path.size(), i -> new double[] {path.get(i).setting(), value.applyAsDouble(i)});
    List<Chart> charts = new ArrayList<>();
    if (!Double.isNaN(path.get(0).validationLoss())) {
      double[][] means = curve.apply(i -> path.get(i).validationLoss());
      double lowest = path.stream().mapToDouble(PathPoint::validationLoss).min().orElseThrow();
      boolean steep =
          lowest > 0 && path.stream().anyMatch(point -> point.validationLoss() > 4 * lowest);
      Function<PathPoint, double[]> band =
          p ->
              new double[] {
                p.setting(),
                Math.max(lowest / 2, p.validationLoss() - p.validationError()),
                p.validationLoss() + p.validationError()
              };
      charts.add(
          blank
              .apply("Validation loss, ± one standard error", "mean loss of held-out folds")
              .logarithmic(view.pathOfPenalties(), steep)
              .add("", Chart.Mark.BAND, Vec.rows(path, band))
              .add("", Chart.Mark.LINE, means)
              .add("", Chart.Mark.DOTS, means));
    }
    if (view.fit().plan().selection().orElseThrow().rule() == Selection.Rule.EBIC) {
      double[][] scores = curve.apply(i -> path.get(i).ebic());
      Chart chart = blank.apply("Extended BIC", "EBIC").add("", Chart.Mark.LINE, scores);
      charts.add(chart.add("", Chart.Mark.DOTS, scores));
    }
    Chart terms = blank.apply("The first terms to enter", "coefficient × standard deviation");
    BiConsumer<String, double[]> draw =
        (name, values) -> terms.add(name, Chart.Mark.LINE, curve.apply(i -> values[i]));
    view.fit().trace().leadingTerms().forEach(draw);
    charts.add(terms);
    return charts;
  }

  static List<Chart> diagnostics(String rows, Metrics metrics, int classes) {
    String suffix = ": " + rows.toLowerCase(Locale.ROOT);
    List<Chart> charts = new ArrayList<>(SurvivalCharts.curves(rows, metrics));
    if (metrics.roc().length > 0) {
      charts.add(
          new Chart("ROC" + suffix, "false positive rate", "true positive rate")
              .add("", Chart.Mark.GUIDE, DIAGONAL)
              .add("", Chart.Mark.LINE, metrics.roc()));
    }
    if (metrics.calibration().length > 0) {
      String xLabel = classes > 2 ? "probability of the predicted class" : "predicted probability";
      charts.add(
          new Chart("Calibration" + suffix, xLabel, "observed frequency")
              .add("", Chart.Mark.GUIDE, DIAGONAL)
              .add("", Chart.Mark.LINE, metrics.calibration())
              .add("", Chart.Mark.DOTS, metrics.calibration()));
    }
    double[][] deciles = metrics.deciles();
    if (deciles.length > 1) {
      IntFunction<double[][]> series =
          which -> Vec.rows(deciles.length, k -> new double[] {k + 1, deciles[k][which]});
      charts.add(
          new Chart(
                  "Observed and predicted" + suffix,
                  metrics.hasOffsets()
                      ? "decile of the prediction without its offset"
                      : "decile of the prediction",
                  "mean")
              .add("predicted", Chart.Mark.LINE, series.apply(0))
              .add("observed", Chart.Mark.DOTS, series.apply(1)));
    }
    double[][] residuals = metrics.residuals();
    if (residuals.length > 0) {
      double[] predictions =
          Arrays.stream(residuals).mapToDouble(point -> point[0]).sorted().toArray();
      String title = residuals.length < metrics.rows() ? "A sample of residuals" : "Residuals";
      double[][] zero = {{predictions[0], 0}, {predictions[predictions.length - 1], 0}};
      Chart chart = new Chart(title + suffix, "prediction", "label − prediction");
      charts.add(chart.add("", Chart.Mark.GUIDE, zero).add("", Chart.Mark.DOTS, residuals));
    }
    return charts;
  }
}
