package proxfit.internal.report;

import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import proxfit.Setting;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.fit.EffectCurve;

/** A picture of each column's effect on the score. */
final class EffectCharts {
  private static final int SHOWN_COLUMNS = 24;
  private static final int SHOWN_CLASSES = 12;

  private EffectCharts() {}

  /** Of the columns that move the score most, in the model's order. */
  static List<Chart> of(FitView view) {
    Prepared table =
        view.table().filter(own -> view.fit().plan().objective().kind().isLinear()).orElse(null);
    if (table == null) {
      return List.of();
    }
    return view.leadingEffects(SHOWN_COLUMNS, effect -> effect.order() == 1).stream()
        .flatMap(
            effect ->
                EffectCurve.of(
                    view.fit(), table, effect, view.fit().settings().get(Setting.CONFIDENCE))
                    .stream())
        .map(curve -> chart(curve, view))
        .toList();
  }

  private static Chart chart(EffectCurve curve, FitView view) {
    List<EffectCurve.Point> points = curve.points();
    Chart chart =
        new Chart(
                Templates.tame(curve.name(), 36)
                    + (curve.whole() > points.size()
                        ? String.format(
                            Locale.ROOT,
                            ": the commonest %d of %,d levels",
                            points.size(),
                            curve.whole())
                        : ""),
                curve.byLevel() ? "" : Templates.tame(curve.column(), 50),
                "effect on the score")
            .behind(curve.rows());
    if (curve.byLevel()) {
      chart.levels(points.stream().map(EffectCurve.Point::level).toList());
    }
    chart.add(
        "",
        curve.byLevel() ? Chart.Mark.WHISKERS : Chart.Mark.BAND,
        points.stream()
            .filter(point -> !Double.isNaN(point.reach()))
            .map(
                point ->
                    new double[] {
                      point.at(),
                      point.effects()[0] - point.reach(),
                      point.effects()[0] + point.reach()
                    })
            .toArray(double[][]::new));
    int outputs = view.fit().outputs();
    IntStream.range(0, Math.min(outputs, SHOWN_CLASSES))
        .forEach(
            k ->
                chart.add(
                    outputs == 1 ? "" : Tables.owner(view.classes(), k),
                    curve.byLevel() ? Chart.Mark.DOTS : Chart.Mark.LINE,
                    points.stream()
                        .map(point -> new double[] {point.at(), point.effects()[k]})
                        .toArray(double[][]::new)));
    return chart;
  }
}
