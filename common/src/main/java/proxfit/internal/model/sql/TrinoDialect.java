package proxfit.internal.model.sql;

import java.util.Optional;

/** Trino, for columns of known types. */
final class TrinoDialect extends Dialect {
  TrinoDialect() {
    phrases.put(Phrase.DOUBLE_TYPE, "DOUBLE");
    // A cast to fewer digits would round up into the next second.
    phrases.put(Phrase.CLOCK_TYPE, "TIMESTAMP(9)");
    phrases.put(Phrase.CLOCK_IN, "CAST(AT_TIMEZONE(%s, %s) AS TIMESTAMP(9))");
    phrases.put(Phrase.WEEKDAY, "EXTRACT(DOW FROM %s)");
    phrases.put(
        Phrase.SECONDS_SINCE_1970, "DATE_DIFF('second', TIMESTAMP '1970-01-01 00:00:00', %s)");
  }

  @Override
  Optional<String> leavingOut() {
    return Optional.empty();
  }

  @Override
  boolean readsAnyType() {
    return false;
  }
}
