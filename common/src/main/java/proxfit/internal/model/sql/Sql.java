package proxfit.internal.model.sql;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.UnusableDataException;
import proxfit.internal.text.Text;

/**
 * An expression.
 *
 * @param stage the latest stage of the query that it reads; 0 is the table
 */
record Sql(String text, int stage) {
  static final Sql ZERO = number(0);
  static final Sql ONE = number(1);
  static final Sql NULL = new Sql("NULL", 0);

  /** Sums are bracketed in groups of so many, since databases bound the depth of an expression. */
  private static final int FLAT_TERMS = 30;

  /** A format with its arguments; those that are no expressions go in as they are. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
  static Sql of(String format, Object... parts) {
    OptionalInt latest =
        Arrays.stream(parts).mapToInt(part -> part instanceof Sql sql ? sql.stage : 0).max();
    return new Sql(Text.format(format, parts), latest.orElse(0));
  }

  /** With an exponent, which makes it a double. */
  static Sql number(double value) {
    if (!Double.isFinite(value)) {
      throw new UnusableDataException(
          "The model cannot be exported, since one of its numbers is " + value + ".");
    }
    String digits = Double.toString(value + 0.0);
    String text = digits.contains("E") ? digits : digits + "E0";
    return new Sql(value < 0 ? "(" + text + ")" : text, 0);
  }

  static Sql join(String between, List<Sql> parts) {
    return new Sql(
        parts.stream().map(Sql::text).collect(Collectors.joining(between)),
        parts.stream().mapToInt(Sql::stage).max().orElse(0));
  }

  /** With an operator for which brackets do not matter. */
  static Sql chain(String operator, List<Sql> parts) {
    if (parts.size() <= FLAT_TERMS) {
      return parts.size() == 1 ? parts.get(0) : of("(%s)", join(" " + operator + " ", parts));
    }
    IntStream starts = IntStream.iterate(0, from -> from < parts.size(), from -> from + FLAT_TERMS);
    IntFunction<Sql> run =
        from -> chain(operator, parts.subList(from, Math.min(parts.size(), from + FLAT_TERMS)));
    return chain(operator, starts.mapToObj(run).toList());
  }

  static Sql sum(Stream<Sql> terms) {
    List<Sql> some = terms.filter(term -> !term.equals(ZERO)).toList();
    return some.isEmpty() ? ZERO : chain("+", some);
  }

  Sql times(Sql other) {
    return equals(ZERO) || other.equals(ONE)
        ? this
        : equals(ONE) || other.equals(ZERO) ? other : of("%s * %s", this, other);
  }

  @Override
  public String toString() {
    return text;
  }
}
