package proxfit.ml;

import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;

/**
 * The params with which the regressor and the classifier take a table's raw columns, as the command
 * line does.
 */
public interface ColumnParams extends Params {

  default StringArrayParam featuresCols() {
    return new StringArrayParam(
        this,
        "featuresCols",
        "the raw feature columns, in place of featuresCol; text is a category");
  }

  default String[] getFeaturesCols() {
    return getOrDefault(featuresCols());
  }

  default StringArrayParam categoricalCols() {
    return new StringArrayParam(
        this,
        "categoricalCols",
        "those of featuresCols that are categories, though they look like numbers or ids");
  }

  default String[] getCategoricalCols() {
    return getOrDefault(categoricalCols());
  }

  default StringArrayParam hashCols() {
    return new StringArrayParam(
        this,
        "hashCols",
        "those of featuresCols whose levels are hashed, each as name or name:terms");
  }

  default String[] getHashCols() {
    return getOrDefault(hashCols());
  }

  default Param<String> missing() {
    return new Param<>(
        this,
        "missing",
        "error, drop, mean or level: for a missing, NaN or infinite cell of featuresCols");
  }

  default String getMissing() {
    return getOrDefault(missing());
  }

  default StringArrayParam missingWords() {
    return new StringArrayParam(
        this,
        "missingWords",
        "the text that stands for a missing cell; if unset, NA, N/A, NaN, null and ?");
  }

  default String[] getMissingWords() {
    return getOrDefault(missingWords());
  }
}
