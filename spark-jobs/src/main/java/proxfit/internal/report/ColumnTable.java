package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.internal.design.terms.Bins;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.question.Estimates;
import proxfit.internal.text.Text;

/**
 * A fit's coefficients by column: each has a line with its test, and its terms beneath it if they
 * are few.
 */
final class ColumnTable {
  /** A column with more terms than this gets their range, and a picture. */
  private static final int FEW_TERMS = 12;

  /** A joint test costs the cube of its terms. */
  private static final int MOST_TESTED_TERMS = 1000;

  private static final int SHOWN_OUTPUTS = 10;

  /**
   * One line.
   *
   * @param beneath whether it belongs to the line above
   * @param marks where a picture of the line has dots, on the scale of the score
   * @param span and from where to where a line; or empty
   */
  record Line(String name, boolean beneath, List<String> cells, double[] marks, double[] span) {}

  /** A column or an interaction; or one term of a vector. */
  private record Unit(String name, int[] terms, Optional<Effect> effect) {}

  final List<String> headings = new ArrayList<>();
  final List<Line> lines = new ArrayList<>();

  /** What the lines leave unsaid. */
  final List<String> notes = new ArrayList<>();

  private final FitView view;
  private final Fit fit;
  private final Map<List<Object>, Estimate> tested;
  private final Optional<Estimates> estimates;
  private final Optional<String> ratio;
  private final boolean single;

  /** Of at most so many columns. The listing is where the reader finds all coefficients. */
  ColumnTable(FitView view, int most, String listing) {
    this.view = view;
    fit = view.fit();
    single = fit.outputs() == 1;
    tested = Coefficients.byTerm(fit.estimates());
    estimates =
        fit.findings().covariance().map(any -> Estimates.of(fit)).filter(own -> !own.areApart());
    ratio = view.ratioName().filter(any -> single);
    IntStream.range(0, Math.min(fit.outputs(), SHOWN_OUTPUTS))
        .forEach(k -> headings.add(single ? "estimate" : view.outputName(k)));
    ratio.ifPresent(headings::add);
    headings.addAll(
        single && !tested.isEmpty()
            ? List.of("std error", "p-value", "lower", "upper")
            : estimates.isPresent() ? List.of("p-value") : List.of());
    headings.addAll(
        single && !fit.selectionFrequencies().isEmpty() ? List.of("chosen") : List.of());
    if (fit.plan().objective().showsIntercept()) {
      lines.add(term(fit.featureNames().size(), false));
    }
    double[] sizes = view.largestEffects();
    List<Effect> effects =
        fit.preparation()
            .filter(any -> fit.plan().objective().kind().isLinear())
            .map(Preparation::effects)
            .orElse(List.of());
    List<Unit> units = units(effects, sizes, most);
    double[] totals = Vec.generate(units.size(), u -> FitView.size(sizes, units.get(u).terms));
    List<Unit> shown =
        Arrays.stream(Vec.largest(totals, most))
            .filter(u -> totals[u] >= 0)
            .mapToObj(units::get)
            .toList();
    shown.forEach(this::add);
    addCuts(most);
    addNotes(effects, shown, listing);
  }

  /** In the model's order, with only the largest terms of vectors. */
  private List<Unit> units(List<Effect> effects, double[] sizes, int most) {
    List<Unit> units = new ArrayList<>();
    double[] loose = sizes.clone();
    for (Effect effect :
        Lists.where(
            effects, own -> own.width() > 0 && !(own.feature() instanceof Feature.Sequence))) {
      units.add(new Unit(effect.name(), effect.terms(), Optional.of(effect)));
      Arrays.fill(loose, effect.start(), effect.start() + effect.width(), -1);
    }
    Arrays.stream(Vec.largest(loose, most))
        .filter(j -> loose[j] >= 0)
        .forEach(
            j -> units.add(new Unit(fit.featureNames().get(j), new int[] {j}, Optional.empty())));
    units.sort(Comparator.comparingInt(own -> own.terms[0]));
    return units;
  }

  private boolean listsTerms(Unit unit) {
    return unit.effect.filter(own -> own.penaltyRank() > 0 || view.isBanded(own)).isEmpty()
        && Arrays.stream(unit.terms).filter(view::isUsed).count() <= FEW_TERMS;
  }

  private void add(Unit unit) {
    if (unit.terms.length == 1 && listsTerms(unit)) {
      lines.add(term(unit.terms[0], false));
      return;
    }
    Effect effect = unit.effect.orElseThrow();
    boolean isCurve = effect.penaltyRank() > 0 && !effect.isRandom();
    double[] values =
        Arrays.stream(fit.vectors())
            .flatMapToDouble(own -> Arrays.stream(Vec.gather(own, unit.terms)))
            .sorted()
            .toArray();
    String count =
        isCurve
            ? "a curve"
            : effect.order() == 1 && effect.levels(false).length > 0
                ? Text.count(effect.levels(false).length, "level")
                : Text.count(unit.terms.length, "term");
    boolean ranged = !listsTerms(unit) && !isCurve;
    String range =
        ranged
            ? " from %s to %s"
                .formatted(
                    Figures.number(values[0], 3), Figures.number(values[values.length - 1], 3))
            : "";
    Map<String, String> cells =
        new HashMap<>(Map.of("p-value", effect.isRandom() ? "" : jointly(unit.terms)));
    Optional.ofNullable(fit.selectionFrequencies().get(unit.name))
        .ifPresent(share -> cells.put("chosen", percent(share)));
    lines.add(
        new Line(
            "%s (%s%s)".formatted(unit.name, count, range),
            false,
            cells(List.of(), cells),
            ranged && single && isOfLevels(effect) ? values : new double[0],
            new double[0]));
    if (listsTerms(unit)) {
      reference(effect)
          .ifPresent(
              name ->
                  lines.add(
                      new Line(
                          name,
                          true,
                          cells(List.of("reference"), Map.of()),
                          new double[0],
                          new double[0])));
      Arrays.stream(unit.terms)
          .filter(j -> unit.terms.length <= FEW_TERMS || view.isUsed(j))
          .forEach(j -> lines.add(term(j, true)));
    }
  }

  private static boolean isOfLevels(Effect effect) {
    return effect.feature().parts().stream()
        .allMatch(
            part ->
                part instanceof Feature.Categorical
                    || part instanceof Feature.Hashed
                    || part instanceof Bins);
  }

  private static Optional<String> reference(Effect effect) {
    return effect.feature() instanceof Feature.Categorical levels
        ? Optional.ofNullable(levels.reference()).map(level -> levels.column() + "=" + level)
        : Optional.empty();
  }

  private String jointly(int[] terms) {
    return estimates
        .filter(any -> terms.length * fit.outputs() <= MOST_TESTED_TERMS)
        .map(own -> Figures.probability(own.joint("", terms).get(0).pValue()))
        .orElse("");
  }

  private static String percent(double share) {
    return Text.format("%.0f%%", 100 * share);
  }

  /** The first cells, and the later ones by their headings. */
  private List<String> cells(List<String> first, Map<String, String> later) {
    return Lists.generate(
        headings.size(),
        c ->
            c < first.size()
                ? first.get(c)
                : c < Math.min(fit.outputs(), SHOWN_OUTPUTS)
                    ? ""
                    : later.getOrDefault(headings.get(c), ""));
  }

  private static String number(double value) {
    return value == 0 ? "0" : Text.format("%.6g", value);
  }

  private static Map<String, String> errors(Estimate test) {
    return Map.of(
        "std error",
        number(test.standardError()),
        "p-value",
        Figures.probability(test.pValue()),
        "lower",
        number(test.lower()),
        "upper",
        number(test.upper()));
  }

  /** Whether a cut is zero is nobody's question, so it has no p-value. */
  private void addCuts(int most) {
    if (!fit.cuts().isEmpty()) {
      lines.add(
          new Line(
              "(" + Text.count(fit.cuts().size(), "cut") + " between the classes)",
              false,
              cells(List.of(), Map.of()),
              new double[0],
              new double[0]));
    }
    fit.cuts().entrySet().stream()
        .limit(most)
        .forEach(
            cut -> {
              Map<String, String> cells =
                  new HashMap<>(
                      Optional.ofNullable(tested.get(List.of(0, cut.getKey())))
                          .map(ColumnTable::errors)
                          .orElse(Map.of()));
              cells.remove("p-value");
              lines.add(
                  new Line(
                      cut.getKey(),
                      true,
                      cells(List.of(number(cut.getValue())), cells),
                      new double[0],
                      new double[0]));
            });
  }

  private Line term(int term, boolean beneath) {
    boolean isIntercept = term == fit.featureNames().size();
    String name = isIntercept ? FitResult.INTERCEPT : fit.featureNames().get(term);
    double estimate = fit.vectors()[0][term];
    Map<String, String> cells = new HashMap<>();
    ratio.ifPresent(
        heading ->
            cells.put(
                heading,
                Figures.number(
                    Math.exp(estimate),
                    Figures.digitsApart(new double[] {1, Math.exp(estimate)}, 4))));
    Estimate test = single ? tested.get(List.of(0, name)) : null;
    if (test != null) {
      cells.putAll(errors(test));
      test.selectionFrequency()
          .ifPresent(share -> cells.put("chosen", isIntercept ? "" : percent(share)));
    } else if (!single && !beneath) {
      cells.put("p-value", jointly(new int[] {term}));
    }
    List<String> first =
        Lists.generate(Math.min(fit.outputs(), SHOWN_OUTPUTS), k -> number(fit.vectors()[k][term]));
    if (isIntercept || !single) {
      return new Line(name, beneath, cells(first, cells), new double[0], new double[0]);
    }
    boolean isLevel =
        fit.preparation().stream()
            .flatMap(own -> own.effects().stream())
            .anyMatch(
                own -> term >= own.start() && term < own.start() + own.width() && isOfLevels(own));
    double unit = isLevel ? 1 : fit.spreads()[term];
    return new Line(
        name,
        beneath,
        cells(first, cells),
        new double[] {unit * estimate},
        Vec.scale(
            unit,
            test == null ? new double[] {0, estimate} : new double[] {test.lower(), test.upper()}));
  }

  private void addNotes(List<Effect> effects, List<Unit> shown, String listing) {
    int[] used = view.usedColumns();
    long covered =
        shown.stream().flatMapToInt(own -> Arrays.stream(own.terms)).filter(view::isUsed).count();
    if (covered < used.length
        || fit.outputs() > SHOWN_OUTPUTS
        || !shown.stream().allMatch(this::listsTerms)) {
      notes.add(
          (covered < used.length ? "These are the " + shown.size() + " largest effects; " : "")
              + listing
              + " has all "
              + Text.count(used.length, "non-zero term")
              + ".");
    }
    List<Effect> unused =
        Lists.where(
            effects, own -> own.width() > 0 && Arrays.stream(own.terms()).noneMatch(view::isUsed));
    if (!unused.isEmpty()) {
      notes.add("At zero: " + Text.list(Lists.map(unused, Effect::name)) + ".");
    }
    int zeros =
        fit.featureNames().size() - used.length - unused.stream().mapToInt(Effect::width).sum();
    if (zeros > 0) {
      notes.add(Text.count(zeros, "other term") + (zeros == 1 ? " is zero." : " are zero."));
    }
    Set<String> listed = lines.stream().map(Line::name).collect(Collectors.toSet());
    fit.preparation().map(Preparation::referenceLevels).orElse(Map.of()).entrySet().stream()
        .filter(
            of ->
                !listed.contains(of.getKey() + "=" + of.getValue())
                    && unused.stream().noneMatch(own -> own.name().equals(of.getKey())))
        .limit(shown.size())
        .forEach(
            of ->
                notes.add(
                    "The reference level of "
                        + Text.quote(of.getKey())
                        + " is "
                        + Text.quote(of.getValue())
                        + "."));
    if (!tested.isEmpty()) {
      boolean jointly =
          estimates.isPresent()
              && (!single || shown.stream().anyMatch(own -> own.terms.length > 1));
      notes.add(
          (single ? "These are " : listing + " has the ")
              + view.intervals()
              + (jointly ? "; a column's p-value is that of all its terms together." : "."));
    }
  }
}
