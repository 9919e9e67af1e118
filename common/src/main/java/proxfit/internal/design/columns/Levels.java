package proxfit.internal.design.columns;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.text.Decimal;

/**
 * Finds a cell among a model's levels: by its spelling, and otherwise by its value, since a table
 * may write 0.50 and True where another stores 0.5 and true. Threads may share it.
 */
public final class Levels implements Serializable {
  /** A longer exponent is no number that a table holds, and would take long to write out. */
  private static final Pattern NUMERAL =
      Pattern.compile("[-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d{1,3})?");

  private final Set<String> spellings;

  /** It is made at the first miss, which most tables never have. */
  private transient volatile @Nullable Index index;

  /** A value that several levels have is no key. */
  private record Index(Map<String, String> byValue, boolean hasCodes) {}

  public Levels(Collection<String> spellings) {
    this.spellings = new HashSet<>(spellings);
  }

  /** Whether its leading zeros make it more than a number, as in 007. */
  public static boolean isCode(String level) {
    return level.length() > 1 && level.charAt(0) == '0' && Character.isDigit(level.charAt(1));
  }

  /** The number that a level stands for, written as a stored one is. True is 1. */
  public static Optional<String> valueOf(String level) {
    if (NUMERAL.matcher(level).matches()) {
      return Optional.of(Cells.level(new BigDecimal(level)));
    }
    if (level.equalsIgnoreCase("true") || level.equalsIgnoreCase("false")) {
      return Optional.of(level.equalsIgnoreCase("true") ? "1" : "0");
    }
    Stream<Double> values =
        Stream.of(Decimal.POINT, Decimal.COMMA).map(marks -> marks.parse(level));
    return values.filter(Double::isFinite).findFirst().map(Cells::level);
  }

  /** Whether a value that is not missing is the level that a user wrote. */
  static boolean isSpeltAs(Object value, String written) {
    String level = Cells.level(value);
    String other = Cells.level(written);
    return level.equals(other)
        || (!(value instanceof String && (isCode(level) || isCode(other)))
            && valueOf(level).isPresent()
            && valueOf(level).equals(valueOf(other)));
  }

  /**
   * Of a value that is not missing. Where the levels are codes, text has to be spelt as they are.
   */
  public Optional<String> find(Object value) {
    String level = Cells.level(value);
    return spellings.contains(level)
        ? Optional.of(level)
        : valueOf(level)
            .filter(own -> !(value instanceof String && hasCodes()))
            .map(own -> byValue().get(own));
  }

  public boolean hasCodes() {
    return index().hasCodes;
  }

  /** The levels that are alone with their values. */
  public Map<String, String> byValue() {
    return index().byValue;
  }

  private Index index() {
    Index known = index;
    if (known == null) {
      Map<String, String> byValue = new HashMap<>();
      spellings.forEach(
          level ->
              valueOf(level).ifPresent(value -> byValue.merge(value, level, (one, other) -> "")));
      byValue.values().removeIf(String::isEmpty);
      Predicate<String> isNumericCode = level -> isCode(level) && valueOf(level).isPresent();
      known = new Index(byValue, spellings.stream().anyMatch(isNumericCode));
      index = known;
    }
    return known;
  }
}
