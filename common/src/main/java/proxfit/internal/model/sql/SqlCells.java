package proxfit.internal.model.sql;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import proxfit.InvalidSettingsException;
import proxfit.internal.text.Text;

/** Reads a column as {@link Cells} does. What is missing becomes null. */
record SqlCells(Query query, List<String> missingWords, Map<String, ColumnTypes.Type> types) {
  static final String NOT_FINITE =
      "('nan', '-nan', 'inf', '+inf', '-inf', 'infinity', '+infinity', '-infinity')";

  /** No database takes NaN for a number that is smaller. */
  private static final double HUGE = 1e308;

  Dialect dialect() {
    return query.dialect;
  }

  ColumnTypes.Type typeOf(String column) {
    return types.getOrDefault(column, ColumnTypes.Type.ANY);
  }

  /** Whether the database finds numbers in the column. */
  Sql isNumeric(String column) {
    return dialect().isNumeric(query.column(column));
  }

  /** Of a column of any type. */
  Sql text(String column) {
    return text(column, dialect()::asText);
  }

  Sql text(String column, UnaryOperator<Sql> toText) {
    Sql trimmed = query.let(trimmed(column, toText));
    return query.let(Sql.of("CASE WHEN %2$s THEN %1$s END", trimmed, isPresent(trimmed)));
  }

  private Sql trimmed(String column, UnaryOperator<Sql> toText) {
    if (!dialect().readsAnyType()) {
      throw new InvalidSettingsException(
          "This dialect cannot take the column %s as %s, or hash it; give --types the type that the model uses it as."
              .formatted(Text.quote(column), typeOf(column).word()));
    }
    return Sql.of(
        "TRIM(BOTH ' ' || CHR(9) || CHR(10) || CHR(13) || CHR(160) FROM %s)",
        toText.apply(query.column(column)));
  }

  Sql isPresent(Sql text) {
    Stream<String> words = Stream.concat(Stream.of(""), missingWords.stream());
    return Sql.of("%s NOT IN (%s)", text, Sql.join(", ", words.map(dialect()::literal).toList()));
  }

  Sql isFinite(Sql number) {
    return Sql.of("ABS(%s) < %s", number, Sql.number(HUGE));
  }

  /** Null unless it is finite. */
  Sql checked(Sql number) {
    Supplier<Sql> guarded =
        () ->
            query.asIs(
                Sql.of("CASE WHEN %s THEN %s END", isFinite(query.let(number)), query.let(number)));
    return dialect().finiteOnce(number).orElseGet(guarded);
  }

  /** The same with a name. */
  Sql finite(Sql number) {
    return query.letFinite(checked(number));
  }

  Sql number(String column) {
    return finite(uncheckedNumber(column));
  }

  /** It may be NaN or infinite. */
  Sql uncheckedNumber(String column) {
    Sql cell = query.column(column);
    if (typeOf(column) == ColumnTypes.Type.NUMBER) {
      return query.asIs(dialect().asDouble(cell));
    }
    if (typeOf(column) == ColumnTypes.Type.BOOLEAN) {
      return dialect().asDouble(Sql.of("CASE WHEN %1$s THEN 1 WHEN NOT %1$s THEN 0 END", cell));
    }
    Sql text = trimmed(column, dialect()::asText);
    // The text gets no name, since a stage would work it out for numbers too.
    Sql numeric = dialect().ofNumericType(cell);
    return Sql.of(
        "CASE WHEN %4$s THEN %5$s WHEN NOT (%2$s) OR LOWER(%1$s) IN %3$s THEN NULL WHEN LOWER(%1$s)"
            + " = 'true' THEN 1E0 WHEN LOWER(%1$s) = 'false' THEN 0E0 ELSE %6$s END",
        text, isPresent(text), NOT_FINITE, isNumeric(column), numeric, dialect().asDouble(text));
  }
}
