package proxfit.internal.report;

import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.Setting;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.fit.EffectCurve;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Text;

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
    List<Effect> leading = view.leadingEffects(SHOWN_COLUMNS, effect -> effect.order() == 1);
    Function<Effect, Stream<EffectCurve>> curveOf =
        effect ->
            EffectCurve.of(view.fit(), table, effect, view.fit().settings().get(Setting.CONFIDENCE))
                .stream();
    return leading.stream().flatMap(curveOf).map(curve -> chart(curve, view)).toList();
  }

  private static Chart chart(EffectCurve curve, FitView view) {
    List<EffectCurve.Point> points = curve.points();
    String title =
        Templates.tame(curve.name(), 36)
            + (curve.whole() > points.size()
                ? Text.format(": the commonest %d of %,d levels", points.size(), curve.whole())
                : "");
    String xLabel = curve.byLevel() ? "" : Templates.tame(curve.column(), 50);
    Chart chart = new Chart(title, xLabel, "effect on the score").behind(curve.rows());
    if (curve.byLevel()) {
      chart.levels(Lists.map(points, EffectCurve.Point::level));
    }
    Chart.Mark mark = curve.byLevel() ? Chart.Mark.WHISKERS : Chart.Mark.BAND;
    Predicate<EffectCurve.Point> hasReach = point -> !Double.isNaN(point.reach());
    Function<EffectCurve.Point, double[]> band =
        point ->
            new double[] {
              point.at(), point.effects()[0] - point.reach(), point.effects()[0] + point.reach()
            };
    chart.add("", mark, points.stream().filter(hasReach).map(band).toArray(double[][]::new));
    int outputs = view.fit().outputs();
    IntStream.range(0, Math.min(outputs, SHOWN_CLASSES))
        .forEach(
            k ->
                chart.add(
                    outputs == 1 ? "" : Tables.owner(view.classes(), k),
                    curve.byLevel() ? Chart.Mark.DOTS : Chart.Mark.LINE,
                    Vec.rows(points, point -> new double[] {point.at(), point.effects()[k]})));
    return chart;
  }
}
