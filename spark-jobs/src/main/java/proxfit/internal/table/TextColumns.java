package proxfit.internal.table;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.design.columns.CellKinds;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.DateOrder;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.Jobs;
import proxfit.internal.spark.Serialized;

/** Finds out what a table's text columns hold, from no more rows than that takes. */
public final class TextColumns {
  /** Most columns show their kind within so many rows. */
  private static final int SAMPLE_ROWS = 1000;

  private TextColumns() {}

  /**
   * The same table, with a mark on each of these columns whose dates show whether the day comes
   * first.
   */
  public static Table withDateOrders(Table table, List<String> columns, List<String> missingWords) {
    if (columns.isEmpty()) {
      return table;
    }
    Schema schema = table.columns();
    IntPredicate lacksOrder = j -> DateOrder.of(schema.fields().get(j)).isEmpty();
    int[] open = Arrays.stream(schema.textsAmong(columns)).filter(lacksOrder).toArray();
    return withOrders(table, open, kinds(table, open, missingWords, CellKinds::settlesOrder));
  }

  static Table withOrders(Table table, int[] columns, List<CellKinds> kinds) {
    StructField[] fields = table.schema().fields().clone();
    for (int c = 0; c < columns.length; c++) {
      int j = columns[c];
      kinds
          .get(c)
          .order()
          .filter(order -> !fields[j].metadata().contains(Marks.DATE_ORDER))
          .ifPresent(order -> fields[j] = Table.marked(fields[j], Marks.DATE_ORDER, order.name()));
    }
    return table.with(new StructType(fields));
  }

  interface Enough extends Predicate<CellKinds>, Serializable {}

  /**
   * From the first rows if they are enough, and otherwise from each partition's rows until those
   * are.
   */
  static List<CellKinds> kinds(
      Table table, int[] columns, List<String> missingWords, Enough enough) {
    if (columns.length == 0) {
      return List.of();
    }
    Schema schema = table.columns();
    List<Cells> cells =
        Arrays.stream(columns).mapToObj(j -> new Cells(schema, j, missingWords)).toList();
    Function<Dataset<Row>, JavaRDD<Object[]>> ofFrame =
        frame ->
            TableReader.of(
                    frame.select(
                        Arrays.stream(columns)
                            .mapToObj(j -> Frames.exactly(schema.fields().get(j).name()))
                            .toArray(Column[]::new)),
                    table.format())
                .rows()
                .map(row -> IntStream.range(0, row.size()).mapToObj(row::get).toArray());
    Supplier<JavaRDD<Object[]>> ofRows =
        () -> table.rows().map(row -> Arrays.stream(columns).mapToObj(row::get).toArray());
    JavaRDD<Object[]> rows = table.frame().map(ofFrame).orElseGet(ofRows);
    List<Serialized<Object[]>> sample =
        Jobs.described(
            rows.context(),
            "looking at the first rows",
            () -> rows.map(Serialized::new).take(SAMPLE_ROWS));
    List<CellKinds> first =
        kinds(Blocks.map(sample.iterator(), Serialized::content), cells, any -> false);
    return sample.size() < SAMPLE_ROWS || first.stream().allMatch(enough)
        ? first
        : InOrder.reduce(
                "looking at the text",
                rows.mapPartitions(own -> List.of(kinds(own, cells, enough)).iterator()),
                (one, other) -> Lists.generate(one.size(), c -> one.get(c).merge(other.get(c))))
            .orElse(first);
  }

  private static List<CellKinds> kinds(Iterator<Object[]> rows, List<Cells> cells, Enough enough) {
    List<CellKinds> kinds = Lists.map(cells, CellKinds::new);
    for (long read = 0;
        rows.hasNext() && (read % SAMPLE_ROWS != 0 || !kinds.stream().allMatch(enough));
        read++) {
      Object[] row = rows.next();
      for (int c = 0; c < row.length; c++) {
        kinds.get(c).add(row[c]);
      }
    }
    return kinds;
  }
}
