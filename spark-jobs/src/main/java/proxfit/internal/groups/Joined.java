package proxfit.internal.groups;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.scoring.GroupRecord;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.InOrder;

/**
 * A table whose rows can find their groups' models: in a map if those are few, and otherwise in a
 * further column.
 *
 * @param extra the name of that column, or none
 */
public record Joined(Dataset<Row> rows, List<String> extra, RowScorer scorer) {
  private static final String GROUP = "proxfit_group";
  private static final String LINE = "proxfit_group_model";

  /** The scorer takes rows of the schema's columns and then the extra one. */
  public static Joined of(
      Groups groups, Dataset<Row> rows, Schema schema, Missing missing, @Nullable Double level) {
    if (groups.lines().onDriver()) {
      return new Joined(rows, List.of(), inMap(groups, schema, missing, level));
    }
    Cells column = RowScorer.column(groups.common(), schema);
    JavaRDD<String> numerals =
        groups
            .lines()
            .distributed()
            .map(GroupRecord::groupOf)
            .filter(name -> Levels.valueOf(name).isPresent());
    // The tasks need the names only if some are not written as their values are.
    Levels spelt =
        numerals.filter(name -> !Levels.valueOf(name).orElseThrow().equals(name)).isEmpty()
            ? null
            : new Levels(InOrder.collect(numerals));
    UDF1<@Nullable Object, @Nullable String> levelOf =
        cell -> {
          Object value = column.valueOf(cell);
          return value == null
              ? null
              : (spelt == null ? Levels.valueOf(Cells.level(value)) : spelt.find(value))
                  .orElse(Cells.level(value));
        };
    Dataset<Row> models =
        rows.sparkSession()
            .createDataFrame(
                groups
                    .lines()
                    .distributed()
                    .map(line -> RowFactory.create(GroupRecord.groupOf(line), line)),
                new StructType().add(GROUP, DataTypes.StringType).add(LINE, DataTypes.StringType));
    Column group =
        functions
            .udf(levelOf, DataTypes.StringType)
            .apply(Frames.exactly(schema.names().get(column.position())));
    // The hint keeps the models from the driver, and brings a group's rows one after another.
    return new Joined(
        rows.join(models.hint("merge"), group.equalTo(models.col(GROUP)), "left").drop(GROUP),
        List.of(LINE),
        new RowScorer(groups.common(), missing, schema, Map.of(), level));
  }

  static RowScorer inMap(Groups groups, Schema schema, Missing missing, @Nullable Double level) {
    Map<String, String> lines = new HashMap<>();
    groups.lines().lines().forEachRemaining(line -> lines.put(GroupRecord.groupOf(line), line));
    return new RowScorer(groups.common(), missing, schema, lines, level);
  }
}
