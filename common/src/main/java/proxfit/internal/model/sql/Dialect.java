package proxfit.internal.model.sql;

import java.util.Locale;
import java.util.Optional;
import java.util.function.BinaryOperator;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.text.Text;

/** What databases spell differently. The defaults are the standard's, or else DuckDB's. */
public class Dialect {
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

  String name(String name) {
    return '"' + writable(name).replace("\"", "\"\"") + '"';
  }

  Sql literal(String text) {
    return Sql.of("'%s'", writable(text).replace("'", "''"));
  }

  String textType() {
    return "VARCHAR";
  }

  String doubleType() {
    return "DOUBLE PRECISION";
  }

  String clockType() {
    return "TIMESTAMP";
  }

  final Sql asDouble(Sql value) {
    return Sql.of("CAST(%s AS %s)", value, doubleType());
  }

  final Sql asText(Sql value) {
    return Sql.of("CAST(%s AS %s)", value, textType());
  }

  /**
   * A number, or null unless it is finite, in a form that works it out once; empty if the database
   * has none.
   */
  Optional<Sql> finiteOnce(Sql number) {
    return Optional.empty();
  }

  String infinity() {
    return "Infinity";
  }

  Sql log10(Sql positive) {
    return Sql.of("LOG10(%s)", positive);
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

  /** What follows the columns of a stage, and those of a new table. */
  String afterStage() {
    return "";
  }

  String afterTable() {
    return "";
  }

  /** In lower case. */
  Sql typeOf(Sql cell) {
    return Sql.of("LOWER(TYPEOF(%s))", cell);
  }

  Sql matches(Sql text, String pattern) {
    return Sql.of("REGEXP_MATCHES(%s, %s)", text, literal(pattern));
  }

  Sql firstGroup(Sql text, String pattern) {
    return Sql.of("REGEXP_EXTRACT(%s, %s, 1)", text, literal(pattern));
  }

  Sql isNumeric(Sql cell) {
    return matches(
        typeOf(cell), "^(double|float|real|decimal|numeric|u?(tiny|small|big|huge)?int)");
  }

  /** The double of a cell whose type is numeric, in a form that compiles for other types too. */
  Sql ofNumericType(Sql cell) {
    return asDouble(cell);
  }

  /** With no exponent. */
  Sql withDecimals(Sql number, int decimals) {
    return Sql.of("CAST(CAST(%s AS DECIMAL(38, %s)) AS %s)", number, decimals, textType());
  }

  /** A cell's text, in which a date has the year first. */
  Sql isoText(Sql cell) {
    return asText(cell);
  }

  String instantType() {
    return "timestamp with time zone";
  }

  Sql clockIn(Sql instant, Sql zone) {
    return Sql.of("CAST(%s AS TIMESTAMP WITH TIME ZONE) AT TIME ZONE %s", instant, zone);
  }

  /** From 1 for Monday. */
  Sql weekday(Sql clock) {
    return Sql.of("EXTRACT(ISODOW FROM %s)", clock);
  }

  Sql yearday(Sql clock) {
    return Sql.of("EXTRACT(DOY FROM %s)", clock);
  }

  Sql secondsSince1970(Sql clock) {
    return Sql.of("EXTRACT(EPOCH FROM %s)", clock);
  }

  /** Two digits for each byte in UTF-8. */
  Sql hex(Sql text) {
    return Sql.of("HEX(ENCODE(%s))", text);
  }

  /** Up to eight digits, or none. */
  Sql fromHex(Sql digits) {
    return Sql.of("CAST('0x0' || %s AS BIGINT)", digits);
  }

  Sql xor(Sql one, Sql other) {
    return Sql.of("XOR(%s, %s)", one, other);
  }

  Sql shiftRight(Sql whole, int bits) {
    return Sql.of("(%s >> %s)", whole, bits);
  }

  /** Applies a step to a whole number, from 0, and each index from 1 to the count. */
  Sql fold(Sql count, BinaryOperator<Sql> step) {
    return Sql.of(
        "LIST_REDUCE(RANGE(%s + 1), LAMBDA proxfit_sum, proxfit_index: %s)",
        count, step.apply(Sql.of("proxfit_sum"), Sql.of("proxfit_index")));
  }
}
