package proxfit.internal.scoring;

import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.model.Lines;
import proxfit.internal.model.RowScorer;
import proxfit.internal.model.Scorer;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.Serialized;
import proxfit.internal.spark.SparkCells;

/** Lines of groups that are too many for the driver, and stay on the executors. */
public record GroupLines(String head, long count, JavaRDD<String> lines) implements Lines {
  /** Few enough to go to every task that scores. Tests lower it. */
  private static final String DRIVER_BYTES = "spark.proxfit.internal.groupsOnDriver";

  private static final long USUAL_DRIVER_BYTES = 16 << 20;

  static boolean fitsDriver(SparkSession spark, long bytes) {
    return bytes <= Long.parseLong(spark.conf().get(DRIVER_BYTES, "" + USUAL_DRIVER_BYTES));
  }

  /** From cached lines, which the caller may free if they have come to the driver. */
  public static Lines of(
      SparkSession spark, String head, JavaRDD<String> lines, long count, long bytes) {
    return fitsDriver(spark, bytes)
        ? new Lines.Held(head, InOrder.collect(lines))
        : new GroupLines(head, count, lines);
  }

  /** Wherever they are. */
  public static JavaRDD<String> distributed(SparkSession spark, Lines all) {
    return all instanceof GroupLines own
        ? own.lines
        : JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(List.of(new Serialized<>(((Lines.Held) all).lines())), 1)
            .flatMap(own -> own.content().iterator());
  }

  /** The driver has room for the keys. */
  public static List<String> keys(Lines all) {
    return all instanceof GroupLines own
        ? InOrder.collect(own.lines.map(GroupRecord::groupOf))
        : ((Lines.Held) all).lines().stream().map(GroupRecord::groupOf).toList();
  }

  /** A partition at a time. */
  @Override
  public Iterator<String> iterator() {
    return InOrder.byPartition(lines);
  }

  /** The rows, in any order, each with its group's line in the column {@link RowScorer#LINE}. */
  public Dataset<Row> join(Dataset<Row> rows, Schema table, Scorer whole) {
    ColumnNames names = new ColumnNames(table.names());
    Schema used = table.select(whole.keys().stream().mapToInt(names::needed).sorted().toArray());
    GroupKey key = new GroupKey(used, whole.keys(), whole.columns().missingWords(), keys(this));
    UDF1<Row, @Nullable String> keyOf = cells -> key.of(SparkCells.of(cells));
    String group = "proxfit_group";
    JavaRDD<Row> keyed = lines.map(line -> RowFactory.create(GroupRecord.groupOf(line), line));
    StructType schema =
        new StructType().add(group, DataTypes.StringType).add(RowScorer.LINE, DataTypes.StringType);
    Dataset<Row> models = rows.sparkSession().createDataFrame(keyed, schema);
    // The hint keeps the models from the driver, and brings a group's rows one after another.
    Column rowKey = functions.udf(keyOf, DataTypes.StringType).apply(Frames.struct(used.names()));
    return rows.join(models.hint("merge"), rowKey.equalTo(models.col(group)), "left").drop(group);
  }
}
