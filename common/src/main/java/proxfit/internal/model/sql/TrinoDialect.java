package proxfit.internal.model.sql;

import java.util.Optional;

/** Trino, for columns of known types. */
final class TrinoDialect extends Dialect {
  @Override
  String doubleType() {
    return "DOUBLE";
  }

  /** A cast to fewer digits would round up into the next second. */
  @Override
  String clockType() {
    return "TIMESTAMP(9)";
  }

  @Override
  Optional<String> leavingOut() {
    return Optional.empty();
  }

  @Override
  boolean readsAnyType() {
    return false;
  }

  @Override
  Sql clockIn(Sql instant, Sql zone) {
    return Sql.of("CAST(AT_TIMEZONE(%s, %s) AS %s)", instant, zone, clockType());
  }

  @Override
  Sql weekday(Sql clock) {
    return Sql.of("EXTRACT(DOW FROM %s)", clock);
  }

  @Override
  Sql secondsSince1970(Sql clock) {
    return Sql.of("DATE_DIFF('second', TIMESTAMP '1970-01-01 00:00:00', %s)", clock);
  }
}
