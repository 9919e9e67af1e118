package proxfit.internal.model.sql;

import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Objects;
import proxfit.internal.design.columns.DateOrder;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.objective.formula.DatePart;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** Reads a column as {@link Times} does, for the parts of a derived column. */
record SqlDates(SqlCells cells, Derived derived) {
  private static final String YEAR_FIRST = "^([0-9]{4}[-/.][0-9]+[-/.][0-9]+)";

  /** As far as the seconds; an offset leaves the clock as it is written. */
  private static final String TIME = "[T ]([0-9]+:[0-9]+(:[0-9]+)?)";

  Sql part(String column, DatePart part) {
    Dialect dialect = cells.dialect();
    Sql clock = clock(column);
    return switch (part) {
      case YEAR, MONTH, DAY, HOUR ->
          dialect.asDouble(Sql.of("EXTRACT(%s FROM %s)", part.name(), clock));
      case WEEK -> dialect.asDouble(dialect.say(Phrase.WEEK, clock));
      case YEARDAY -> dialect.asDouble(dialect.say(Phrase.YEARDAY, clock));
      case WEEKDAY -> dialect.asDouble(dialect.say(Phrase.WEEKDAY, clock));
      case TREND, WHEN ->
          Sql.of(
              "((%s - %s) / %s)",
              dialect.asDouble(dialect.say(Phrase.SECONDS_SINCE_1970, clock)),
              DatePart.YEAR_2000,
              Sql.number(DatePart.SECONDS_PER_YEAR));
    };
  }

  private Sql clock(String column) {
    Dialect dialect = cells.dialect();
    Query query = cells.query();
    Sql cell = query.column(column);
    if (cells.typeOf(column) == ColumnTypes.Type.TIMESTAMP) {
      return Sql.of("CAST(%s AS %s)", cell, dialect.spelling(Phrase.CLOCK_TYPE));
    }
    Sql zone = dialect.literal(region());
    if (cells.typeOf(column) == ColumnTypes.Type.INSTANT) {
      return query.let(dialect.say(Phrase.CLOCK_IN, cell, zone));
    }
    Sql written = cells.text(column, dialect::isoText);
    Sql local = dialect.isoText(dialect.say(Phrase.CLOCK_IN, written, zone));
    Sql text =
        query.let(
            Sql.of(
                "CASE WHEN %s = '%s' THEN %s ELSE %s END",
                dialect.say(Phrase.TYPE_OF, cell),
                dialect.spelling(Phrase.INSTANT_TYPE),
                local,
                written));
    Sql clock =
        query.let(
            Sql.of(
                "CAST(%s || ' ' || COALESCE(%s, '00:00:00') AS %s)",
                date(text, column), group(text, TIME), dialect.spelling(Phrase.CLOCK_TYPE)));
    return query.let(
        Sql.of(
            "CASE WHEN %2$s AND EXTRACT(HOUR FROM %1$s) < 12 THEN %1$s + INTERVAL '12' HOUR WHEN"
                + " %3$s AND EXTRACT(HOUR FROM %1$s) = 12 THEN %1$s - INTERVAL '12' HOUR ELSE %1$s"
                + " END",
            clock, dialect.matches(text, "[Pp][Mm]"), dialect.matches(text, "[Aa][Mm]")));
  }

  private Sql group(Sql text, String pattern) {
    return Sql.of("NULLIF(%s, '')", cells.dialect().firstGroup(text, pattern));
  }

  /** With the year first. Null if it comes last, and the model has no order for that. */
  private Sql date(Sql text, String column) {
    Sql plain = Sql.of("TRANSLATE(%s, '/.', '--')", group(text, YEAR_FIRST));
    DateOrder order = derived.dates().get(column);
    Sql first = group(text, "^([0-9]+)");
    Sql second = group(text, "^[0-9]+[-/.]([0-9]+)");
    return order == null
        ? plain
        : Sql.of(
            "COALESCE(%s, %s || '-' || %s || '-' || %s)",
            plain,
            group(text, "^[0-9]+[-/.][0-9]+[-/.]([0-9]{4})"),
            order == DateOrder.DAY_FIRST ? second : first,
            order == DateOrder.DAY_FIRST ? first : second);
  }

  /** Databases disagree about the sign of an offset. */
  private String region() {
    ZoneId id = ZoneId.of(Objects.requireNonNullElse(derived.zone(), "UTC"), ZoneId.SHORT_IDS);
    if (id.normalized().equals(ZoneOffset.UTC)) {
      return "UTC";
    }
    if (!id.getId().contains("/")) {
      throw Faults.unusable(
          "The time zone %s cannot be exported; fit in one such as Europe/Paris.",
          Text.quote(id.getId()));
    }
    return id.getId();
  }
}
