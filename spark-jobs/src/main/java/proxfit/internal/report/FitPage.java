package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.internal.design.terms.Spline;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.text.Text;

/**
 * report.html. It shows a bounded number of everything, so its size does not grow with the model.
 */
public final class FitPage {
  private static final int SHOWN_TERMS = 30;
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
    values.put("termNotes", sentences(view.termNotes()));
    values.put("tested", !fit.estimates().isEmpty());
    values.put("intervals", view.intervals());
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
    charts.addAll(FitCharts.convergence(fit));
    values.put("charts", Lists.map(charts, Chart::svg));
    return Templates.page(Templates.tame(view.title(), SENTENCE), "fit.html", values);
  }

  private static void addEffects(FitView view, Map<String, Object> values) {
    List<String> charts = Lists.map(EffectCharts.of(view), Chart::svg);
    boolean banded = view.fit().findings().covariance().isPresent();
    values.put("effects", charts);
    values.put(
        "effectNote",
        charts.isEmpty()
            ? ""
            : "What each column adds to the score, without its interactions: a curve against its"
                + " mean, and a level against the reference. Grey bars count the rows."
                + (banded
                    ? " Bands are from the " + view.intervals() + "."
                    : " Standard errors of all terms of a single score would add bands."));
  }

  public static List<String> sentences(List<String> texts) {
    return Lists.map(texts, text -> Templates.tame(text, SENTENCE));
  }

  private static void addCoefficients(FitView view, Map<String, Object> values) {
    Fit fit = view.fit();
    int terms = fit.featureNames().size();
    double[] spreads = fit.spreads();
    double[] effects = view.effects();
    long used = Arrays.stream(effects).filter(effect -> effect >= 0).count();
    // A single term of a spline means nothing, and its curve is drawn.
    view.leadingEffects(terms, effect -> effect.feature() instanceof Spline).stream()
        .flatMapToInt(effect -> Arrays.stream(effect.terms()))
        .forEach(j -> IntStream.range(0, fit.outputs()).forEach(k -> effects[k * terms + j] = -1));
    Stream<Integer> largest =
        Arrays.stream(Vec.largest(effects, SHOWN_TERMS)).filter(i -> effects[i] >= 0).boxed();
    List<Integer> shown = largest.sorted(Comparator.comparingDouble(i -> -effects[i])).toList();
    Map<List<Object>, Estimate> tested = Coefficients.byTerm(fit.estimates());
    IntFunction<double[]> bar =
        i -> {
          double estimate = fit.vectors()[i / terms][i % terms];
          Estimate test = tested.get(List.of(i / terms, fit.featureNames().get(i % terms)));
          double lower = test == null ? 0 : test.lower();
          double upper = test == null ? estimate : test.upper();
          return Vec.scale(spreads[i % terms], new double[] {lower, upper, estimate, 0});
        };
    Axis axis =
        new Axis(shown.stream().flatMapToDouble(i -> Arrays.stream(bar.apply(i))), false, 0, 200);
    List<Map<String, Object>> rows = new ArrayList<>();
    if (fit.plan().objective().intercept() && fit.outputs() == 1) {
      rows.add(term(view, tested, 0, terms));
    }
    for (int i : shown) {
      Map<String, Object> row = term(view, tested, i / terms, i % terms);

      String[] at = Arrays.stream(bar.apply(i)).mapToObj(axis::pixel).toArray(String[]::new);
      row.put("bar", Map.of("from", at[0], "to", at[1], "at", at[2], "zero", at[3]));
      rows.add(row);
    }
    values.put("terms", rows);
    values.put("byClass", fit.outputs() > 1);
    values.put(
        "termCount",
        (used > shown.size() ? "The " + shown.size() + " largest effects of " : "")
            + Text.count(used, "non-zero coefficient")
            + (used < effects.length ? Text.format(", among %,d.", effects.length) : ".")
            + (fit.findings().splines().isEmpty() ? "" : " Splines are drawn below instead."));
  }

  private static Map<String, Object> term(
      FitView view, Map<List<Object>, Estimate> tested, int output, int column) {
    List<String> names = view.fit().featureNames();
    String name = column == names.size() ? FitResult.INTERCEPT : names.get(column);
    Map<String, Object> row = new HashMap<>();
    row.put("name", Templates.tame(name, NAME));
    row.put("class", Templates.tame(Tables.owner(view.classes(), output), NAME));
    row.put("estimate", FitView.number(view.fit().vectors()[output][column], 5));
    Estimate test = tested.get(List.of(output, name));
    if (test != null) {
      row.put("error", FitView.number(test.standardError(), 3));
      row.put("p", FitView.probability(test.pValue()));
      row.put(
          "interval", FitView.number(test.lower(), 4) + " to " + FitView.number(test.upper(), 4));
    }
    return row;
  }

  public static void addMetrics(
      List<Map.Entry<String, Metrics>> measured, Map<String, Object> values) {
    Stream<String> measures =
        measured.stream().flatMap(entry -> FitView.readable(entry.getValue()).keySet().stream());
    List<String> names = measures.distinct().toList();
    values.put("metricNames", Lists.map(names, name -> name.replace("^2", "²")));
    List<Map<String, ?>> lines = new ArrayList<>();
    for (Map.Entry<String, Metrics> entry : measured) {
      Map<String, Double> own = FitView.readable(entry.getValue());
      String rows = Text.format("%,d", entry.getValue().rows());
      List<String> cells =
          names.stream().map(own::get).map(x -> x == null ? "" : FitView.number(x, 4)).toList();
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
      List<String> cells = Arrays.stream(weights).mapToObj(x -> FitView.number(x, 9)).toList();
      lines.add(Map.of("name", names.get(lines.size()), "cells", cells));
    }
    values.put("confusion", Map.of("of", rows.getKey(), "classes", names, "lines", lines));
  }
}
