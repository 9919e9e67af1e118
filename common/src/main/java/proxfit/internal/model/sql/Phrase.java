package proxfit.internal.model.sql;

/**
 * What a {@link Dialect} may merely spell otherwise, as formats in the standard's or DuckDB's SQL.
 */
enum Phrase {
  TEXT_TYPE("VARCHAR"),
  DOUBLE_TYPE("DOUBLE PRECISION"),
  CLOCK_TYPE("TIMESTAMP"),
  INFINITY("Infinity"),
  LOG10("LOG10(%s)"),
  /** What follows the columns of a stage, and those of a new table. */
  AFTER_STAGE(""),
  AFTER_TABLE(""),
  /** In lower case. */
  TYPE_OF("LOWER(TYPEOF(%s))"),
  INSTANT_TYPE("timestamp with time zone"),
  CLOCK_IN("CAST(%s AS TIMESTAMP WITH TIME ZONE) AT TIME ZONE %s"),
  /** From 1 for Monday. */
  WEEKDAY("EXTRACT(ISODOW FROM %s)"),
  YEARDAY("EXTRACT(DOY FROM %s)"),
  WEEK("EXTRACT(WEEK FROM %s)"),
  SECONDS_SINCE_1970("EXTRACT(EPOCH FROM %s)"),
  /** Two digits for each byte in UTF-8. */
  HEX("HEX(ENCODE(%s))"),
  /** Up to eight digits, or none. */
  FROM_HEX("CAST('0x0' || %s AS BIGINT)"),
  XOR("XOR(%s, %s)"),
  SHIFT_RIGHT("(%s >> %s)");

  final String usual;

  Phrase(String usual) {
    this.usual = usual;
  }
}
