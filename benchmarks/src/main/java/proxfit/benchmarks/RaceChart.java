package proxfit.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Draws the README's chart from the races from files in docs/benchmarks.md, so that their figures
 * stand once.
 */
public final class RaceChart {
  private static final int ROW = 22;
  private static final int TOP = 64;
  private static final int NAMES = 200;

  /** Where the ratio is 1. */
  private static final int LEVEL = 400;

  private static final int PIXELS_PER_DECADE = 85;
  private static final List<String> COLUMNS = List.of("Cold", "Cold, on executors", "Warm");
  private static final Pattern RATIO = Pattern.compile("\\*\\*((?:over )?([\\d.]+))\\*\\*");

  /** With a ratio for each column, and the first as it is written. */
  private record Result(String name, String peer, double[] ratios, String cold) {}

  private RaceChart() {}

  /** Each race's first row, which is that of its fastest peer. */
  private static List<Result> read(Path page) throws IOException {
    Map<String, Result> results = new LinkedHashMap<>();
    for (String line : Files.readAllLines(page)) {
      List<java.util.regex.MatchResult> ratios = RATIO.matcher(line).results().toList();
      List<String> cells = Arrays.stream(line.split("\\|", -1)).map(String::strip).toList();
      if (line.startsWith("|") && ratios.size() == COLUMNS.size()) {
        results.putIfAbsent(
            cells.get(1),
            new Result(
                cells.get(1),
                cells.get(2),
                ratios.stream().mapToDouble(ratio -> Double.parseDouble(ratio.group(2))).toArray(),
                ratios.get(0).group(1)));
      }
    }
    return results.values().stream()
        .sorted(Comparator.comparingDouble(result -> -result.ratios[0]))
        .toList();
  }

  private static long place(double ratio) {
    return LEVEL + Math.round(PIXELS_PER_DECADE * Math.log10(ratio));
  }

  /** Of a column, about this point. */
  private static String mark(int column, long x, int y) {
    return column == 1
        ? "<path d='M%d %dv16' stroke='#1c2330' stroke-width='2'/>".formatted(x, y - 8)
        : "<circle cx='%d' cy='%d' r='4' fill='#fff' stroke='#1c2330'/>".formatted(x, y);
  }

  public static void main(String[] arguments) throws IOException {
    Path figures = Path.of(System.getProperty("figures"));
    List<Result> results = read(figures.resolveSibling("benchmarks.md"));
    int height = TOP + ROW * results.size() + 24;
    List<String> lines =
        new ArrayList<>(
            List.of(
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 600 %d' font-family='sans-serif' font-size='14' fill='#1c2330'>"
                    .formatted(height),
                "<rect width='600' height='%d' fill='#fff'/>".formatted(height),
                "<text x='300' y='22' text-anchor='middle' font-weight='bold'>Times as fast as the"
                    + " fastest peer</text>",
                "<path d='M110 36h24v14h-24z' fill='#1f6fc5'/><text x='140' y='48'>one cold"
                    + " command</text>",
                mark(1, 290, 43) + "<text x='298' y='48'>cold, on executors</text>",
                mark(2, 446, 43) + "<text x='456' y='48'>warm</text>"));
    for (String ratio : List.of("0.1", "1", "10", "100")) {
      lines.add(
          "<path d='M%d %dV%d' stroke='#ccd'/><text x='%1$d' y='%d' text-anchor='middle' fill='#667'>%s×</text>"
              .formatted(
                  place(Double.parseDouble(ratio)), TOP - 4, height - 24, height - 8, ratio));
    }
    for (int r = 0; r < results.size(); r++) {
      Result result = results.get(r);
      int y = TOP + ROW * r;
      lines.add(
          "<text x='%d' y='%d' text-anchor='end'>%s <tspan fill='#667'>· %s</tspan></text><text x='%d' y='%2$d'>%s×</text>"
              .formatted(NAMES - 8, y + 12, result.name, result.peer, NAMES, result.cold));
      lines.add(
          "<path d='M%d %dH%dv14H%1$dz' fill='%s'/>"
                  .formatted(
                      LEVEL,
                      y,
                      place(result.ratios[0]),
                      result.ratios[0] < 1 ? "#d9822b" : "#1f6fc5")
              + mark(1, place(result.ratios[1]), y + 7)
              + mark(2, place(result.ratios[2]), y + 7));
    }
    lines.add("</svg>");
    Files.write(figures.resolve("races.svg"), lines);
  }
}
