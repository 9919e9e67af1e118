package proxfit.ml;

import java.util.List;
import org.apache.spark.ml.PredictorParams;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.math.block.RowView;
import proxfit.internal.scoring.Intervals;
import proxfit.internal.scoring.Scorer;
import proxfit.internal.spark.Frames;

/** Adds the ends of an interval to the rows of a dataset. */
final class IntervalColumns {
  private static final DataType PAIR = DataTypes.createArrayType(DataTypes.DoubleType, false);

  private IntervalColumns() {}

  static <M extends ProxParams & ColumnParams & PredictorParams> Dataset<Row> add(
      M model, ModelState state, Dataset<?> dataset, double level) {
    Scorer scorer = state.scorer();
    Intervals intervals =
        Intervals.of(scorer, scorer.preparation(), state.extras().covariance(), level, "inference");

    String pair = Uid.random("interval");
    UDF2<Vector, Double, double[]> ofVector =
        (features, offset) ->
            intervals.around(
                Frames.view(Scorer.present(features), new RowView()),
                scorer.scores(features, offset == null ? Double.NaN : offset)[0]);
    Dataset<Row> both =
        state
            .preparation(model)
            .map(
                raw ->
                    RawColumns.withEncoded(
                        dataset,
                        raw,
                        pair,
                        PAIR,
                        row ->
                            intervals.around(
                                row,
                                scorer.scores(row.features(), scorer.features(), row.offset())[0])))
            .orElseGet(
                () ->
                    dataset.withColumn(
                        pair,
                        functions
                            .udf(ofVector, PAIR)
                            .apply(
                                Frames.column(dataset, model.getFeaturesCol()),
                                Training.column(model, model.offsetCol())
                                    .map(name -> Frames.number(dataset, name))
                                    .orElse(functions.lit(0.0)))));
    return both.withColumn(Intervals.COLUMNS.get(0), Frames.exactly(pair).getItem(0))
        .withColumn(Intervals.COLUMNS.get(1), Frames.exactly(pair).getItem(1))
        .drop(pair);
  }

  static void requireRoom(Dataset<?> dataset) {
    ColumnNames names = new ColumnNames(List.of(dataset.columns()));
    if (Intervals.COLUMNS.stream().anyMatch(name -> names.find(name).isPresent())) {
      throw new InvalidSettingsException(
          "The data already has a column lower or upper; rename it first.");
    }
  }
}
