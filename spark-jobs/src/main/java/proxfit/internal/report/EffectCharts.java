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
import proxfit.internal.fit.InteractionCurves;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Text;

/** A picture of each column's effect on the score. */
final class EffectCharts {
  private static final int SHOWN_COLUMNS = 24;
  private static final int SHOWN_CLASSES = 12;
  private static final int SHOWN_INTERACTIONS = 6;

  /** Each point of an interaction's picture sums its terms. */
  private static final int MOST_CROSSED_TERMS = 5000;

  /** An effect beyond this has run away, and would flatten the others. */
  private static final double FARTHEST = 10;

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
    int output = view.fit().plan().objective().loss().orElseThrow().leadingScore();
    Stream<Chart> interactions =
        view
            .leadingEffects(
                SHOWN_INTERACTIONS,
                effect ->
                    effect.order() == 2
                        && effect.width() <= MOST_CROSSED_TERMS
                        && view.fit()
                            .plan()
                            .objective()
                            .loss()
                            .filter(loss -> loss.isClassification() && view.fit().outputs() > 1)
                            .isEmpty())
            .stream()
            .flatMap(effect -> InteractionCurves.of(view.fit(), table, effect, output).stream())
            .map(curves -> chart(curves, view));
    return Stream.concat(
            leading.stream().flatMap(curveOf).map(curve -> chart(curve, view)), interactions)
        .toList();
  }

  /** Factors are drawn on a logarithmic axis, on which they are the effects. */
  private static Chart blank(String title, String xLabel, FitView view) {
    return new Chart(title, xLabel, view.ratioName().orElse("effect on the score"))
        .logarithmic(false, view.ratioName().isPresent());
  }

  private static double shown(double effect, FitView view) {
    return view.ratioName().isPresent() ? Math.exp(Vec.clip(effect, -FARTHEST, FARTHEST)) : effect;
  }

  private static Chart chart(InteractionCurves curves, FitView view) {
    Chart chart =
        blank(
                Templates.tame(curves.name(), 50),
                curves.levels().isEmpty() ? Templates.tame(curves.along(), 50) : "",
                view)
            .levels(curves.levels());
    curves
        .courses()
        .forEach(
            (name, course) -> {
              double[][] points =
                  Vec.rows(
                      course.length, k -> new double[] {course[k][0], shown(course[k][1], view)});
              chart
                  .add(name, Chart.Mark.LINE, points)
                  .add(name, Chart.Mark.DOTS, curves.levels().isEmpty() ? new double[0][] : points);
            });
    return chart;
  }

  private static Chart chart(EffectCurve curve, FitView view) {
    List<EffectCurve.Point> points = curve.points();
    String title =
        Templates.tame(curve.name(), 36)
            + (curve.whole() > points.size()
                ? Text.format(": the commonest %d of %,d levels", points.size(), curve.whole())
                : "");
    String xLabel = curve.byLevel() ? "" : Templates.tame(curve.column(), 50);
    Chart chart = blank(title, xLabel, view).behind(curve.rows());
    if (curve.byLevel()) {
      chart.levels(Lists.map(points, EffectCurve.Point::level));
    }
    Chart.Mark mark = curve.byLevel() ? Chart.Mark.WHISKERS : Chart.Mark.BAND;
    Predicate<EffectCurve.Point> hasReach = point -> !Double.isNaN(point.reach());
    Function<EffectCurve.Point, double[]> band =
        point ->
            new double[] {
              point.at(),
              shown(point.effects()[0] - point.reach(), view),
              shown(point.effects()[0] + point.reach(), view)
            };
    chart.add("", mark, points.stream().filter(hasReach).map(band).toArray(double[][]::new));
    int outputs = view.fit().outputs();
    IntStream.range(0, Math.min(outputs, SHOWN_CLASSES))
        .forEach(
            k ->
                chart.add(
                    outputs == 1 ? "" : view.outputName(k),
                    curve.byLevel() ? Chart.Mark.DOTS : Chart.Mark.LINE,
                    Vec.rows(
                        points,
                        point -> new double[] {point.at(), shown(point.effects()[k], view)})));
    return chart;
  }
}
