package proxfit.ml;

import org.apache.spark.ml.classification.ProbabilisticClassifier;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWritable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.objective.Purpose;
import proxfit.internal.objective.loss.Loss;

/**
 * Fits a linear classifier to labels 0, 1, …. The default loss is logistic for two classes and
 * softmax for more.
 *
 * <p>The hinge losses give no probabilities, so their models add no probability column.
 */
public final class ProxClassifier
    extends ProbabilisticClassifier<Vector, ProxClassifier, ProxClassificationModel>
    implements ColumnSetters<ProxClassifier>, HasProxThreshold, DefaultParamsWritable {
  private static final long serialVersionUID = 1L;

  private @Nullable String uid;

  public ProxClassifier() {
    this(Uid.random("proxClassifier"));
  }

  public ProxClassifier(String uid) {
    this(Uid.announce(uid));
  }

  private ProxClassifier(Uid unused) {
    Training.setDefaults(this);
    setDefault(threshold(), 0.5);
  }

  public static MLReader<ProxClassifier> read() {
    return new DefaultParamsReader<>();
  }

  public static ProxClassifier load(String path) {
    return read().load(path);
  }

  @Override
  public String uid() {
    uid = Uid.orAnnounced(uid);
    return uid;
  }

  @Override
  public ProxClassifier self() {
    return this;
  }

  public ProxClassifier setThreshold(double value) {
    set(threshold(), value);
    return this;
  }

  @Override
  public ProxClassificationModel fit(Dataset<?> dataset) {
    return Training.fitted(this, this::train, dataset);
  }

  @Override
  public ProxClassificationModel train(Dataset<?> dataset) {
    FitPlan plan = FitPlan.of(Training.settings(this), Purpose.CLASSIFICATION);
    if (plan.objective().loss().map(Loss::hasProbabilities).orElse(true)) {
      if (!(getThreshold() >= 0 && getThreshold() <= 1)) {
        throw new InvalidSettingsException(
            "threshold must be a probability, but is " + getThreshold() + ".");
      }
    } else if (isSet(thresholds()) || (isSet(probabilityCol()) && !getProbabilityCol().isEmpty())) {
      throw new InvalidSettingsException(
          "The loss %s gives no probabilities, so leave probabilityCol and thresholds unset."
              .formatted(getLoss()));
    }
    return new ProxClassificationModel(uid()).fitted(Training.fit(this, dataset, plan));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return Training.schema(this, schema, super::transformSchema);
  }

  @Override
  public ProxClassifier copy(ParamMap extra) {
    return defaultCopy(extra);
  }
}
