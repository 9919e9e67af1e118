package proxfit.internal.model.sql;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import proxfit.internal.math.block.NumberedNames;

/**
 * A SELECT under construction. What is used more than once gets a name in a stage of its own: a
 * subquery around the table where the database can leave such names out of the result, and
 * otherwise a lateral one.
 */
final class Query {
  /** PostgreSQL allows some 1,600 columns in a subquery or a table. */
  static final int MOST_COLUMNS = 1000;

  private static final String NAME = "proxfit_v";

  final Dialect dialect;

  /** For each stage from 1: its joins, and the columns that it then makes. */
  private final Map<Integer, List<String>> joins = new HashMap<>();

  private final SortedMap<Integer, List<String>> columns = new TreeMap<>();
  private final Map<Sql, Sql> named = new HashMap<>();
  private final Set<Sql> plain = new HashSet<>();
  private final Set<Sql> finite = new HashSet<>();
  private int joined;

  Query(Dialect dialect) {
    this.dialect = dialect;
  }

  Sql column(String name) {
    return asIs(Sql.of("t.%s", dialect.name(name)));
  }

  /** An expression that costs less to repeat than a stage does, and so never gets a name. */
  Sql asIs(Sql cheap) {
    plain.add(cheap);
    return cheap;
  }

  /** A name for an expression, unless it is as short as one. */
  Sql let(Sql value) {
    return plain.contains(value) || value.text().matches("[\\w.]+|\\(-[\\w.-]+\\)")
        ? value
        : name(value);
  }

  /** A name for one that is finite or null. */
  Sql letFinite(Sql value) {
    Sql name = name(value);
    finite.add(name);
    return name;
  }

  boolean isFinite(Sql value) {
    return finite.contains(value);
  }

  private Sql name(Sql value) {
    return named.computeIfAbsent(
        value,
        fresh -> {
          Sql name = new Sql(NAME + named.size(), value.stage() + 1);
          columns
              .computeIfAbsent(name.stage(), stage -> new ArrayList<>())
              .add(value + " AS " + name);
          return name;
        });
  }

  /**
   * Joins the row of a table whose column k has this key, and gives its other columns by number.
   */
  IntFunction<Sql> join(String table, Sql key) {
    Sql alias = new Sql("proxfit_j" + joined++, key.stage());
    joins
        .computeIfAbsent(key.stage() + 1, fresh -> new ArrayList<>())
        .add("\nLEFT JOIN %s %s ON %s.k = %s".formatted(table, alias, alias, key));
    return column -> name(Sql.of("%s.c%s", alias, column));
  }

  private String joinsOf(int stage) {
    return String.join("", joins.getOrDefault(stage, List.of()));
  }

  /** With the added columns by name. */
  String select(String table, Map<String, Sql> added) {
    Optional<String> leavingOut = dialect.leavingOut().filter(word -> !named.isEmpty());
    StringBuilder text = new StringBuilder("SELECT t.*");
    leavingOut.ifPresent(
        word ->
            text.append(
                " %s (%s)"
                    .formatted(word, String.join(", ", new NumberedNames(NAME, 0, named.size())))));
    added.forEach(
        (name, value) ->
            text.append(",\n  ").append(value).append(" AS ").append(dialect.name(name)));
    return text + "\nFROM " + (leavingOut.isPresent() ? nested(table) : lateral(table));
  }

  /** DuckDB would run a lateral subquery as a join on all the columns that it reads. */
  private String nested(String table) {
    String source = table + " t";
    for (Map.Entry<Integer, List<String>> stage : columns.entrySet()) {
      String select = "(SELECT t.*,\n  " + String.join(",\n  ", stage.getValue()) + "\nFROM ";
      source = select + source + joinsOf(stage.getKey()) + "\n) t";
    }
    return source;
  }

  private String lateral(String table) {
    StringBuilder text = new StringBuilder(table + " t");
    columns.forEach(
        (stage, all) -> {
          text.append(joinsOf(stage));
          for (int from = 0; from < all.size(); from += MOST_COLUMNS) {
            String some =
                String.join(",\n  ", all.subList(from, Math.min(all.size(), from + MOST_COLUMNS)));
            text.append(
                "\nCROSS JOIN LATERAL (SELECT\n  " + some + dialect.spelling(Phrase.AFTER_STAGE));
            text.append("\n) s" + stage + "_" + from / MOST_COLUMNS);
          }
        });
    return text.toString();
  }
}
