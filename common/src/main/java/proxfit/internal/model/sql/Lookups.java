package proxfit.internal.model.sql;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.codec.digest.DigestUtils;
import proxfit.internal.math.kernel.Lists;

/**
 * Finds numbers by a key: in an expression if they are few, and otherwise in a table beside the
 * statement.
 */
final class Lookups {
  /** A CASE tries its branches one by one, and Spark compiles no long one. */
  static final int INLINE_NUMBERS = 500;

  /** Some databases take no more rows in one INSERT. */
  private static final int INSERTED_ROWS = 1000;

  /** Enough of a hash that two different tables will not share it. */
  private static final int NAME_DIGITS = 12;

  private final Query query;
  private final int inlineNumbers;

  /** The statements that make each table, by its name. */
  private final Map<String, List<String>> tables = new LinkedHashMap<>();

  Lookups(Query query, int inlineNumbers) {
    this.query = query;
    this.inlineNumbers = inlineNumbers;
  }

  /**
   * The keys are all text, all longs or all doubles. A key that is null or not listed gives the
   * defaults.
   */
  List<Sql> find(Sql key, Map<?, double[]> rows, List<Sql> otherwise) {
    if (rows.isEmpty()) {
      return otherwise;
    }
    int width = otherwise.size();
    Sql own = query.let(key);
    List<Sql> found = new ArrayList<>();
    if ((long) rows.size() * width <= inlineNumbers) {
      IntStream.range(0, width).forEach(c -> found.add(inline(own, rows, c, otherwise.get(c))));
      return found;
    }
    for (int from = 0; from < width; from += Query.MOST_COLUMNS) {
      int to = Math.min(width, from + Query.MOST_COLUMNS);
      IntFunction<Sql> joined = query.join(table(rows, from, to), own);
      IntStream.range(from, to)
          .forEach(c -> found.add(Sql.of("COALESCE(%s, %s)", joined.apply(c), otherwise.get(c))));
    }
    return found;
  }

  private Sql literal(Object key) {
    return key instanceof String text
        ? query.dialect.literal(text)
        : key instanceof Double number ? Sql.number(number) : Sql.of("%s", key);
  }

  private String typeOf(Object key) {
    return key instanceof String
        ? query.dialect.spelling(Phrase.TEXT_TYPE)
        : key instanceof Double ? query.dialect.spelling(Phrase.DOUBLE_TYPE) : "BIGINT";
  }

  private Sql inline(Sql key, Map<?, double[]> rows, int column, Sql otherwise) {
    List<Sql> branches =
        rows.entrySet().stream()
            .filter(row -> !Sql.number(row.getValue()[column]).equals(otherwise))
            .map(
                row ->
                    Sql.of(
                        "WHEN %s THEN %s",
                        literal(row.getKey()), Sql.number(row.getValue()[column])))
            .toList();
    return branches.isEmpty()
        ? otherwise
        : Sql.of("CASE %s %s ELSE %s END", key, Sql.join(" ", branches), otherwise);
  }

  /** It is named by its content, so that a statement never reads another model's table. */
  private String table(Map<?, double[]> rows, int from, int to) {
    List<String> lines =
        Lists.map(
            rows.entrySet(),
            row ->
                IntStream.range(from, to)
                    .mapToObj(c -> ", " + Sql.number(row.getValue()[c]))
                    .collect(Collectors.joining("", "(" + literal(row.getKey()), ")")));
    String name =
        "proxfit_" + DigestUtils.sha256Hex(from + String.join("", lines)).substring(0, NAME_DIGITS);
    String create =
        "CREATE TABLE %s (k %s%s)%s"
            .formatted(
                name,
                typeOf(rows.keySet().iterator().next()),
                IntStream.range(from, to)
                    .mapToObj(c -> ", c" + c + " " + query.dialect.spelling(Phrase.DOUBLE_TYPE))
                    .collect(Collectors.joining()),
                query.dialect.spelling(Phrase.AFTER_TABLE));
    List<String> statements = new ArrayList<>(List.of("DROP TABLE IF EXISTS " + name, create));
    for (int first = 0; first < lines.size(); first += INSERTED_ROWS) {
      List<String> some = lines.subList(first, Math.min(lines.size(), first + INSERTED_ROWS));
      statements.add("INSERT INTO " + name + " VALUES\n" + String.join(",\n", some));
    }
    tables.put(name, statements);
    return name;
  }

  List<String> statements() {
    return tables.values().stream().flatMap(List::stream).toList();
  }
}
