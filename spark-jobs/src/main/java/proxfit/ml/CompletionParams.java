package proxfit.ml;

import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;

/** The params of {@link ProxMatrixCompletion} and its model, beside those of every fit. */
public interface CompletionParams extends ProxParams {
  default Param<String> rowCol() {
    return new Param<>(this, "rowCol", "the column of the entries' row ids, of any type");
  }

  default String getRowCol() {
    return getOrDefault(rowCol());
  }

  default Param<String> columnCol() {
    return new Param<>(this, "columnCol", "the column of the entries' column ids, of any type");
  }

  default String getColumnCol() {
    return getOrDefault(columnCol());
  }

  default Param<String> labelCol() {
    return new Param<>(this, "labelCol", "the column of the entries' values");
  }

  default String getLabelCol() {
    return getOrDefault(labelCol());
  }

  default Param<String> predictionCol() {
    return new Param<>(this, "predictionCol", "the column that a model adds");
  }

  default String getPredictionCol() {
    return getOrDefault(predictionCol());
  }

  default IntParam rank() {
    return new IntParam(this, "rank", "the number of factors");
  }

  default int getRank() {
    return (Integer) getOrDefault(rank());
  }

  default Param<String> coldStartStrategy() {
    return new Param<>(
        this,
        "coldStartStrategy",
        "for an id that the fit never saw: mean takes the mean factors of its kind, nan predicts"
            + " NaN, and drop leaves the entry out");
  }

  default String getColdStartStrategy() {
    return getOrDefault(coldStartStrategy());
  }
}
