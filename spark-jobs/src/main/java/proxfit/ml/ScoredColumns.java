package proxfit.ml;

import java.util.Arrays;
import java.util.List;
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
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.Additions;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.model.RowScorer;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.scoring.GroupLines;
import proxfit.internal.scoring.JoinedEffects;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkCells;

/**
 * The columns that a model adds through its {@link RowScorer}. They are null in a row whose group
 * has no model.
 */
final class ScoredColumns {
  static final StructType RESULT =
      new StructType()
          .add("scores", SQLDataTypes.VectorType())
          .add("known", DataTypes.BooleanType)
          .add("added", DataTypes.createArrayType(DataTypes.DoubleType));

  private ScoredColumns() {}

  /** The stage takes a row's scores for its features. */
  static Dataset<Row> add(
      StoredModel model, PredictionModel<?, ?> ofScores, Dataset<?> dataset, Additions additions) {
    Dataset<Row> rows = dataset.toDF();
    List<String> keys = model.scorer().keys();
    if (model.groups().orElse(null) instanceof GroupLines many) {
      rows = many.join(rows, SparkCells.schema(rows.schema(), Wording.PARAMS), model.scorer());
      keys = List.of(RowScorer.LINE);
    }
    if (model.effects().isPresent()) {
      rows = JoinedEffects.join(model, rows, SparkCells.schema(rows.schema(), Wording.PARAMS));
    }
    Schema used =
        RawColumns.inputs(
            rows.schema(), model.columns(), Lists.concat(keys, additions.inputs(model.columns())));
    RowScorer scorer = new RowScorer(model, used, additions);
    UDF1<Row, @Nullable Row> score =
        row -> {
          RowScorer.Scored scored = scorer.score(SparkCells.of(row));
          return scored.fate() == RowScorer.Fate.INCOMPLETE
              ? null
              : result(scored.scores(), scored.fate() == RowScorer.Fate.SCORED, scored.added());
        };
    String name = Uid.random("scored");
    Column result = Frames.exactly(name);
    Dataset<Row> scoredRows =
        RawColumns.with(rows, used, model.columns(), name, functions.udf(score, RESULT));
    rows =
        from(
            scoredRows.drop(RowScorer.LINE, FactorEffects.JOINED),
            name,
            ofScores,
            names(additions, model.scorer(), ofScores));
    if (!ofScores.getPredictionCol().isEmpty()) {
      Column decoded =
          RawColumns.decoded(model.columns().target(), Frames.exactly(ofScores.getPredictionCol()));
      rows = rows.withColumn(ofScores.getPredictionCol(), decoded);
    }
    Stream<String> outputs = Arrays.stream(rows.columns()).skip(dataset.columns().length + 1L);
    for (String added : outputs.filter(own -> scorer.hasGroups()).toList()) {
      rows =
          rows.withColumn(added, functions.when(result.getField("known"), Frames.exactly(added)));
    }
    return rows.drop(name);
  }

  static Row result(double[] scores, boolean known, double[] added) {
    return RowFactory.create(
        Vectors.dense(scores),
        known,
        Arrays.stream(added)
            .mapToObj(value -> Double.isNaN(value) ? null : value)
            .toArray(Double[]::new));
  }

  /** In a pipeline that the command line saved, they go by its final prediction. */
  static List<String> names(Additions additions, Scorer model, PredictionModel<?, ?> stage) {
    return additions.columns(
        model,
        stage.getPredictionCol().isEmpty()
                || stage.getPredictionCol().equals(ModelFolder.PREDICTION)
            ? "prediction"
            : stage.getPredictionCol());
  }

  /** Adds what follows from the column of those results. */
  static Dataset<Row> from(
      Dataset<Row> scored, String name, PredictionModel<?, ?> ofScores, List<String> added) {
    Dataset<Row> rows =
        scored.withColumn(ofScores.getFeaturesCol(), Frames.exactly(name).getField("scores"));
    for (int k = 0; k < added.size(); k++) {
      Column result = Frames.exactly(name);
      rows =
          rows.withColumn(
              added.get(k),
              functions.when(result.getField("known"), result.getField("added").getItem(k)));
    }
    return ofScores.transform(rows).drop(ofScores.getFeaturesCol());
  }
}
