package proxfit.internal.model.sql;

import java.util.Optional;
import java.util.function.BinaryOperator;
import proxfit.UnusableDataException;
import proxfit.internal.text.Text;

/** Spark SQL 3.5 and later. */
final class SparkDialect extends Dialect {
  @Override
  String name(String name) {
    if (name.contains("${")) {
      throw new UnusableDataException(
          "The name "
              + Text.quote(name)
              + " cannot be exported to Spark, which takes ${ for a variable.");
    }
    return "`" + writable(name).replace("`", "``") + "`";
  }

  @Override
  Sql literal(String text) {
    return Sql.of(
        "'%s'", writable(text).replace("\\", "\\\\").replace("'", "\\'").replace("${", "$\\{"));
  }

  @Override
  String textType() {
    return "STRING";
  }

  @Override
  String doubleType() {
    return "DOUBLE";
  }

  @Override
  String clockType() {
    return "TIMESTAMP_NTZ";
  }

  @Override
  String afterTable() {
    return " USING PARQUET";
  }

  @Override
  Sql matches(Sql text, String pattern) {
    return Sql.of("REGEXP_LIKE(%s, %s)", text, literal(pattern));
  }

  @Override
  String instantType() {
    return "timestamp";
  }

  @Override
  Sql clockIn(Sql instant, Sql zone) {
    return Sql.of("CONVERT_TIMEZONE(%s, CAST(%s AS TIMESTAMP_NTZ))", zone, instant);
  }

  @Override
  Sql weekday(Sql clock) {
    return Sql.of("EXTRACT(DAYOFWEEK_ISO FROM %s)", clock);
  }

  /** Spark 3.5 has no such word. */
  @Override
  Optional<String> leavingOut() {
    return Optional.empty();
  }

  /** Without ANSI mode, a cast would write zero as 0E-10. */
  @Override
  Sql withDecimals(Sql number, int decimals) {
    return Sql.of(
        "REPLACE(FORMAT_NUMBER(CAST(%1$s AS DECIMAL(38, %2$s)), %2$s), ',', '')", number, decimals);
  }

  @Override
  Sql secondsSince1970(Sql clock) {
    return Sql.of("TIMESTAMPDIFF(SECOND, TIMESTAMP_NTZ '1970-01-01', %s)", clock);
  }

  @Override
  Sql hex(Sql text) {
    return Sql.of("HEX(%s)", text);
  }

  @Override
  Sql fromHex(Sql digits) {
    return Sql.of("CAST(CONV('0' || %s, 16, 10) AS BIGINT)", digits);
  }

  @Override
  Sql xor(Sql one, Sql other) {
    return Sql.of("(%s ^ %s)", one, other);
  }

  @Override
  Sql shiftRight(Sql whole, int bits) {
    return Sql.of("SHIFTRIGHT(%s, %s)", whole, bits);
  }

  @Override
  Sql fold(Sql count, BinaryOperator<Sql> step) {
    return Sql.of(
        "AGGREGATE(SLICE(SEQUENCE(0, %1$s), 2, CAST(%1$s AS INT)), 0L, (proxfit_sum, proxfit_index)"
            + " -> %2$s)",
        count, step.apply(Sql.of("proxfit_sum"), Sql.of("proxfit_index")));
  }
}
