package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.text.Text;

/**
 * A chart as SVG. Its colours come from the page's style sheet, so that it follows a dark scheme.
 */
public final class Chart {
  private static final int WIDTH = 440;
  private static final int LEFT = 68;
  private static final int RIGHT = 428;
  private static final int TOP = 28;
  private static final int BOTTOM = 238;
  private static final int COLOURS = 12;

  /** The tallest bar of rows, in pixels. */
  private static final int ROWS_HEIGHT = 45;

  /**
   * How points are drawn. Those of a band or of whiskers have a lower and an upper value, and the
   * others one.
   */
  public enum Mark {
    LINE,
    DOTS,
    BAND,
    WHISKERS,
    CROSSES,
    GUIDE
  }

  private record Series(Mark mark, int colour, double[][] points) {}

  private final String title;
  private final String xLabel;
  private final String yLabel;
  private final List<Series> series = new ArrayList<>();
  private final List<String> names = new ArrayList<>();
  private boolean logX;
  private boolean logY;
  private boolean dated;
  private double rule = Double.NaN;
  private double[][] rows = {};
  private List<String> levels = List.of();

  public Chart(String title, String xLabel, String yLabel) {
    this.title = title;
    this.xLabel = xLabel;
    this.yLabel = yLabel;
  }

  public Chart logarithmic(boolean x, boolean y) {
    logX = x;
    logY = y;
    return this;
  }

  /** Points of the same name share a colour, and a name that is not empty is in the legend. */
  public Chart add(String name, Mark mark, double[][] points) {
    if (!names.contains(name)) {
      names.add(name);
    }
    series.add(new Series(mark, names.indexOf(name) % COLOURS, points));
    return this;
  }

  /** Whether x counts years as {@link DatePart#TREND} does, and is labelled with dates. */
  public Chart dated(boolean dates) {
    dated = dates;
    return this;
  }

  /** Marks one value of x. */
  public Chart rule(double x) {
    rule = x;
    return this;
  }

  /** Draws bars along the foot, on a scale of their own: each has a start, an end and a count. */
  Chart behind(double[][] counts) {
    rows = counts;
    return this;
  }

  /** Names the places 0, 1, … of x. */
  Chart levels(List<String> labels) {
    levels = labels;
    return this;
  }

  /** Slanted names reach further down. */
  private int foot() {
    return BOTTOM + (levels.isEmpty() ? 46 : 70);
  }

  private String bars(Axis x) {
    double most = Arrays.stream(rows).mapToDouble(bar -> bar[2]).max().orElse(0);
    Function<double[], String> outline =
        bar ->
            Text.format(
                "M%s %dv-%.1fH%sV%dz",
                x.pixel(bar[0]),
                BOTTOM,
                Math.max(1, ROWS_HEIGHT * bar[2] / most),
                x.pixel(bar[1]),
                BOTTOM);
    return Arrays.stream(rows).filter(bar -> bar[2] > 0).map(outline).collect(Collectors.joining());
  }

  private List<String> legend() {
    return names.stream().filter(name -> !name.isEmpty()).limit(COLOURS).toList();
  }

  private int legendColumns() {
    return legend().stream().allMatch(name -> name.length() <= 17) ? 3 : 2;
  }

  int height() {
    return foot() + 16 * ((legend().size() + legendColumns() - 1) / legendColumns());
  }

  public String svg() {
    List<double[]> all = series.stream().flatMap(each -> Arrays.stream(each.points)).toList();
    DoubleStream ofPoints = all.stream().mapToDouble(point -> point[0]);
    DoubleStream ofBars =
        Arrays.stream(rows).flatMapToDouble(bar -> DoubleStream.of(bar[0], bar[1]));
    Axis x = new Axis(DoubleStream.concat(ofPoints, ofBars), logX, LEFT, RIGHT);
    Axis y =
        new Axis(
            all.stream().flatMapToDouble(point -> Arrays.stream(point).skip(1)), logY, BOTTOM, TOP);
    List<Map<String, ?>> paths = new ArrayList<>();
    for (Series each : series) {
      String style = each.mark.name().toLowerCase(Locale.ROOT) + " c" + each.colour;
      paths.add(Map.of("class", style, "d", path(each, x, y)));
    }
    List<Map<String, ?>> keys = new ArrayList<>();
    int columns = legendColumns();
    for (String name : legend()) {
      int left = 20 + keys.size() % columns * (WIDTH - 20) / columns;
      int top = foot() + 8 + keys.size() / columns * 16;
      int colour = names.indexOf(name) % COLOURS;
      keys.add(Map.of("x", left, "y", top, "colour", colour, "name", Templates.tame(name, 28)));
    }
    Map<String, Object> values = new HashMap<>(Map.of("paths", paths, "legend", keys));
    values.putAll(Map.of("title", Templates.tame(title, 70), "xLabel", xLabel, "yLabel", yLabel));
    List<?> ticks = !levels.isEmpty() ? List.of() : dated ? x.dateTicks() : x.ticks();
    values.putAll(Map.of("xTicks", ticks, "yTicks", y.ticks(), "height", height()));
    values.put("bars", bars(x));
    IntFunction<Map<String, String>> tick =
        k -> Map.of("at", x.pixel(k), "label", Templates.tame(levels.get(k), 13));
    values.put("levels", Lists.generate(levels.size(), tick));
    values.put("rule", x.shows(rule) ? x.pixel(rule) : "");
    return Templates.fill("chart.svg", values);
  }

  private static String path(Series series, Axis x, Axis y) {
    Predicate<double[]> isShown =
        point -> x.shows(point[0]) && Arrays.stream(point).skip(1).allMatch(y::shows);
    List<double[]> shown = Arrays.stream(series.points).filter(isShown).toList();
    List<String> places =
        new ArrayList<>(Lists.map(shown, point -> x.pixel(point[0]) + " " + y.pixel(point[1])));
    for (int i = shown.size() - 1; i >= 0 && series.mark == Mark.BAND; i--) {
      places.add(x.pixel(shown.get(i)[0]) + " " + y.pixel(shown.get(i)[2]));
    }
    return switch (series.mark) {
      case DOTS -> places.stream().map(place -> "M" + place + "h0").collect(Collectors.joining());
      case WHISKERS ->
          IntStream.range(0, shown.size())
              .mapToObj(i -> "M" + places.get(i) + "V" + y.pixel(shown.get(i)[2]))
              .collect(Collectors.joining());
      case CROSSES ->
          places.stream()
              .map(place -> "M" + place + "m-4 -4l8 8m0 -8l-8 8")
              .collect(Collectors.joining());
      case LINE, GUIDE, BAND -> places.isEmpty() ? "" : "M" + String.join("L", places);
    };
  }
}
