package proxfit.internal.spark;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.rounds.task.Partitions;

/** A DataFrame of (row id, column id, value), read as indicators of the ids. */
public final class Triples {
  private final JavaRDD<InternalRow> rows;
  private final boolean[] whole;
  private final boolean weighted;
  private final List<List<Object>> ids;

  /** Reads the table once, for its ids. */
  public Triples(
      Dataset<?> dataset,
      String rowCol,
      String columnCol,
      String labelCol,
      Optional<String> weightCol) {
    Stream<Column> columns =
        Stream.concat(
            Stream.of(
                id(dataset, rowCol), id(dataset, columnCol), Frames.number(dataset, labelCol)),
            weightCol.stream().map(name -> Frames.number(dataset, name)));
    Dataset<Row> selected = dataset.select(columns.toArray(Column[]::new));
    rows = selected.queryExecution().toRdd().toJavaRDD();
    weighted = weightCol.isPresent();
    boolean wholeRows = selected.schema().fields()[0].dataType().equals(DataTypes.LongType);
    boolean wholeColumns = selected.schema().fields()[1].dataType().equals(DataTypes.LongType);
    whole = new boolean[] {wholeRows, wholeColumns};
    ids = Lists.map(distinct(rows, whole, weighted), found -> found.stream().sorted().toList());
  }

  /**
   * An id as a long if its type is whole, and otherwise as text. So 2, 2.0 and "2" are one id as
   * text.
   */
  public static Column id(Dataset<?> dataset, String name) {
    DataType type = Frames.type(dataset, name);
    Column column = Frames.column(dataset, name);
    if (type.simpleString().matches("(tiny|small|big)?int")) {
      return column.cast(DataTypes.LongType);
    }
    return type instanceof NumericType
        ? functions.regexp_replace(column.cast(DataTypes.StringType), "\\.0+$", "")
        : type.equals(DataTypes.BinaryType)
            ? functions.hex(column)
            : column.cast(DataTypes.StringType);
  }

  private static Object key(InternalRow row, int side, boolean[] whole) {
    if (row.isNullAt(side)) {
      throw new UnusableDataException(
          "An entry's id of its " + (side == 0 ? "row" : "column") + " is null.");
    }
    return whole[side] ? (Object) row.getLong(side) : row.getUTF8String(side).toString();
  }

  private static double weight(InternalRow row, boolean weighted) {
    return weighted ? TrainingFrame.number(row, 3, "weight") : 1;
  }

  private static List<Set<Object>> distinct(
      JavaRDD<InternalRow> rows, boolean[] whole, boolean weighted) {
    FlatMapFunction<Iterator<InternalRow>, List<Set<Object>>> collect =
        own -> {
          List<Set<Object>> found = List.of(new HashSet<>(), new HashSet<>());
          own.forEachRemaining(
              row -> {
                for (int side = 0; side < 2 && BlockPacker.counts(weight(row, weighted)); side++) {
                  found.get(side).add(key(row, side, whole));
                }
              });
          return List.of(found).iterator();
        };
    return InOrder.reduce(
            "collecting the ids",
            rows.mapPartitions(collect),
            (first, second) -> {
              IntStream.range(0, 2).forEach(side -> first.get(side).addAll(second.get(side)));
              return first;
            })
        .filter(found -> !found.get(0).isEmpty())
        .orElseThrow(BlockPacker::nothingToFit);
  }

  /** The ids of rows (0) or of columns (1), as text. */
  public List<String> ids(int side) {
    return Lists.map(ids.get(side), Object::toString);
  }

  /**
   * Runs the work on cached blocks, whose columns are the ids of rows and then those of columns.
   */
  public <T> T using(FitPlan plan, Function<Partitions, T> work) {
    List<Map<Object, Integer>> positions = List.of(new HashMap<>(), new HashMap<>());
    for (int side = 0, next = 0; side < 2; side++) {
      for (Object id : ids.get(side)) {
        positions.get(side).put(id, next++);
      }
    }
    Broadcast<Serialized<List<Map<Object, Integer>>>> shared =
        JavaSparkContext.fromSparkContext(rows.context()).broadcast(new Serialized<>(positions));
    try {
      Layout layout = plan.layout();
      return SparkPartitions.using(
          blocks(rows, shared, whole, weighted).mapPartitions(layout::arrange), work);
    } finally {
      Jobs.release(rows.context(), shared::destroy);
    }
  }

  private static JavaRDD<Block> blocks(
      JavaRDD<InternalRow> rows,
      Broadcast<Serialized<List<Map<Object, Integer>>>> shared,
      boolean[] whole,
      boolean weighted) {
    return rows.mapPartitions(
        own ->
            new BlockPacker<InternalRow>(own) {
              private final List<Map<Object, Integer>> positions = shared.value().content();
              private final int[] indices = new int[2];
              private final RowView view =
                  new RowView().sparse(indices, 0, new double[] {1, 1}, 0, 2);

              @Override
              protected void pack(InternalRow row) {
                double weight = weight(row, weighted);
                if (!counts(weight)) {
                  return;
                }
                for (int side = 0; side < 2; side++) {
                  Integer position = positions.get(side).get(key(row, side, whole));
                  if (position == null) {
                    throw new UnusableDataException(
                        "The table gave other ids when it was read again, so it changes or is"
                            + " random; fit a stored copy.");
                  }
                  indices[side] = position;
                }
                builder(positions.get(0).size() + positions.get(1).size())
                    .add(view, TrainingFrame.number(row, 2, "label"), weight, 0);
              }
            });
  }
}
