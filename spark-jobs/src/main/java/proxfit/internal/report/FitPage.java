package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.Setting;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.text.Text;

/**
 * report.html. It shows a bounded number of everything, so its size does not grow with the model.
 */
public final class FitPage {
  private static final int SHOWN_COLUMNS = 30;

  /** The dots of a column with many levels are thinned to these. */
  private static final int MOST_DOTS = 80;

  private static final int SHOWN_CLASSES = 12;
  private static final int NAME = 60;
  private static final int SENTENCE = 600;

  private FitPage() {}

  public static String of(FitView view) {
    Fit fit = view.fit();
    Map<String, Object> values = new HashMap<>();
    values.put("title", Templates.tame(view.title(), SENTENCE));
    values.put("objective", Templates.tame(view.objective(), SENTENCE));
    values.put("size", view.size());
    values.put("converged", fit.converged());
    values.put("ending", view.ending());
    values.put("choice", view.choice().orElse(""));
    values.put("warnings", sentences(fit.warnings()));
    values.put("origin", sentences(view.origin()));
    if (!view.answers().isEmpty()) {
      values.put("tests", table(view.answers().shown()));
    }
    values.put("listed", view.listsCoefficients());
    if (view.listsCoefficients()) {
      addCoefficients(view, values);
    }
    values.put("statistics", sentences(view.statistics()));
    addEffects(view, values);
    List<List<String>> bands = Lists.map(view.bands(), FitPage::sentences);
    values.put("banded", !bands.isEmpty());
    values.put("bands", bands);
    List<Chart> charts = new ArrayList<>(FitCharts.path(view));
    List<Map.Entry<String, Metrics>> measured =
        Lists.where(view.metrics().entrySet(), entry -> entry.getValue().rows() > 0);
    values.put("measured", !measured.isEmpty());
    if (!measured.isEmpty()) {
      Map.Entry<String, Metrics> last = measured.get(measured.size() - 1);
      charts.addAll(FitCharts.diagnostics(last.getKey(), last.getValue(), view.classes().size()));
      addMetrics(measured, values);
      addConfusion(last, view.classes(), values);
    }
    charts.addAll(SurvivalCharts.drifts(fit));
    charts.addAll(FitCharts.convergence(fit));
    values.put("charts", Lists.map(charts, Chart::svg));
    return Templates.page(Templates.tame(view.title(), SENTENCE), "fit.html", values);
  }

  private static void addEffects(FitView view, Map<String, Object> values) {
    List<String> charts = Lists.map(EffectCharts.of(view), Chart::svg);
    boolean banded = view.fit().findings().covariance().isPresent() && view.fit().outputs() == 1;
    values.put("effects", charts);
    values.put(
        "effectNote",
        charts.isEmpty()
            ? ""
            : view.ratioName()
                    .map(name -> "Each column's " + name)
                    .orElse("What each column adds to the score")
                + ", without its interactions: a curve against its mean, and a level against the"
                + " reference. Grey bars count the rows. An interaction is drawn with its two"
                + " columns' own effects."
                + (banded
                    ? " Bands are "
                        + Figures.number(100 * view.fit().settings().get(Setting.CONFIDENCE), 6)
                        + "% intervals, from the standard errors."
                    : " Standard errors of all terms of a single score would add bands."));
  }

  public static List<String> sentences(List<String> texts) {
    return Lists.map(texts, text -> Templates.tame(text, SENTENCE));
  }

  /** For table.html: the headings, and then lines that each start with a name. */
  public static Map<String, Object> table(List<List<String>> rows) {
    Function<List<String>, Map<String, Object>> line =
        row ->
            Map.of("name", Templates.tame(row.get(0), NAME), "cells", row.subList(1, row.size()));
    return Map.of("headings", rows.get(0), "lines", rows.stream().skip(1).map(line).toList());
  }

  private static void addCoefficients(FitView view, Map<String, Object> values) {
    ColumnTable table = new ColumnTable(view, SHOWN_COLUMNS, "coefficients.csv");
    DoubleStream drawn =
        table.lines.stream()
            .flatMapToDouble(own -> Arrays.stream(Vec.concat(own.marks(), own.span())));
    Axis axis = new Axis(DoubleStream.concat(drawn, DoubleStream.of(0)), false, 0, 150);
    values.put("headings", Lists.map(table.headings, heading -> Templates.tame(heading, NAME)));
    values.put("terms", Lists.map(table.lines, own -> line(own, axis)));
    values.put("pictured", view.fit().outputs() == 1);
    values.put("termNotes", sentences(table.notes));
  }

  private static Map<String, Object> line(ColumnTable.Line line, Axis axis) {
    Map<String, Object> row =
        new HashMap<>(
            Map.of(
                "name",
                Templates.tame(line.name(), NAME),
                "beneath",
                line.beneath(),
                "cells",
                line.cells()));
    double[] marks = line.marks();
    int count = Math.min(marks.length, MOST_DOTS);
    if (count > 0) {
      String dots =
          IntStream.range(0, count)
              .mapToObj(
                  k ->
                      "M"
                          + axis.pixel(
                              marks[(int) ((marks.length - 1L) * k / Math.max(1, count - 1))])
                          + " 10h0")
              .collect(Collectors.joining());
      String span =
          line.span().length == 0
              ? ""
              : "M" + axis.pixel(line.span()[0]) + " 10H" + axis.pixel(line.span()[1]);
      row.put("bar", Map.of("dots", dots, "span", span, "zero", axis.pixel(0)));
    }
    return row;
  }

  public static void addMetrics(
      List<Map.Entry<String, Metrics>> measured, Map<String, Object> values) {
    Stream<String> measures =
        measured.stream().flatMap(entry -> FitView.readable(entry.getValue()).keySet().stream());
    List<String> names = measures.distinct().toList();
    ToIntFunction<String> digits = FitView.digits(Lists.map(measured, Map.Entry::getValue));
    values.put("metricNames", Lists.map(names, name -> name.replace("^2", "²")));
    List<Map<String, ?>> lines = new ArrayList<>();
    for (Map.Entry<String, Metrics> entry : measured) {
      Map<String, Double> own = FitView.readable(entry.getValue());
      String rows = Text.format("%,d", entry.getValue().rows());
      List<String> cells =
          Lists.map(
              names,
              name -> Figures.orNone(own.getOrDefault(name, Double.NaN), digits.applyAsInt(name)));
      lines.add(Map.of("name", entry.getKey(), "rows", rows, "cells", cells));
    }
    values.put("metricRows", lines);
  }

  private static void addConfusion(
      Map.Entry<String, Metrics> rows, List<String> classes, Map<String, Object> values) {
    if (classes.isEmpty() || classes.size() > SHOWN_CLASSES) {
      return;
    }
    List<String> names = Lists.map(classes, name -> Templates.tame(name, 24));
    List<Map<String, ?>> lines = new ArrayList<>();
    for (double[] weights : rows.getValue().confusion(classes.size())) {
      List<String> cells = Arrays.stream(weights).mapToObj(x -> Figures.number(x, 9)).toList();
      lines.add(Map.of("name", names.get(lines.size()), "cells", cells));
    }
    values.put("confusion", Map.of("of", rows.getKey(), "classes", names, "lines", lines));
  }
}
