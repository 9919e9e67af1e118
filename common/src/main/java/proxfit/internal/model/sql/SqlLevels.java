package proxfit.internal.model.sql;

import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.math.kernel.Lists;

/** Finds a row's level as {@link Levels} does: by its spelling, and otherwise by its value. */
record SqlLevels(SqlCells cells, Lookups lookups) {
  /**
   * A calculated or hashed number counts to so many decimals, which no database's last digit
   * reaches.
   */
  private static final int DECIMALS = 10;

  /** Within the range of a double. */
  private static final String NUMERAL =
      "^[-+]?([0-9]{1,40}[.]?[0-9]{0,40}|[.][0-9]{1,40})([eE][-+]?[0-9]{1,2})?$";

  /**
   * Some numbers for each level.
   *
   * @param unseen those for any other level
   * @param missing those for a missing cell, or nulls
   */
  record Table(Map<String, double[]> rows, List<Sql> unseen, List<Sql> missing) {
    /** One number. */
    Table(Map<String, double[]> rows, double unseen) {
      this(rows, List.of(Sql.number(unseen)), List.of(Sql.NULL));
    }

    /** The branches of a CASE end with the test of a cell that is there. */
    private List<Sql> otherwise(Sql branches) {
      return Lists.generate(
          unseen.size(),
          k -> Sql.of("CASE %s THEN %s ELSE %s END", branches, unseen.get(k), missing.get(k)));
    }

    /** By their values; of levels that share one, only that which is spelt as it. */
    private Map<BigDecimal, double[]> byValue() {
      Map<BigDecimal, double[]> found = new LinkedHashMap<>();
      Map<String, String> alone = new Levels(rows.keySet()).byValue();
      rows.forEach(
          (level, row) ->
              Levels.valueOf(level)
                  .filter(value -> value.equals(level) || alone.containsKey(value))
                  .ifPresent(value -> found.put(new BigDecimal(value), row)));
      return found;
    }
  }

  private static Sql isThere(Sql value) {
    return Sql.of("WHEN %s IS NOT NULL", value);
  }

  /** Of a derived column. */
  List<Sql> ofCalculated(Sql value, Table table) {
    double scale = Math.pow(10, DECIMALS);
    Map<Double, double[]> rows = new LinkedHashMap<>();
    table
        .byValue()
        .forEach(
            (level, row) -> rows.putIfAbsent(Math.rint(level.doubleValue() * scale) + 0.0, row));
    return lookups.find(
        Sql.of("ROUND(%s * %s)", value, Sql.number(scale)), rows, table.otherwise(isThere(value)));
  }

  List<Sql> of(String column, Table table) {
    Sql cell = cells.query().column(column);
    return switch (cells.typeOf(column)) {
      // Trimming would cost as much as the search, so padded text gets no prediction.
      case TEXT ->
          lookups.find(
              cell,
              spellings(table.rows),
              table.otherwise(
                  Sql.of(
                      "WHEN %1$s <> TRIM(%1$s) THEN NULL WHEN %2$s", cell, cells.isPresent(cell))));
      case NUMBER ->
          lookups.find(
              cell,
              numbers(table.byValue()),
              table.otherwise(Sql.of("WHEN %s", cells.isFinite(cells.uncheckedNumber(column)))));
      case BOOLEAN ->
          lookups.find(
              cells.uncheckedNumber(column),
              numbers(table.byValue()),
              table.otherwise(isThere(cell)));
      case TIMESTAMP, INSTANT, ANY -> ofAnyType(column, table);
    };
  }

  /** With accents composed or not. */
  private static Map<String, double[]> spellings(Map<String, double[]> rows) {
    Map<String, double[]> all = new LinkedHashMap<>(rows);
    rows.forEach(
        (level, row) -> all.putIfAbsent(Normalizer.normalize(level, Normalizer.Form.NFD), row));
    return all;
  }

  /**
   * Whole numbers keep all their digits. A fraction also goes by what a column of floats makes of
   * it.
   */
  private static Map<? extends Number, double[]> numbers(Map<BigDecimal, double[]> rows) {
    boolean whole =
        rows.keySet().stream()
            .allMatch(value -> value.scale() <= 0 && value.toBigInteger().bitLength() < Long.SIZE);
    Map<Number, double[]> all = new LinkedHashMap<>();
    rows.forEach(
        (value, row) ->
            all.put(whole ? (Number) value.longValue() : (Number) value.doubleValue(), row));
    rows.forEach(
        (value, row) -> {
          if (!whole
              && Float.isFinite(value.floatValue())
              && new BigDecimal(Float.toString(value.floatValue())).compareTo(value) == 0) {
            all.putIfAbsent((double) value.floatValue(), row);
          }
        });
    return all;
  }

  /** Null if it is missing. */
  private Sql text(String column) {
    Sql numeric = cells.isNumeric(column);
    return cells
        .query()
        .let(
            Sql.of(
                "CASE WHEN NOT (%2$s AND LOWER(%1$s) IN %3$s) THEN %1$s END",
                cells.text(column), numeric, SqlCells.NOT_FINITE));
  }

  private List<Sql> ofAnyType(String column, Table table) {
    Dialect dialect = cells.dialect();
    Sql text = text(column);
    Map<Double, double[]> values = new LinkedHashMap<>();
    table
        .byValue()
        .forEach(
            (value, row) -> {
              // A long id would share its double with others, so it goes by its digits alone.
              if (Double.isFinite(value.doubleValue())
                  && BigDecimal.valueOf(value.doubleValue()).compareTo(value) == 0) {
                values.put(value.doubleValue(), row);
              }
            });
    boolean hasCodes = new Levels(table.rows.keySet()).hasCodes();
    Sql isNumber = hasCodes ? cells.isNumeric(column) : dialect.matches(text, NUMERAL);
    Sql value =
        Sql.of(
            "CASE WHEN %2$s THEN %3$s WHEN LOWER(%1$s) = 'true' THEN 1E0 WHEN LOWER(%1$s) = 'false'"
                + " THEN 0E0 END",
            text, isNumber, dialect.asDouble(text));
    return lookups.find(
        text, spellings(table.rows), lookups.find(value, values, table.otherwise(isThere(text))));
  }

  /** The text whose hash is the level's bucket. */
  Sql hashed(Feature.Hashed feature) {
    Dialect dialect = cells.dialect();
    Sql text = text(feature.column());
    String trimmed = "TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM %s))";
    Sql asStored =
        Sql.of(
            "WHEN %2$s THEN %3$s WHEN LOWER(%1$s) IN ('true', 'false') THEN LOWER(%1$s)",
            text, dialect.matches(text, Feature.Hashed.PADDED_FRACTION), Sql.of(trimmed, text));
    return cells
        .query()
        .let(
            Sql.of(
                "CASE WHEN %2$s THEN %3$s WHEN %4$s THEN SUBSTRING(%1$s, 1, LENGTH(%1$s) - 2) %5$s"
                    + " ELSE %1$s END",
                text,
                cells.isNumeric(feature.column()),
                Sql.of(trimmed, dialect.withDecimals(text, DECIMALS)),
                dialect.matches(text, "^[-+]?[0-9]*[.]0$"),
                feature.asStored() ? asStored : ""));
  }
}
