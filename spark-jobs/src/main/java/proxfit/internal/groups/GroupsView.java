package proxfit.internal.groups;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.report.Chart;
import proxfit.internal.report.Figures;
import proxfit.internal.report.FitPage;
import proxfit.internal.report.FitText;
import proxfit.internal.report.FitView;
import proxfit.internal.report.Templates;
import proxfit.internal.text.Text;

/**
 * The fits of all groups, for a terminal and as report.html. Neither grows with the number of
 * groups.
 *
 * @param metrics by the title of their rows
 * @param rowNotes what else befell the rows, as clauses that each start with a semicolon
 */
public record GroupsView(
    FitByGroup fit,
    Map<String, Metrics> metrics,
    String rowNotes,
    String source,
    AnswerRows answers,
    Forecasts forecasts) {
  private static final int SHOWN_TERMS = 30;
  private static final int DRAWN_TERMS = 12;

  private static final double[] SHARES = {0.05, 0.25, 0.5, 0.75, 0.95};
  private static final List<String> SPREAD =
      List.of("term", "groups", "5%", "25%", "median", "75%", "95%");

  private String title() {
    String label = Text.quote(fit.whole().preparation().target().column());
    return "A model of %s for each %s".formatted(label, Text.list(fit.model().scorer().keys()));
  }

  private String objective() {
    return FitView.objective(fit.plan().objective(), fit.plan().settings(), false);
  }

  private List<String> origin() {
    return FitView.origin(source, fit.plan().settings(), Optional.of(fit.whole().preparation()));
  }

  private String size() {
    String fitted = Text.count(fit.digest().fitted(), "fitted group");
    return "%s in %s, on %s kernels%s"
        .formatted(Text.count(fit.digest().rows, "row"), fitted, fit.kernels(), rowNotes);
  }

  private String ending() {
    return Text.format(
        "%s: mean objective %.8g after %.1f passes",
        fit.converged()
            ? "All groups converged"
            : Text.format(
                "ONLY %,d of %,d groups converged", fit.digest().converged, fit.digest().count),
        fit.digest().mean("objective"),
        fit.digest().mean("passes"));
  }

  /** Those that most groups have, in their order. */
  private List<Map.Entry<String, List<Histogram.Bucket>>> terms() {
    List<Map.Entry<String, List<Histogram.Bucket>>> all =
        Lists.map(
            fit.digest().coefficients.entrySet(),
            term -> Map.entry(term.getKey(), term.getValue().buckets()));
    Comparator<Integer> heavyFirst =
        Comparator.comparingDouble(t -> -Histogram.total(all.get(t).getValue(), 0));
    Stream<Integer> ranked = IntStream.range(0, all.size()).boxed().sorted(heavyFirst);
    return ranked.limit(SHOWN_TERMS).sorted().map(all::get).toList();
  }

  private static double quantile(List<Histogram.Bucket> buckets, double share) {
    return Histogram.valuesAt(buckets, new double[] {share * Histogram.total(buckets, 0)})[0];
  }

  private List<List<String>> spreads() {
    Stream<List<String>> lines =
        terms().stream()
            .map(
                term ->
                    Stream.concat(
                            Stream.of(
                                term.getKey(),
                                Text.format("%,.0f", Histogram.total(term.getValue(), 0))),
                            Figures.apart(
                                Arrays.stream(SHARES)
                                    .map(share -> quantile(term.getValue(), share))
                                    .toArray(),
                                3)
                                .stream())
                        .toList());
    return Stream.concat(Stream.of(SPREAD), lines).toList();
  }

  private String lossName() {
    return fit.digest().heldOut ? "holdout loss" : "mean loss";
  }

  private List<List<String>> worst(int count) {
    Stream<List<String>> heading = Stream.of(List.of("worst fits", "rows", lossName()));
    int digits =
        Figures.digitsApart(
            fit.digest().worst.stream()
                .limit(count)
                .mapToDouble(GroupDigest.Ranked::loss)
                .toArray(),
            4);
    Function<GroupDigest.Ranked, List<String>> line =
        own ->
            List.of(
                GroupKey.shown(own.group()),
                Text.format("%,d", own.rows()),
                Figures.number(own.loss(), digits));
    return Stream.concat(heading, fit.digest().worst.stream().limit(count).map(line)).toList();
  }

  public List<String> lines() {
    List<String> lines =
        new ArrayList<>(
            Lists.concat(
                List.of(title() + ": " + objective()), origin(), List.of(size(), ending(), "")));
    lines.addAll(FitText.aligned(spreads()));
    lines.add("");
    lines.addAll(FitText.aligned(worst(3)));
    lines.addAll(List.of("  coefficients.csv and groups.csv have every group.", ""));
    if (!answers.isEmpty()) {
      lines.addAll(answers.lines());
      lines.add("");
    }
    metrics.forEach(
        (title, own) ->
            lines.addAll(FitText.metrics(title, own, List.of(), false, metrics.values())));
    return lines;
  }

  /** From the 1st to the 99th percentile, so that one wild group does not flatten the rest. */
  private static String curve(String title, String of, List<Histogram.Bucket> buckets) {
    IntFunction<double[]> point =
        percent -> new double[] {quantile(buckets, percent / 100.0), percent / 100.0};
    return new Chart(title, of, "share of groups at or below")
        .add("", Chart.Mark.LINE, IntStream.range(1, 100).mapToObj(point).toArray(double[][]::new))
        .svg();
  }

  public String page() {
    GroupDigest digest = fit.digest();
    List<String> head = FitPage.sentences(List.of(title(), objective()));
    Map<String, Object> values =
        new HashMap<>(
            Map.of(
                "title",
                head.get(0),
                "objective",
                head.get(1),
                "size",
                size(),
                "ending",
                ending(),
                "converged",
                fit.converged()));
    values.put("warnings", FitPage.sentences(fit.warnings()));
    values.put("origin", FitPage.sentences(origin()));
    if (!answers.isEmpty()) {
      values.put("tests", FitPage.table(answers.shown()));
    }
    List<Chart> courses =
        forecasts.charts(
            fit.whole().preparation().target().column(),
            !fit.plan().objective().levels().isEmpty());
    values.put("forecasts", Lists.map(courses, Chart::svg));
    values.put(
        "forecastNote",
        courses.isEmpty()
            ? ""
            : "The largest groups, and then those that fit worst, as means at each time. The fit"
                + " has not seen the rows beyond a dashed line.");
    values.put("spreads", FitPage.table(spreads()));
    Function<Map.Entry<String, List<Histogram.Bucket>>, String> chart =
        term -> curve(term.getKey(), "coefficient", term.getValue());
    values.put("curves", terms().stream().limit(DRAWN_TERMS).map(chart).toList());
    values.put("worst", FitPage.table(worst(GroupDigest.SHOWN_GROUPS)));
    values.put(
        "losses",
        digest.worst.isEmpty()
            ? ""
            : curve("Losses of the groups", lossName(), digest.losses.buckets()));
    Stream<List<String>> troubles = Stream.of(digest.failures, digest.unconverged, digest.warnings);
    values.put("troubles", FitPage.sentences(troubles.flatMap(List::stream).toList()));
    FitPage.addMetrics(List.copyOf(metrics.entrySet()), values);
    return Templates.page(head.get(0), "groups.html", values);
  }
}
