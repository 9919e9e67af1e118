package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.IntConsumer;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import proxfit.FitResult;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.text.Text;

/** A fit as lines for a terminal. */
public final class FitText {
  private static final int SHOWN_COLUMNS = 40;
  private static final int SHOWN_CLASSES = 10;

  private FitText() {}

  /** The listing is where the reader finds all coefficients. */
  public static List<String> of(FitView view, String listing) {
    List<String> lines =
        new ArrayList<>(
            Lists.concat(
                List.of(view.title() + ": " + view.objective()),
                view.origin(),
                List.of(view.size(), view.ending())));
    view.choice().ifPresent(lines::add);
    lines.add("");
    lines.addAll(
        view.listsCoefficients()
            ? coefficients(view, listing)
            : List.of(
                "  "
                    + listing
                    + " has the "
                    + Text.count(
                        (long) view.fit().outputs() * view.fit().featureNames().size(), "parameter")
                    + "."));
    lines.addAll(bands(view.bands()));
    if (!view.answers().isEmpty()) {
      lines.add("");
      lines.addAll(view.answers().lines());
    }
    lines.add("");
    lines.addAll(view.statistics());
    int left = view.metrics().size();
    for (Map.Entry<String, Metrics> entry : view.metrics().entrySet()) {
      lines.addAll(
          metrics(
              entry.getKey(),
              entry.getValue(),
              view.classes(),
              --left == 0,
              view.metrics().values()));
    }
    return lines;
  }

  /** A band's name may be long, so it comes last. */
  private static List<String> bands(List<List<String>> bands) {
    List<List<String>> rows =
        Lists.concat(List.of(List.of("column", "band", "effect", "rows")), bands);
    List<String> left =
        aligned(Lists.map(rows, row -> List.of(row.get(0), row.get(2), row.get(3))));
    return bands.isEmpty()
        ? List.of()
        : Lists.concat(
            List.of(""),
            Lists.generate(
                rows.size(),
                k -> left.get(k) + "  " + StringUtils.abbreviate(rows.get(k).get(1), 200)));
  }

  public static List<String> metrics(
      String title, Metrics metrics, List<String> classes, boolean withConfusion) {
    return metrics(title, metrics, classes, withConfusion, List.of());
  }

  /** With the digits that tell it from the other metrics that the reader sees. */
  public static List<String> metrics(
      String title,
      Metrics metrics,
      List<String> classes,
      boolean withConfusion,
      Collection<Metrics> compared) {
    ToIntFunction<String> digits = FitView.digits(compared);
    if (metrics.rows() == 0) {
      return List.of();
    }
    List<String> lines = new ArrayList<>();
    StringJoiner values = new StringJoiner(", ");
    FitView.readable(metrics)
        .forEach(
            (name, value) ->
                values.add(Text.format("%s %." + digits.applyAsInt(name) + "g", name, value)));
    lines.add(Text.format("%s (%,d): %s", title, metrics.rows(), values));
    if (withConfusion && !classes.isEmpty() && classes.size() <= SHOWN_CLASSES) {
      double[][] confusion = metrics.confusion(classes.size());
      List<List<String>> rows =
          new ArrayList<>(List.of(row("true \\ predicted", classes.stream())));
      IntConsumer addRow =
          k ->
              rows.add(
                  row(
                      classes.get(k),
                      Arrays.stream(confusion[k]).mapToObj(weight -> Figures.number(weight, 9))));
      IntStream.range(0, classes.size()).forEach(addRow);
      lines.addAll(aligned(rows));
    }
    return lines;
  }

  private static List<String> coefficients(FitView view, String listing) {
    ColumnTable table = new ColumnTable(view, SHOWN_COLUMNS, listing);
    List<List<String>> rows =
        Lists.concat(
            List.of(row("term", table.headings.stream())),
            Lists.map(
                table.lines,
                own -> row((own.beneath() ? "  " : "") + own.name(), own.cells().stream())));
    return Lists.concat(aligned(rows), Lists.map(table.notes, note -> "  " + note));
  }

  private static List<String> row(String name, Stream<String> cells) {
    return Stream.concat(Stream.of(name), cells).toList();
  }

  /** The first column to the left, and the others to the right. */
  public static List<String> aligned(List<List<String>> rows) {
    int longest = rows.stream().mapToInt(row -> row.get(0).length()).max().orElse(0);
    int width = (int) Vec.clip(longest, FitResult.INTERCEPT.length(), 60);
    return Lists.map(
            rows,
            row ->
                "  "
                    + StringUtils.rightPad(StringUtils.abbreviate(row.get(0), width), width)
                    + row.stream()
                        .skip(1)
                        .map(cell -> StringUtils.leftPad(StringUtils.abbreviate(cell, 12), 14))
                        .collect(Collectors.joining()))
        .stream()
        .map(String::stripTrailing)
        .toList();
  }
}
