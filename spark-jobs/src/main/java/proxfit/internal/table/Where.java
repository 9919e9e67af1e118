package proxfit.internal.table;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.CellKinds;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.DateOrder;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Times;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.io.TypedText;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.spark.Failures;
import proxfit.internal.spark.Frames;
import proxfit.internal.text.Text;

/**
 * Keeps the rows that meet a condition in Spark's SQL. A text file's columns are compared as a
 * typed table's would be.
 */
public final class Where {
  private static final String WHOLE_ROW = "proxfit's row";
  private static final Pattern QUOTED = Pattern.compile("(['\"])([^'\"]*)\\1");

  private static final Pattern PLAIN_DATE = Pattern.compile("['\"]\\d{4}-\\d");

  private Where() {}

  /** Spark pushes the condition down to a source of its own. */
  public static Table of(
      SparkSession spark, Table table, String condition, List<String> missingWords) {
    return table
        .frame()
        .map(
            frame ->
                TableReader.of(filtered(frame, condition), table.format())
                    .with(table.schema())
                    .noting(table.notes()))
        .orElseGet(() -> ofText(spark, table, condition, missingWords));
  }

  private static Dataset<Row> filtered(Dataset<Row> frame, String condition) {
    try {
      return frame.filter(condition);
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      throw unusable(e);
    }
  }

  private static InvalidSettingsException unusable(Exception cause) {
    return new InvalidSettingsException("--where cannot be used: " + Failures.reason(cause));
  }

  private static Table ofText(
      SparkSession spark, Table given, String condition, List<String> missingWords) {
    String named = Text.folded(condition.replace("``", "`"));
    StructField[] fields = given.schema().fields();
    int[] used = Vec.indicesWhere(fields.length, j -> mentions(named, fields[j].name()));
    IntPredicate isUntyped = j -> isText(fields[j]) && !fields[j].metadata().contains(Marks.TYPE);
    int[] unknown = Arrays.stream(used).filter(isUntyped).toArray();
    List<CellKinds> kinds = TextColumns.kinds(given, unknown, missingWords, CellKinds::settlesType);
    Table table = TextColumns.withOrders(given, unknown, kinds);
    Schema schema = table.columns();
    Map<Integer, TypedText> texts = new HashMap<>();
    Map<String, String> strays = new TreeMap<>();
    for (int j : Arrays.stream(used).filter(own -> isText(fields[own])).toArray()) {
      int place = Arrays.binarySearch(unknown, j);
      CellKinds.Type type =
          place < 0
              ? CellKinds.Type.valueOf(fields[j].metadata().getString(Marks.TYPE))
              : kinds.get(place).type();
      Cells cells = new Cells(schema, j, missingWords);
      if (type.isNumber()) {
        cells.requireClearNumbers();
      }
      if (place >= 0) {
        Optional<String> unread =
            kinds.get(place).unreadDate().filter(date -> PLAIN_DATE.matcher(condition).find());
        if (unread.isPresent()) {
          throw new UnusableDataException(
              "The column %s has %s, which --where cannot compare with a date; write its dates in digits, with a year of four."
                  .formatted(cells.quotedName(), Text.quote(unread.get())));
        }
        kinds.get(place).strayWord().ifPresent(word -> strays.put(cells.quotedName(), word));
      }
      texts.put(j, new TypedText(cells, type, DateOrder.of(schema.fields().get(j)).orElse(null)));
    }
    Dataset<Row> kept =
        filtered(typed(spark, table, used, texts), withPlainDates(condition, texts.values()));
    JavaRDD<Row> rows;
    try {
      // A word that is compared with a number is then an error in Spark 3.5 too.
      Supplier<JavaRDD<Row>> planning = kept.select(Frames.exactly(WHOLE_ROW))::javaRDD;
      rows = TableReader.planned(spark, Map.of("spark.sql.ansi.enabled", "true"), planning);
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      throw unusable(e);
    }
    JavaRDD<Row> checked = rows.mapPartitions(own -> unpacked(own, strays));
    return new Table(table.schema(), checked, table.format(), table.notes());
  }

  private static boolean isText(StructField field) {
    return field.dataType().equals(DataTypes.StringType);
  }

  /** A date in the condition may be written as the file writes its own. */
  private static String withPlainDates(String condition, Collection<TypedText> columns) {
    Stream<TypedText> dates = columns.stream().filter(column -> column.type().isDate());
    Function<TypedText, String> rewrite =
        column ->
            QUOTED
                .matcher(condition)
                .replaceAll(
                    quoted ->
                        Matcher.quoteReplacement(
                            Times.readings(quoted.group(2)).isEmpty()
                                    || quoted.group(2).matches("\\d{4}-.*")
                                ? quoted.group()
                                : "'"
                                    + new TypedText(
                                            column.cells(), CellKinds.Type.TIME, column.order())
                                        .plain(quoted.group(2))
                                    + "'"));
    return dates.findFirst().map(rewrite).orElse(condition);
  }

  /** Each row, beside those of its cells that the condition may name. */
  private static Dataset<Row> typed(
      SparkSession spark, Table table, int[] used, Map<Integer, TypedText> texts) {
    StructField[] fields = table.schema().fields();
    org.apache.spark.api.java.function.Function<Row, Row> typed =
        row -> {
          @Nullable Object[] cells = new Object[used.length + 1];
          for (int c = 0; c < used.length; c++) {
            TypedText text = texts.get(used[c]);
            cells[c] = text == null ? row.get(used[c]) : text.plain(row.get(used[c]));
          }
          cells[used.length] = row;
          return RowFactory.create(cells);
        };
    JavaRDD<Row> rows = table.rows().map(typed);
    IntFunction<Column> column =
        j ->
            texts.containsKey(j)
                ? requireNonNull(texts.get(j)).cast(fields[j].name())
                : Frames.exactly(fields[j].name());
    Stream<Column> columns = Arrays.stream(used).mapToObj(column);
    StructType schema =
        new StructType(Arrays.stream(used).mapToObj(j -> fields[j]).toArray(StructField[]::new))
            .add(WHOLE_ROW, table.schema());
    Stream<Column> all = Stream.concat(columns, Stream.of(Frames.exactly(WHOLE_ROW)));
    return spark.createDataFrame(rows, schema).select(all.toArray(Column[]::new));
  }

  private static boolean mentions(String folded, String name) {
    String word = "(?<!\\w)" + Pattern.quote(Text.folded(name)) + "(?!\\w)";
    return !name.isEmpty() && Pattern.compile(word).matcher(folded).find();
  }

  /** Names the column, if Spark trips over one of these words among numbers. */
  private static Iterator<Row> unpacked(Iterator<Row> rows, Map<String, String> strays) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        try {
          return rows.hasNext();
        } catch (NumberFormatException | java.time.DateTimeException e) {
          throw new UnusableDataException(
              strays.entrySet().stream()
                  .findFirst()
                  .map(
                      stray ->
                          "The column %s should hold numbers, but has %s; if that means missing, give it to --na."
                              .formatted(stray.getKey(), Text.quote(stray.getValue())))
                  .orElse("--where compares text with a number or a date: " + Failures.reason(e)));
        }
      }

      @Override
      public Row next() {
        return rows.next().getStruct(0);
      }
    };
  }
}
