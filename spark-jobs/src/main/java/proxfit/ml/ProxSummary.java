package proxfit.ml;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.Supplier;
import org.apache.spark.ml.linalg.Matrices;
import org.apache.spark.ml.linalg.Matrix;
import org.jspecify.annotations.Nullable;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.report.FitText;

/**
 * How well a model predicts some rows. A metric that does not suit the loss, or is undefined for
 * the rows, throws.
 */
public sealed class ProxSummary permits ProxTrainingSummary {
  private final Supplier<Metrics> measure;
  private final List<String> classes;
  private @Nullable Metrics measured;

  ProxSummary(Supplier<Metrics> measure, List<String> classes) {
    this.measure = measure;
    this.classes = classes;
  }

  final synchronized Metrics measured() {
    measured = measured == null ? measure.get() : measured;
    return measured;
  }

  final List<String> classNames() {
    return classes;
  }

  /** Every metric that there is, by its name in summary.json. */
  public final Map<String, Double> metrics() {
    return measured().values();
  }

  private double metric(String name) {
    Double value = metrics().get(name);
    if (value == null) {
      throw new NoSuchElementException(
          "There is no %s for this loss and these rows, but there are %s."
              .formatted(name, String.join(", ", metrics().keySet())));
    }
    return value;
  }

  /** The rows with a weight above zero. */
  public final long numInstances() {
    return measured().rows();
  }

  /** Twice the weighted sum of the losses, for a loss that is a likelihood. */
  public final double deviance() {
    return metric("deviance");
  }

  public final double rootMeanSquaredError() {
    return metric("rmse");
  }

  public final double meanAbsoluteError() {
    return metric("mae");
  }

  public final double r2() {
    return metric("r2");
  }

  public final double pinballLoss() {
    return metric("pinballLoss");
  }

  public final double accuracy() {
    return metric("accuracy");
  }

  public final double logLoss() {
    return metric("logLoss");
  }

  public final double areaUnderROC() {
    return metric("auc");
  }

  /** Weights, with a row for each true class and a column for each predicted one. */
  public final Matrix confusionMatrix() {
    int count = classes.size();
    if (count == 0) {
      throw new NoSuchElementException("A regression has no confusion matrix.");
    }
    double[] cells =
        Arrays.stream(measured().confusion(count)).flatMapToDouble(Arrays::stream).toArray();
    return Matrices.dense(count, count, cells).transpose();
  }

  @Override
  public String toString() {
    return String.join("\n", FitText.metrics("Rows", measured(), classNames(), true));
  }
}
