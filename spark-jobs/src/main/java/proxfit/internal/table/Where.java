package proxfit.internal.table;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.internal.columns.Cells;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.kernel.Vec;
import proxfit.internal.spark.Failures;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.Serialized;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.terms.ColumnRequest;
import proxfit.internal.text.Text;

/** Keeps the rows that meet a condition in Spark's SQL. */
public final class Where {
  /** The rows from which a text file's column is known to hold numbers. */
  private static final int SAMPLE_ROWS = 1000;

  /** A number as it is written, but not true, false or a code such as 007. */
  private static final Pattern NUMERAL = Pattern.compile("(?!0\\d)\\P{L}.*");

  private static final String WHOLE_ROW = "proxfit's row";

  private Where() {}

  /** Spark pushes the condition down to a source of its own. */
  public static Table of(SparkSession spark, Table table, String condition) {
    if (table.frame().isEmpty()) {
      Dataset<Row> typed = typed(spark, table, condition);
      // A word that is compared with a number is then an error in Spark 3.5 too.
      JavaRDD<Row> rows =
          TableReader.planned(
                  spark,
                  Map.of("spark.sql.ansi.enabled", "true"),
                  () -> filtered(typed, condition).select(Frames.exactly(WHOLE_ROW)).javaRDD())
              .map(row -> row.getStruct(0));
      return new Table(table.schema(), rows, table.format(), table.notes());
    }
    Table kept = TableReader.of(filtered(table.frame().get(), condition), table.format());
    return new Table(table.schema(), kept.planner(), table.format(), table.notes(), kept.frame());
  }

  private static Dataset<Row> filtered(Dataset<Row> frame, String condition) {
    try {
      return frame.filter(condition);
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      throw new InvalidSettingsException("--where cannot be used: " + Failures.reason(e));
    }
  }

  /**
   * Each row, beside those of its cells that the condition may name. Spark would compare the text
   * 30.5 with 30 as a whole number, so a column of numbers is parsed first.
   */
  private static Dataset<Row> typed(SparkSession spark, Table table, String condition) {
    String named = Text.folded(condition.replace("``", "`"));
    StructField[] fields = table.schema().fields();
    int[] used = Vec.indicesWhere(fields.length, j -> mentions(named, fields[j].name()));
    List<Row> sample =
        table.rows().map(Serialized::new).take(SAMPLE_ROWS).stream()
            .map(Serialized::content)
            .toList();
    StructType schema = new StructType();
    Map<Integer, Cells> numeric = new HashMap<>();
    for (int j : used) {
      if (fields[j].dataType().equals(DataTypes.StringType)) {
        Cells cells = new Cells(table.columns(), j, ColumnRequest.MISSING_WORDS);
        if (sample.stream()
            .map(row -> cells.value(SparkCells.of(row)))
            .filter(Objects::nonNull)
            .allMatch(value -> isNumeral(cells, value))) {
          cells.requireClearNumbers();
          numeric.put(j, cells);
        }
      }
      schema =
          schema.add(
              fields[j].name(),
              numeric.containsKey(j) ? DataTypes.DoubleType : fields[j].dataType());
    }
    JavaRDD<Row> rows =
        table
            .rows()
            .map(
                row -> {
                  Object[] cells = new Object[used.length + 1];
                  for (int c = 0; c < used.length; c++) {
                    Cells numbers = numeric.get(used[c]);
                    cells[c] = numbers == null ? trimmed(row.get(used[c])) : number(numbers, row);
                  }
                  cells[used.length] = row;
                  return RowFactory.create(cells);
                });
    return spark.createDataFrame(rows, schema.add(WHOLE_ROW, table.schema()));
  }

  private static boolean mentions(String folded, String name) {
    String word = "(?<!\\w)" + Pattern.quote(Text.folded(name)) + "(?!\\w)";
    return !name.isEmpty() && Pattern.compile(word).matcher(folded).find();
  }

  private static boolean isNumeral(Cells cells, Object value) {
    return !Double.isNaN(cells.number(value)) && NUMERAL.matcher(value.toString()).matches();
  }

  private static @Nullable Object trimmed(@Nullable Object cell) {
    return cell instanceof String text
        ? (Text.trim(text).isEmpty() ? null : Text.trim(text))
        : cell;
  }

  private static @Nullable Double number(Cells cells, Row row) {
    double number = cells.requireNumber(SparkCells.of(row));
    return Double.isNaN(number) ? null : number;
  }
}
