package proxfit.internal.model.sql;

/** Snowflake, for columns of known types. */
final class SnowflakeDialect extends Dialect {
  @Override
  Sql literal(String text) {
    return super.literal(text.replace("\\", "\\\\"));
  }

  @Override
  String clockType() {
    return "TIMESTAMP_NTZ";
  }

  @Override
  String infinity() {
    return "inf";
  }

  @Override
  Sql log10(Sql positive) {
    return Sql.of("LOG(10, %s)", positive);
  }

  @Override
  boolean readsAnyType() {
    return false;
  }

  @Override
  Sql clockIn(Sql instant, Sql zone) {
    return Sql.of("CAST(CONVERT_TIMEZONE(%s, %s) AS TIMESTAMP_NTZ)", zone, instant);
  }

  @Override
  Sql weekday(Sql clock) {
    return Sql.of("DAYOFWEEKISO(%s)", clock);
  }

  @Override
  Sql yearday(Sql clock) {
    return Sql.of("DAYOFYEAR(%s)", clock);
  }

  @Override
  Sql secondsSince1970(Sql clock) {
    return Sql.of("DATE_PART(EPOCH_SECOND, %s)", clock);
  }
}
