package proxfit.internal.report;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.fit.sweep.Curve;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.Trial;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.text.Text;

/** A sweep as a table, a chart and a page. */
public record SweepPage(String subject, SweepPlan plan, List<Trial> trials) {
  private static final List<String> HEADINGS =
      List.of("method", "works from", "to", "orders", "best size", "its steps", "diverged");

  public Iterator<String> csv() {
    return Tables.csv(
        StructType.fromDDL(
            "method string, geometry string, step double, decay double, seed long, outcome string,"
                + " steps long, gap double, accuracy double"),
        trials.stream()
            .map(
                run ->
                    RowFactory.create(
                        run.contender().method(),
                        run.contender().geometry(),
                        run.stepSize(),
                        run.decay(),
                        run.seed(),
                        run.ending().name().toLowerCase(Locale.ROOT),
                        run.steps(),
                        run.gap(),
                        run.accuracy())));
  }

  /**
   * Steps against step size: the median with its 5–95% band, and a cross above the limit where runs
   * diverged.
   */
  public static Chart chart(String title, SweepPlan plan, List<Curve> curves) {
    boolean hasDistance =
        plan.contenders().stream().anyMatch(contender -> contender.method().equals("spd"));
    String xLabel = hasDistance ? "first step size (spd: 1 / rho)" : "first step size";
    Chart chart = new Chart(title, xLabel, "steps to the accuracy").logarithmic(true, true);
    Stream<Curve.Point> points = curves.stream().flatMap(curve -> curve.points().stream());
    double fewest = points.mapToDouble(Curve.Point::low).min().orElse(1);
    double lift = Math.pow(Math.max(2, plan.steps() / fewest), 0.055);
    int crossed = 0;
    for (Curve curve : curves) {
      double height = plan.steps() * Math.pow(lift, crossed + 1);
      Function<Curve.Point, double[]> median = at -> new double[] {at.stepSize(), at.median()};
      Function<Curve.Point, double[]> band =
          at -> new double[] {at.stepSize(), at.low(), at.high()};
      double[][] crosses =
          marks(curve, at -> at.diverged() > 0, at -> new double[] {at.stepSize(), height});
      crossed += crosses.length > 0 ? 1 : 0;
      chart.add(curve.name(), Chart.Mark.BAND, marks(curve, at -> true, band));
      chart.add(curve.name(), Chart.Mark.LINE, marks(curve, at -> true, median));
      chart.add(curve.name(), Chart.Mark.DOTS, marks(curve, Curve.Point::succeeds, median));
      chart.add(curve.name(), Chart.Mark.CROSSES, crosses);
    }
    return chart;
  }

  private static double[][] marks(
      Curve curve, Predicate<Curve.Point> shown, Function<Curve.Point, double[]> place) {
    return curve.points().stream().filter(shown).map(place).toArray(double[][]::new);
  }

  private String description() {
    double accuracy = Curve.quantile(trials.stream().mapToDouble(Trial::accuracy).toArray(), 0.5);
    String usual = Double.isNaN(plan.accuracy()) ? " (1% of the gap at the start)" : "";
    String seeds = Text.count(plan.seeds().length, "seed");
    return "Steps until the objective is within %s of the best known%s, for %s and at most %s."
        .formatted(Figures.number(accuracy, 3), usual, seeds, Text.count(plan.steps(), "step"));
  }

  private List<List<String>> rows() {
    return Lists.map(
        Curve.of(plan, trials),
        curve -> {
          List<Curve.Point> range = curve.range();
          double share =
              curve.points().stream().mapToDouble(Curve.Point::diverged).average().orElse(0);
          String diverged = Math.round(100 * share) + "%";
          return curve
              .fastest()
              .map(
                  best ->
                      List.of(
                          curve.name(),
                          Figures.number(range.get(0).stepSize(), 2),
                          Figures.number(range.get(range.size() - 1).stepSize(), 2),
                          Figures.number(curve.orders(), 2),
                          Figures.number(best.stepSize(), 2),
                          Figures.number(Math.rint(best.median()), 9),
                          diverged))
              .orElse(List.of(curve.name(), "never", "", "", "", "", diverged));
        });
  }

  public List<String> text() {
    return Stream.concat(
            Stream.of("Sweep of " + subject, description(), ""),
            FitText.aligned(Stream.concat(Stream.of(HEADINGS), rows().stream()).toList()).stream())
        .toList();
  }

  public String html() {
    String title = "Sweep of " + Templates.tame(subject, 300);
    List<Map<String, ?>> lines = new ArrayList<>();
    for (List<String> row : rows()) {
      lines.add(
          Map.of("name", Templates.tame(row.get(0), 60), "cells", row.subList(1, row.size())));
    }
    Map<String, Object> values = new HashMap<>(Map.of("title", title, "rows", lines));
    values.put("description", description());
    values.put("headings", HEADINGS);
    values.put("chart", chart("Speed and sensitivity", plan, Curve.of(plan, trials)).svg());
    return Templates.page(title, "sweep.html", values);
  }
}
