package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Comparison;
import proxfit.internal.metrics.Ranking;
import proxfit.internal.text.Text;

/**
 * Two models side by side: for a terminal, as a page and as JSON.
 *
 * @param parts those that the comparison has broken its rows down by
 * @param shown the columns by which it shows a row
 */
public record ComparisonView(
    List<String> names, Comparison found, List<Feature> parts, List<String> shown) {
  private static final int TENTHS = 10;
  private static final int SHOWN_LEVELS = 24;
  private static final int SHOWN_SEGMENTS = 10;
  private static final int NAME = 80;

  /** Smaller levels move by chance. */
  private static final double LEAST_SEGMENT = 0.001;

  private static final Map<String, String> MEASURES =
      Map.of(
          "squaredError",
          "squared error",
          "absoluteError",
          "absolute error",
          "gini",
          "Gini",
          "ks",
          "KS");

  /** The rows of one level, or of a stretch of numbers. */
  public record Segment(
      String column, String level, double exposure, double actual, double first, double second) {}

  private List<Segment> segments(int c) {
    Feature part = parts.get(c);
    List<String> levels = part instanceof Feature.Categorical own ? own.ordered() : List.of();
    return Lists.map(
        levels.isEmpty() ? found.byColumn[c].stretches(TENTHS) : found.byColumn[c].each(),
        own ->
            new Segment(
                part.column(),
                !levels.isEmpty()
                    ? levels.get((int) own.from())
                    : Figures.number(own.from(), 4)
                        + (own.to() > own.from() ? " to " + Figures.number(own.to(), 4) : ""),
                own.exposure(),
                own.actual(),
                own.first(),
                own.second()));
  }

  private List<Segment> segments() {
    return IntStream.range(0, parts.size()).boxed().flatMap(c -> segments(c).stream()).toList();
  }

  private double change(double first, double second) {
    return found.inRatios ? Math.log(second / first) : second - first;
  }

  private String worded(double change) {
    return found.inRatios
        ? Text.format("%+.1f%%", 100 * Math.expm1(change))
        : (change > 0 ? "+" : "") + Figures.number(change, 4);
  }

  private List<Segment> movedSegments() {
    double least =
        LEAST_SEGMENT * found.byChange.each().stream().mapToDouble(Ranking.Stretch::exposure).sum();
    return segments().stream()
        .filter(own -> own.exposure >= least)
        .sorted(Comparator.comparingDouble(own -> -Math.abs(change(own.first, own.second))))
        .limit(SHOWN_SEGMENTS)
        .toList();
  }

  public Map<String, Object> json() {
    Map<String, Object> all = new LinkedHashMap<>();
    all.put("rows", found.metrics[0].rows());
    all.put("skippedRows", found.skipped);
    all.put(
        "models",
        Lists.generate(
            2,
            m ->
                new TreeMap<>(
                    Map.of(
                        "model",
                        names.get(m),
                        "metrics",
                        found.values(m),
                        "lift",
                        found.byModel[m].stretches(TENTHS)))));
    all.put("paired", found.paired());
    all.put("change", found.inRatios ? "log(second / first)" : "second - first");
    all.put("doubleLift", found.byChange.stretches(TENTHS));
    all.put("byLevel", segments());
    all.put("movedLevels", movedSegments());
    all.put("movedRowColumns", shown);
    all.put("movedRows", found.moved());
    return all;
  }

  private List<String> notes() {
    return List.of(
        "First: " + names.get(0),
        "Second: " + names.get(1),
        Text.count(found.metrics[0].rows(), "row")
            + (found.skipped == 0
                ? ""
                : "; " + Text.count(found.skipped, "other") + " lacked the label or a prediction"));
  }

  /** With the headings first. */
  private List<List<String>> metrics() {
    List<List<String>> rows =
        new ArrayList<>(List.of(List.of("metric", "first", "second", "difference", "std error")));
    Function<String, String> name = key -> MEASURES.getOrDefault(key, FitView.nameOf(key));
    Map<String, Comparison.Paired> paired = found.paired();
    paired.forEach(
        (key, own) ->
            rows.add(
                List.of(
                    name.apply(key),
                    Figures.number(own.first(), 6),
                    Figures.number(own.second(), 6),
                    Figures.number(own.difference(), 3),
                    Figures.number(own.error(), 2))));
    Map<String, Double> second = found.values(1);
    found
        .values(0)
        .forEach(
            (key, first) -> {
              Double other = second.get(key);
              if (other != null && List.of("auc", "r2", "coverage", "gini", "ks").contains(key)) {
                rows.add(
                    List.of(
                        name.apply(key),
                        Figures.number(first, 6),
                        Figures.number(other, 6),
                        Figures.number(other - first, 3),
                        ""));
              }
            });
    return rows;
  }

  private List<List<String>> movedLevels() {
    return Lists.concat(
        List.of(List.of("level", "exposure", "actual", "first", "second", "change")),
        Lists.map(
            movedSegments(),
            own ->
                List.of(
                    own.column + " " + own.level,
                    Figures.number(own.exposure, 5),
                    Figures.number(own.actual, 4),
                    Figures.number(own.first, 4),
                    Figures.number(own.second, 4),
                    worded(change(own.first, own.second)))));
  }

  public List<String> lines() {
    return Lists.concat(
        notes(),
        List.of(""),
        FitText.aligned(metrics()),
        movedSegments().isEmpty()
            ? List.of()
            : Lists.concat(
                List.of("", "The predictions moved most for:"), FitText.aligned(movedLevels())));
  }

  private static Chart chart(String title, String xLabel, List<double[]> means, int from) {
    IntFunction<double[][]> series =
        which -> Vec.rows(means.size(), k -> new double[] {from + k, means.get(k)[which]});
    return new Chart(title, xLabel, "mean")
        .add("first", Chart.Mark.LINE, series.apply(1))
        .add("second", Chart.Mark.LINE, series.apply(2))
        .add("actual", Chart.Mark.DOTS, series.apply(0));
  }

  private static Chart lift(String title, String xLabel, Ranking ranking) {
    return chart(
        title,
        xLabel,
        Lists.map(
            ranking.stretches(TENTHS),
            own -> new double[] {own.actual(), own.first(), own.second()}),
        1);
  }

  private Chart byLevel(int c) {
    List<Segment> all = segments(c);
    List<Segment> kept =
        Arrays.stream(Vec.largest(Vec.generate(all.size(), k -> all.get(k).exposure), SHOWN_LEVELS))
            .mapToObj(all::get)
            .toList();
    return chart(
            parts.get(c).column(),
            kept.size() < all.size() ? "the largest of " + Text.count(all.size(), "level") : "",
            Lists.map(kept, own -> new double[] {own.actual, own.first, own.second}),
            0)
        .levels(Lists.map(kept, Segment::level))
        .behind(Vec.rows(kept.size(), k -> new double[] {k - 0.4, k + 0.4, kept.get(k).exposure}));
  }

  private static Map<String, Object> section(
      String heading, String note, List<List<String>> table, List<Chart> charts) {
    List<List<String>> tame =
        Lists.map(table, row -> Lists.map(row, cell -> Templates.tame(cell, NAME)));
    return Map.of(
        "heading",
        heading,
        "note",
        note,
        "charts",
        Lists.map(charts, Chart::svg),
        "table",
        tame.isEmpty()
            ? false
            : Map.of("headings", tame.get(0), "rows", tame.subList(1, tame.size())));
  }

  public String page() {
    List<Map<String, Object>> sections =
        new ArrayList<>(
            List.of(
                section(
                    "Metrics",
                    "The difference is the second less the first. Its error is from the same rows"
                        + " under both, taken as independent.",
                    metrics(),
                    List.of())));
    if (!found.moved().isEmpty()) {
      List<List<String>> rows =
          Lists.map(
              found.moved(),
              own ->
                  Lists.concat(
                      List.of(
                          worded(own.change()),
                          Figures.number(own.first(), 4),
                          Figures.number(own.second(), 4)),
                      own.cells()));
      sections.addAll(
          List.of(
              section(
                  "Lift",
                  "Rows are ranked without their offsets, in tenths of the exposure. Where the two"
                      + " models disagree most, at the ends of the double lift, the better one is"
                      + " nearer to the dots.",
                  List.of(),
                  List.of(
                      lift(
                          "Double lift",
                          "decile of the change from first to second",
                          found.byChange),
                      lift("Lift of the first", "decile of its prediction", found.byModel[0]),
                      lift("Lift of the second", "decile of its prediction", found.byModel[1]))),
              section(
                  "Actual against expected",
                  "Means for a unit of exposure, which the grey bars count.",
                  List.of(),
                  IntStream.range(0, parts.size())
                      .filter(c -> !segments(c).isEmpty())
                      .mapToObj(this::byLevel)
                      .toList()),
              section(
                  "Levels that moved most",
                  "Among those with a thousandth of the exposure or more.",
                  movedLevels(),
                  List.of()),
              section(
                  "Rows that moved most",
                  "",
                  Lists.concat(
                      List.of(Lists.concat(List.of("change", "first", "second"), shown)), rows),
                  List.of())));
    }
    String title = "Two models side by side";
    return Templates.page(
        title,
        "compare.html",
        Map.of("title", title, "notes", FitPage.sentences(notes()), "sections", sections));
  }
}
