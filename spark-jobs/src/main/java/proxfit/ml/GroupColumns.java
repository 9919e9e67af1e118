package proxfit.ml;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.groups.Groups;
import proxfit.internal.groups.Joined;
import proxfit.internal.groups.RowScorer;
import proxfit.internal.scoring.Intervals;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkCells;

/**
 * The columns that a model for each group adds. They are null in a row whose group has no model.
 */
final class GroupColumns {
  private static final StructType RESULT =
      new StructType()
          .add("scores", SQLDataTypes.VectorType())
          .add("known", DataTypes.BooleanType)
          .add("lower", DataTypes.DoubleType)
          .add("upper", DataTypes.DoubleType);

  private GroupColumns() {}

  /**
   * The copy of the model takes a row's scores for its features. As for a single model, a row that
   * is dropped is left out.
   */
  static Dataset<Row> add(
      Groups groups,
      PredictionModel<?, ?> ofScores,
      Dataset<?> dataset,
      Missing missing,
      @Nullable Double level) {
    Schema all = SparkCells.schema(dataset.schema(), Wording.PARAMS);
    Schema used =
        all.select(
            IntStream.concat(
                    groups.preparation().inputColumns(all).stream().mapToInt(all.names()::indexOf),
                    IntStream.of(new ColumnNames(all.names()).needed(groups.column())))
                .distinct()
                .toArray());
    Joined joined = Joined.of(groups, dataset.toDF(), used, missing, level);
    RowScorer scorer = joined.scorer();
    UDF1<Row, @Nullable Row> score =
        row -> {
          RowScorer.Scored scored = scorer.score(row);
          double[] ends = Arrays.copyOf(scored.ends(), 2);
          return scored.fate() == RowScorer.Fate.INCOMPLETE
              ? null
              : RowFactory.create(
                  Vectors.dense(scored.scores()),
                  scored.fate() == RowScorer.Fate.SCORED,
                  ends[0],
                  ends[1]);
        };
    String name = Uid.random("scored");
    Column result = Frames.exactly(name);
    Column cells =
        functions.struct(
            Stream.concat(used.names().stream(), joined.extra().stream())
                .map(Frames::exactly)
                .toArray(Column[]::new));
    Dataset<Row> rows =
        joined
            .rows()
            .withColumn(name, functions.udf(score, RESULT).apply(cells))
            .drop(joined.extra().toArray(String[]::new));
    rows = missing == Missing.ERROR ? rows : rows.where(result.isNotNull());
    for (String end : level == null ? List.<String>of() : Intervals.COLUMNS) {
      rows = rows.withColumn(end, result.getField(end));
    }
    String scores = ofScores.getFeaturesCol();
    rows =
        RawColumns.decoded(
            groups.preparation().target(),
            ofScores.transform(rows.withColumn(scores, result.getField("scores"))).drop(scores),
            ofScores.getPredictionCol());
    for (String added : Arrays.stream(rows.columns()).skip(all.names().size() + 1L).toList()) {
      rows =
          rows.withColumn(added, functions.when(result.getField("known"), Frames.exactly(added)));
    }
    return rows.drop(name);
  }
}
