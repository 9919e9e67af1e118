package proxfit.internal.model.sql;

import java.util.Optional;
import java.util.function.BinaryOperator;
import proxfit.UnusableDataException;
import proxfit.internal.text.Text;

/** Spark SQL 3.5 and later. */
final class SparkDialect extends Dialect {
  SparkDialect() {
    phrases.put(Phrase.TEXT_TYPE, "STRING");
    phrases.put(Phrase.DOUBLE_TYPE, "DOUBLE");
    phrases.put(Phrase.CLOCK_TYPE, "TIMESTAMP_NTZ");
    phrases.put(Phrase.AFTER_TABLE, " USING PARQUET");
    phrases.put(Phrase.INSTANT_TYPE, "timestamp");
    phrases.put(Phrase.CLOCK_IN, "CONVERT_TIMEZONE(%2$s, CAST(%1$s AS TIMESTAMP_NTZ))");
    phrases.put(Phrase.WEEKDAY, "EXTRACT(DAYOFWEEK_ISO FROM %s)");
    phrases.put(Phrase.SECONDS_SINCE_1970, "TIMESTAMPDIFF(SECOND, TIMESTAMP_NTZ '1970-01-01', %s)");
    phrases.put(Phrase.HEX, "HEX(%s)");
    phrases.put(Phrase.FROM_HEX, "CAST(CONV('0' || %s, 16, 10) AS BIGINT)");
    phrases.put(Phrase.XOR, "(%s ^ %s)");
    phrases.put(Phrase.SHIFT_RIGHT, "SHIFTRIGHT(%s, %s)");
  }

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
  Sql matches(Sql text, String pattern) {
    return Sql.of("REGEXP_LIKE(%s, %s)", text, literal(pattern));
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
  Sql fold(Sql count, BinaryOperator<Sql> step) {
    return Sql.of(
        "AGGREGATE(SLICE(SEQUENCE(0, %1$s), 2, CAST(%1$s AS INT)), 0L, (proxfit_sum, proxfit_index)"
            + " -> %2$s)",
        count, step.apply(Sql.of("proxfit_sum"), Sql.of("proxfit_index")));
  }
}
