package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.text.Text;

/** A fit as lines for a terminal. */
public final class FitText {
  private static final int SHOWN_TERMS = 40;
  private static final int SHOWN_CLASSES = 10;

  private FitText() {}

  /** The listing is where the reader finds all coefficients. */
  public static List<String> of(FitView view, String listing) {
    List<String> lines =
        new ArrayList<>(
            List.of(view.title() + ": " + view.objective(), view.size(), view.ending()));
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
    lines.addAll(view.termNotes());
    lines.add("");
    lines.addAll(view.statistics());
    int left = view.metrics().size();
    for (Map.Entry<String, Metrics> entry : view.metrics().entrySet()) {
      lines.addAll(metrics(entry.getKey(), entry.getValue(), view.classes(), --left == 0));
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
    if (metrics.rows() == 0) {
      return List.of();
    }
    List<String> lines = new ArrayList<>();
    StringJoiner values = new StringJoiner(", ");
    FitView.readable(metrics)
        .forEach((name, value) -> values.add(Text.format("%s %.4g", name, value)));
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
                      Arrays.stream(confusion[k]).mapToObj(weight -> FitView.number(weight, 9))));
      IntStream.range(0, classes.size()).forEach(addRow);
      lines.addAll(aligned(rows));
    }
    return lines;
  }

  private static List<String> coefficients(FitView view, String listing) {
    Fit fit = view.fit();
    int terms = fit.featureNames().size();
    int[] used = view.usedColumns();
    List<Effect> folded = folded(view, used.length);
    int shownClasses = Math.min(fit.outputs(), SHOWN_CLASSES);
    boolean tests = fit.outputs() == 1 && !fit.estimates().isEmpty();
    Map<List<Object>, Estimate> tested = Coefficients.byTerm(fit.estimates());
    List<List<String>> rows = new ArrayList<>();
    Stream<String> headings =
        tests
            ? Stream.of("estimate", "std error", "p-value", "lower", "upper")
            : IntStream.range(0, shownClasses)
                .mapToObj(k -> fit.outputs() > 1 ? Tables.owner(view.classes(), k) : "estimate");
    rows.add(row("term", headings));
    IntStream.concat(
            fit.plan().objective().intercept() ? IntStream.of(terms) : IntStream.empty(),
            Arrays.stream(
                folded.isEmpty() ? view.leadingColumns(SHOWN_TERMS) : unfolded(view, folded)))
        .forEach(
            j -> {
              String term = j == terms ? FitResult.INTERCEPT : fit.featureNames().get(j);
              Estimate test = tests ? tested.get(List.of(0, term)) : null;
              Stream<String> cells =
                  IntStream.range(0, shownClasses).mapToObj(k -> number(fit.vectors()[k][j]));
              if (test != null) {
                String pValue = FitView.probability(test.pValue());
                cells = Stream.concat(cells, Stream.of(number(test.standardError()), pValue));
                cells = Stream.concat(cells, Stream.of(number(test.lower()), number(test.upper())));
              }
              rows.add(row(term, cells));
            });
    List<String> lines = new ArrayList<>(aligned(rows));
    if (!folded.isEmpty()) {
      lines.add("");
      lines.addAll(aligned(byColumn(fit, folded)));
      String pointer = "  " + listing + " has all " + Text.count(used.length, "non-zero term");
      lines.add(pointer + ", and the report draws the effects.");
    } else if (used.length > SHOWN_TERMS || fit.outputs() > SHOWN_CLASSES) {
      String lead =
          used.length > SHOWN_TERMS
              ? "  These are the " + SHOWN_TERMS + " largest effects; "
              : "  ... ";
      lines.add(lead + listing + " has all " + Text.count(used.length, "non-zero term") + ".");
    }
    int zeros = terms - used.length;
    if (zeros > 0) {
      lines.add("  " + Text.count(zeros, "other term") + (zeros == 1 ? " is zero." : " are zero."));
    }
    if (!fit.estimates().isEmpty()) {
      lines.add("  " + (tests ? "These are " : listing + " has the ") + view.intervals() + ".");
    }
    return lines;
  }

  /**
   * The columns that get one line for all their terms: splines and random effects, and in a long
   * list any with several terms.
   */
  private static List<Effect> folded(FitView view, int used) {
    return view.fit().plan().objective().kind().isLinear()
        ? view.leadingEffects(
            SHOWN_TERMS,
            effect ->
                effect.penaltyRank() > 0
                    || view.isBanded(effect)
                    || (used > SHOWN_TERMS
                        && effect.width() > 1
                        && !(effect.feature() instanceof Feature.Sequence)))
        : List.of();
  }

  private static int[] unfolded(FitView view, List<Effect> folded) {
    Set<Integer> starts = folded.stream().map(Effect::start).collect(Collectors.toSet());
    return view.leadingEffects(SHOWN_TERMS, effect -> !starts.contains(effect.start())).stream()
        .flatMapToInt(effect -> Arrays.stream(effect.terms()))
        .filter(view::isUsed)
        .limit(SHOWN_TERMS)
        .toArray();
  }

  private static List<List<String>> byColumn(Fit fit, List<Effect> effects) {
    List<List<String>> rows =
        new ArrayList<>(List.of(List.of("column", "terms", "non-zero", "lowest", "highest")));
    for (Effect effect : effects) {
      DoubleStream estimates =
          Arrays.stream(fit.vectors())
              .flatMapToDouble(vector -> Arrays.stream(Vec.gather(vector, effect.terms())));
      double[] used = estimates.filter(estimate -> estimate != 0).sorted().toArray();
      String terms = "" + effect.width() * fit.outputs();
      String highest = number(used[used.length - 1]);
      rows.add(List.of(effect.name(), terms, "" + used.length, number(used[0]), highest));
    }
    return rows;
  }

  private static String number(double value) {
    return value == 0 ? "0" : Text.format("%.6g", value);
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
                    .collect(Collectors.joining()));
  }
}
