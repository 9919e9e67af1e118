package proxfit.internal.model.sql;

/** Snowflake, for columns of known types. */
final class SnowflakeDialect extends Dialect {
  SnowflakeDialect() {
    phrases.put(Phrase.CLOCK_TYPE, "TIMESTAMP_NTZ");
    phrases.put(Phrase.INFINITY, "inf");
    phrases.put(Phrase.LOG10, "LOG(10, %s)");
    phrases.put(Phrase.CLOCK_IN, "CAST(CONVERT_TIMEZONE(%2$s, %1$s) AS TIMESTAMP_NTZ)");
    phrases.put(Phrase.WEEKDAY, "DAYOFWEEKISO(%s)");
    phrases.put(Phrase.WEEK, "WEEKISO(%s)");
    phrases.put(Phrase.YEARDAY, "DAYOFYEAR(%s)");
    phrases.put(Phrase.SECONDS_SINCE_1970, "DATE_PART(EPOCH_SECOND, %s)");
  }

  @Override
  Sql literal(String text) {
    return super.literal(text.replace("\\", "\\\\"));
  }

  @Override
  boolean readsAnyType() {
    return false;
  }
}
