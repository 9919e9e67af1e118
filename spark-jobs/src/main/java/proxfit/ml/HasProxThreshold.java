package proxfit.ml;

import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Params;

/** The decision threshold of a classifier with one score. */
public interface HasProxThreshold extends Params {
  default DoubleParam threshold() {
    return new DoubleParam(
        this,
        "threshold",
        "class 1 is predicted above this probability; for a hinge loss, above this score, or above"
            + " 0 if it is unset");
  }

  default double getThreshold() {
    return (Double) getOrDefault(threshold());
  }
}
