package proxfit.ml;

import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.regression.Regressor;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWritable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.objective.Purpose;
import proxfit.internal.objective.predictor.ProblemKind;

/**
 * Fits a linear model of a number, with any of proxfit's regression losses, penalties and
 * constraints. The default loss is squared.
 */
public final class ProxRegressor extends Regressor<Vector, ProxRegressor, ProxRegressionModel>
    implements ColumnSetters<ProxRegressor>, DefaultParamsWritable {
  private static final long serialVersionUID = 1L;

  private @Nullable String uid;

  public ProxRegressor() {
    this(Uid.random("proxRegressor"));
  }

  public ProxRegressor(String uid) {
    this(Uid.announce(uid));
  }

  private ProxRegressor(Uid unused) {
    Training.setDefaults(this);
  }

  public static MLReader<ProxRegressor> read() {
    return new DefaultParamsReader<>();
  }

  public static ProxRegressor load(String path) {
    return read().load(path);
  }

  @Override
  public String uid() {
    uid = Uid.orAnnounced(uid);
    return uid;
  }

  @Override
  public ProxRegressor self() {
    return this;
  }

  /** A problem that has no label needs no column for one. */
  @Override
  public ProxRegressionModel fit(Dataset<?> dataset) {
    return Training.fitted(
        this,
        this::train,
        ProblemKind.parse(getProblem()).has(ProblemKind.Trait.UNLABELLED)
                && !RawColumns.areAskedFor(this)
            ? dataset.withColumn(getLabelCol(), org.apache.spark.sql.functions.lit(0.0))
            : dataset);
  }

  @Override
  public ProxRegressionModel train(Dataset<?> dataset) {
    FitPlan plan = FitPlan.of(Training.settings(this), Purpose.REGRESSION);
    return new ProxRegressionModel(uid()).with(Training.fit(this, dataset, plan));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return Training.schema(this, schema, super::transformSchema);
  }

  @Override
  public ProxRegressor copy(ParamMap extra) {
    return defaultCopy(extra);
  }
}
