package proxfit.internal.model.sql;

import java.util.Optional;

/** GoogleSQL, for columns of known types. */
final class BigQueryDialect extends Dialect {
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
  String textType() {
    return "STRING";
  }

  @Override
  String doubleType() {
    return "FLOAT64";
  }

  @Override
  String clockType() {
    return "DATETIME";
  }

  @Override
  Optional<String> leavingOut() {
    return Optional.of("EXCEPT");
  }

  @Override
  boolean readsAnyType() {
    return false;
  }

  @Override
  Sql clockIn(Sql instant, Sql zone) {
    return Sql.of("DATETIME(%s, %s)", instant, zone);
  }

  /** Its own week starts with 1 for Sunday. */
  @Override
  Sql weekday(Sql clock) {
    return Sql.of("(MOD(EXTRACT(DAYOFWEEK FROM %s) + 5, 7) + 1)", clock);
  }

  @Override
  Sql yearday(Sql clock) {
    return Sql.of("EXTRACT(DAYOFYEAR FROM %s)", clock);
  }

  @Override
  Sql secondsSince1970(Sql clock) {
    return Sql.of("DATETIME_DIFF(%s, DATETIME '1970-01-01 00:00:00', SECOND)", clock);
  }
}
