package proxfit.internal.model.sql;

import java.util.Optional;

/** GoogleSQL, for columns of known types. */
final class BigQueryDialect extends Dialect {
  BigQueryDialect() {
    phrases.put(Phrase.TEXT_TYPE, "STRING");
    phrases.put(Phrase.DOUBLE_TYPE, "FLOAT64");
    phrases.put(Phrase.CLOCK_TYPE, "DATETIME");
    phrases.put(Phrase.CLOCK_IN, "DATETIME(%s, %s)");
    // Its own week starts with 1 for Sunday.
    phrases.put(Phrase.WEEKDAY, "(MOD(EXTRACT(DAYOFWEEK FROM %s) + 5, 7) + 1)");
    phrases.put(Phrase.WEEK, "EXTRACT(ISOWEEK FROM %s)");
    phrases.put(Phrase.YEARDAY, "EXTRACT(DAYOFYEAR FROM %s)");
    phrases.put(
        Phrase.SECONDS_SINCE_1970, "DATETIME_DIFF(%s, DATETIME '1970-01-01 00:00:00', SECOND)");
  }

  private static String quoted(String text, String mark) {
    String escaped = writable(text).replace("\\", "\\\\").replace(mark, "\\" + mark);
    return mark + escaped.replace("\n", "\\n").replace("\r", "\\r") + mark;
  }

  @Override
  String name(String name) {
    return quoted(name, "`");
  }

  @Override
  Sql literal(String text) {
    return Sql.of("%s", quoted(text, "'"));
  }

  @Override
  Optional<String> leavingOut() {
    return Optional.of("EXCEPT");
  }

  @Override
  boolean readsAnyType() {
    return false;
  }
}
