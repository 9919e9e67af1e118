package proxfit.ml;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.text.Faults;

/** What the estimator of a matrix and its model share. */
final class Completions {
  private Completions() {}

  static void setDefaults(CompletionParams params) {
    Training.setDefaults(params);
    params.setDefault(params.rowCol(), "row");
    params.setDefault(params.columnCol(), "column");
    params.setDefault(params.labelCol(), "label");
    params.setDefault(params.predictionCol(), "prediction");
    params.setDefault(params.rank(), 10);
    params.setDefault(params.coldStartStrategy(), "mean");
  }

  static StructType withPrediction(CompletionParams params, StructType schema) {
    if (!List.of("mean", "nan", "drop").contains(params.getColdStartStrategy())) {
      throw Faults.invalid(
          "coldStartStrategy must be one of mean, nan, drop, but is '%s'.",
          params.getColdStartStrategy());
    }
    if (Arrays.stream(schema.fieldNames()).anyMatch(params.getPredictionCol()::equalsIgnoreCase)) {
      throw Faults.invalid(
          "The data already has a column '%s'; set predictionCol to another name.",
          params.getPredictionCol());
    }
    return schema.add(params.getPredictionCol(), DataTypes.DoubleType);
  }
}
