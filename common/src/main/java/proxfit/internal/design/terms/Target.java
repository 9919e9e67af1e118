package proxfit.internal.design.terms;

import java.io.Serializable;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.math.block.LabelSummary;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * The label. This record is part of the saved format.
 *
 * @param classes in the user's spelling, in the order of their numbers; empty for a regression
 */
public record Target(String column, Type type, List<String> classes) implements Serializable {
  /** How classes are compared, and the type of a prediction in a pipeline. */
  public enum Type {
    NUMBER,
    BOOLEAN,
    TEXT
  }

  private static final Set<String> NEGATIVE =
      Set.of("no", "n", "false", "f", "negative", "neg", "off");

  static Target of(Cells cells, ColumnProfile profile, Optional<Loss> loss) {
    boolean numeric = profile.words == 0;
    boolean binary =
        numeric
            && !profile.tooManyLevels
            && isBinary(
                profile.levels.keySet().stream()
                    .map(level -> number(cells, level))
                    .collect(Collectors.toSet()));
    boolean shares =
        numeric
            && loss.filter(own -> own.hasProbabilities() && own.labels() == Loss.Labels.BINARY)
                .isPresent()
            && profile.least >= 0
            && profile.greatest <= 1
            && (profile.tooManyLevels
                || profile.levels.keySet().stream()
                        .map(level -> number(cells, level))
                        .distinct()
                        .count()
                    > 2);
    if (shares || !loss.map(Loss::isClassification).orElse(!numeric || binary)) {
      Suspicions.requireNumbers(cells, profile);
      return new Target(cells.name(), Type.NUMBER, List.of());
    }
    if (!numeric
        && (loss.isEmpty()
            ? profile.numbers > profile.words || Suspicions.marksMissingNumbers(profile)
            : profile.numbers > 10 * profile.words)) {
      Suspicions.requireNumbers(cells, profile);
    }
    String label = "The label " + cells.quotedName();
    boolean suits =
        numeric || loss.isPresent() || (profile.levels.size() <= 2 && !profile.tooManyLevels);
    Optional<String> kind = suits ? Optional.empty() : Suspicions.otherKind(profile);
    if (kind.isPresent()) {
      throw Faults.unusable(
          "%s looks like %s, such as %s; make plain numbers of it, or, if those are classes, give"
              + " --loss softmax.",
          label, kind.get(), Text.quote(profile.wordExample));
    }
    if (profile.tooManyLevels) {
      throw Faults.unusable(
          "%s has over %s, which is the limit for classes.",
          label, Text.count(LabelSummary.MAX_CLASSES, "value"));
    }
    List<String> sorted = profile.levels.keySet().stream().sorted().toList();
    // Spellings of one number, such as 1 and +1, are one class.
    Map<Double, String> byValue = new TreeMap<>();
    sorted.stream()
        .filter(level -> numeric)
        .forEach(level -> byValue.putIfAbsent(number(cells, level), level));
    Comparator<String> negativeFirst =
        Comparator.comparing(level -> !NEGATIVE.contains(Text.folded(level)));
    List<String> classes =
        numeric ? List.copyOf(byValue.values()) : sorted.stream().sorted(negativeFirst).toList();
    if (classes.size() == 1) {
      throw Faults.unusable(
          "%s has the single class %s, so there is nothing to tell apart.",
          label, Text.quote(classes.get(0)));
    }
    if (classes.stream().map(Text::folded).distinct().count() < classes.size()) {
      throw Faults.unusable(
          "%s has classes that differ only in case (%s); spell each in one way.",
          label, Text.list(classes));
    }
    if (classes.size() > 2
        && loss.filter(chosen -> chosen.labels() == Loss.Labels.BINARY).isPresent()) {
      throw Faults.unusable(
          "%s has %s classes (%s), but this loss takes two; use softmax or multiclass-hinge.",
          label, classes.size(), Text.list(classes));
    }
    if (loss.isEmpty() && classes.size() > 20 && 2L * classes.size() > profile.rows()) {
      String rows = Text.count(profile.rows(), "row");
      throw Faults.unusable(
          "%s is text with %s values in %s, such as %s; if those are classes, give --loss softmax.",
          label, classes.size(), rows, Text.quote(profile.wordExample));
    }
    boolean truths = classes.stream().allMatch(level -> level.matches("(?i)true|false"));
    return new Target(
        cells.name(), truths ? Type.BOOLEAN : numeric ? Type.NUMBER : Type.TEXT, classes);
  }

  /** A level of a stored number is plain, whatever the column's text would look like. */
  static double number(Cells cells, String level) {
    double number = cells.number(level);
    return (Double.isNaN(number) ? Decimal.PLAIN.parse(level) : number) + 0.0;
  }

  private static boolean isBinary(Set<Double> values) {
    return values.equals(Set.of(0.0, 1.0)) || values.equals(Set.of(-1.0, 1.0));
  }

  public boolean hasClasses() {
    return !classes.isEmpty();
  }

  /** A class as a Double, a Boolean or a String, by the type. */
  public Object typed(int index) {
    String spelling = classes.get(index);
    return switch (type) {
      case NUMBER ->
          Double.isNaN(Decimal.PLAIN.parse(spelling))
              ? Decimal.COMMA.parse(spelling)
              : Decimal.PLAIN.parse(spelling);
      case BOOLEAN -> Boolean.parseBoolean(spelling);
      case TEXT -> spelling;
    };
  }

  /** The number of a class of another target, which was made of some of this one's rows. */
  public int placeOf(Target part, int index) {
    int spelt = classes.indexOf(part.classes.get(index));
    return spelt >= 0
        ? spelt
        : IntStream.range(0, classes.size())
            .filter(k -> typed(k).equals(part.typed(index)))
            .findFirst()
            .orElseThrow();
  }

  /** Whether it holds times to an event. */
  public boolean holdsTimes() {
    return column.startsWith(Calculation.SURVIVAL + "(");
  }

  /** With its classes in this order, if one is given; that may name more. */
  Target ordered(List<String> order, Objective objective) {
    if (order.isEmpty()) {
      if (objective.isOrdinal() && type == Type.TEXT && classes.size() > 2) {
        throw Faults.invalid(
            "The classes of %s are words (%s), so the loss ordinal needs their order; give it from"
                + " the lowest to the highest with levels %s=a,b,c.",
            Text.quote(column), Text.list(classes), column);
      }
      return this;
    }
    Levels known = new Levels(Set.copyOf(order));
    ToIntFunction<String> place =
        level -> order.indexOf(order.contains(level) ? level : known.find(level).orElse(null));
    List<String> unplaced = Lists.where(classes, level -> place.applyAsInt(level) < 0);
    if (!unplaced.isEmpty()) {
      throw Faults.unusable(
          "The levels of the label %s lack %s.", Text.quote(column), Text.list(unplaced));
    }
    return new Target(
        column, type, classes.stream().sorted(Comparator.comparingInt(place)).toList());
  }
}
