package proxfit.internal.model.sql;

import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.BinaryOperator;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.text.Text;

/**
 * What databases do differently, beside their {@link Phrase}s. The defaults are the standard's, or
 * else DuckDB's.
 */
public class Dialect {
  final Map<Phrase, String> phrases = new EnumMap<>(Phrase.class);

  Dialect() {}

  public static Dialect named(String name) {
    return switch (name.toLowerCase(Locale.ROOT)) {
      case "ansi" -> new Dialect();
      case "spark" -> new SparkDialect();
      case "postgres" -> new PostgresDialect();
      case "bigquery" -> new BigQueryDialect();
      case "snowflake" -> new SnowflakeDialect();
      case "trino" -> new TrinoDialect();
      default ->
          throw new InvalidSettingsException(
              "--dialect must be one of ansi, spark, postgres, bigquery, snowflake, trino, but is "
                  + Text.quote(name)
                  + ".");
    };
  }

  static String writable(String text) {
    if (text.codePoints()
        .anyMatch(code -> code == 0 || Character.getType(code) == Character.SURROGATE)) {
      throw new UnusableDataException(
          "The name or level "
              + Text.quote(text)
              + " cannot be exported, since SQL has no way to write one of its characters.");
    }
    return text;
  }

  final String spelling(Phrase phrase) {
    return phrases.getOrDefault(phrase, phrase.usual);
  }

  final Sql say(Phrase phrase, Object... parts) {
    return Sql.of(spelling(phrase), parts);
  }

  String name(String name) {
    return '"' + writable(name).replace("\"", "\"\"") + '"';
  }

  Sql literal(String text) {
    return Sql.of("'%s'", writable(text).replace("'", "''"));
  }

  final Sql asDouble(Sql value) {
    return Sql.of("CAST(%s AS %s)", value, spelling(Phrase.DOUBLE_TYPE));
  }

  final Sql asText(Sql value) {
    return Sql.of("CAST(%s AS %s)", value, spelling(Phrase.TEXT_TYPE));
  }

  /**
   * A number, or null unless it is finite, in a form that works it out once; empty if the database
   * has none.
   */
  Optional<Sql> finiteOnce(Sql number) {
    return Optional.empty();
  }

  /** The word by which a star leaves some columns out. */
  Optional<String> leavingOut() {
    return Optional.of("EXCLUDE");
  }

  /**
   * Whether a column's type may be unknown. That takes the functions on types, patterns and bytes
   * below.
   */
  boolean readsAnyType() {
    return true;
  }

  Sql matches(Sql text, String pattern) {
    return Sql.of("REGEXP_MATCHES(%s, %s)", text, literal(pattern));
  }

  Sql firstGroup(Sql text, String pattern) {
    return Sql.of("REGEXP_EXTRACT(%s, %s, 1)", text, literal(pattern));
  }

  Sql isNumeric(Sql cell) {
    return matches(
        say(Phrase.TYPE_OF, cell),
        "^(double|float|real|decimal|numeric|u?(tiny|small|big|huge)?int)");
  }

  /** The double of a cell whose type is numeric, in a form that compiles for other types too. */
  Sql ofNumericType(Sql cell) {
    return asDouble(cell);
  }

  /** With no exponent. */
  Sql withDecimals(Sql number, int decimals) {
    return Sql.of(
        "CAST(CAST(%s AS DECIMAL(38, %s)) AS %s)", number, decimals, spelling(Phrase.TEXT_TYPE));
  }

  /** A cell's text, in which a date has the year first. */
  Sql isoText(Sql cell) {
    return asText(cell);
  }

  /** Applies a step to a whole number, from 0, and each index from 1 to the count. */
  Sql fold(Sql count, BinaryOperator<Sql> step) {
    return Sql.of(
        "LIST_REDUCE(RANGE(%s + 1), LAMBDA proxfit_sum, proxfit_index: %s)",
        count, step.apply(Sql.of("proxfit_sum"), Sql.of("proxfit_index")));
  }
}
