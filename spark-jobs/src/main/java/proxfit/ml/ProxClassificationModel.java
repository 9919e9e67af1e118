package proxfit.ml;

import java.util.List;
import java.util.Optional;
import org.apache.spark.ml.classification.ProbabilisticClassificationModel;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.InvalidSettingsException;
import proxfit.internal.model.Additions;
import proxfit.internal.model.Scorer;

/** A fitted {@link ProxClassifier}. With one score z, the raw prediction is (−z, z). */
public final class ProxClassificationModel
    extends ProbabilisticClassificationModel<Vector, ProxClassificationModel>
    implements ProxParams, ColumnParams, HasProxThreshold, MLWritable {
  private static final long serialVersionUID = 1L;

  private @Nullable String uid;
  private @Nullable ModelState fitted;
  private transient volatile @Nullable DoubleParam thresholdParam;

  /** For Spark Connect. */
  public ProxClassificationModel() {
    this(Uid.random("proxClassifier"));
  }

  /** For Spark's loader. */
  public ProxClassificationModel(String uid) {
    this(Uid.announce(uid));
  }

  private ProxClassificationModel(Uid unused) {
    Training.setDefaults(this);
    setDefault(threshold(), 0.5);
  }

  public static MLReader<ProxClassificationModel> read() {
    return ModelState.reader(ProxClassificationModel.class, ProxClassificationModel::with);
  }

  public static ProxClassificationModel load(String path) {
    return read().load(path);
  }

  /** Wraps a fit from the RDD or plain Java solver. */
  public static ProxClassificationModel of(FitResult fit) {
    ProxClassificationModel model = new ProxClassificationModel(Uid.random("proxClassifier"));
    return Training.assign(model.fitted(ModelState.wrapping(fit, true)), fit.settings());
  }

  ProxClassificationModel fitted(ModelState state) {
    with(state);
    return scorer().hasProbabilities() ? this : setProbabilityCol("");
  }

  private ProxClassificationModel with(ModelState state) {
    fitted = state;
    return this;
  }

  private Scorer scorer() {
    return state().scorer();
  }

  @Override
  public String uid() {
    uid = Uid.orAnnounced(uid);
    return uid;
  }

  /** Kept, because each prediction reads it. */
  @Override
  public DoubleParam threshold() {
    DoubleParam param = thresholdParam;
    param = param == null ? HasProxThreshold.super.threshold() : param;
    thresholdParam = param;
    return param;
  }

  public ProxClassificationModel setThreshold(double value) {
    set(threshold(), value);
    return this;
  }

  /** For a loss with one score. */
  public Vector coefficients() {
    return state().coefficients();
  }

  /** For a loss with one score. */
  public double intercept() {
    return state().intercept();
  }

  /** One row for each class, or a single row for a loss with one score. */
  public Matrix coefficientMatrix() {
    return state().matrix();
  }

  public Vector interceptVector() {
    return Vectors.dense(scorer().intercepts().clone());
  }

  /** For the loss ordinal, the increasing cuts between its classes; otherwise none. */
  public Vector cuts() {
    scorer().requireSingle();
    return Vectors.dense(scorer().cuts().clone());
  }

  /** How the fit went. A model that was loaded has none, and throws. */
  public FitResult fitResult() {
    return state().result();
  }

  @Override
  public int numClasses() {
    return scorer().classes();
  }

  /** The classes as the label spells them, in the order of the probabilities. */
  public List<String> classes() {
    return List.copyOf(state().classes());
  }

  /** Whether {@link #summary} may be called. */
  public boolean hasSummary() {
    return fitted != null && fitted.hasSummary();
  }

  /** The fit and its metrics on the training rows. A model that was loaded has none, and throws. */
  public ProxTrainingSummary summary() {
    return state().summary(this, this::decide);
  }

  /** Measures the model on rows with a label. They are weighted if they have the weight column. */
  public ProxSummary evaluate(Dataset<?> dataset) {
    return state().evaluate(this, dataset, this::decide);
  }

  /** For a model of featuresCols, the name of each coefficient, such as region=north. */
  public List<String> terms() {
    return state().terms();
  }

  /** For a model of featuresCols: error, drop or mean, in place of the fit's policy. */
  public ProxClassificationModel setMissing(String value) {
    set(missing(), value);
    return this;
  }

  /**
   * A copy that has also learnt from these rows, without reading the earlier ones. Rows that the
   * model has taken before, as one table, change nothing.
   */
  public ProxClassificationModel update(Dataset<?> rows) {
    return update(rows, 0);
  }

  /** The same, after the earlier rows have lost this share of their weight. */
  public ProxClassificationModel update(Dataset<?> rows, double forget) {
    return copy(ParamMap.empty()).with(Updating.of(this, state(), rows, forget, Optional.empty()));
  }

  /**
   * The same for a batch that is known by this name, such as a date or a stream's batch id. Only
   * the same name again changes nothing.
   */
  public ProxClassificationModel update(Dataset<?> rows, double forget, String batch) {
    return copy(ParamMap.empty())
        .with(Updating.of(this, state(), rows, forget, Optional.of(batch)));
  }

  /**
   * As {@link #transform}, with the columns lower and upper: Wald's interval of this level for the
   * probability of class 1. The fit needs inference.
   */
  public Dataset<Row> transformWithInterval(Dataset<?> dataset, double level) {
    return state()
        .transform(
            this,
            dataset,
            new Additions(level, false),
            super::transform,
            ProxClassificationModel::with);
  }

  /**
   * Contrasts such as x-2*z=0, and columns for all their terms together, as in tests.csv. The fit
   * needs inference.
   */
  public Dataset<Row> test(String... tests) {
    return state().tests(this, null, List.of(tests));
  }

  /** The same, where marginal(x) is the mean effect on the response over these rows. */
  public Dataset<Row> test(Dataset<?> rows, String... tests) {
    return state().tests(this, rows, List.of(tests));
  }

  /** Of the coefficients that have an error, as in covariance.csv. */
  public Dataset<Row> covariance() {
    return state().covariance();
  }

  /** For a model with groupCol: each group's status and metrics, as in groups.csv. */
  public Dataset<Row> groups() {
    return state().groups().statuses().frame();
  }

  /** Each column's bands, levels or curve, as export --to table writes them. */
  public Dataset<Row> effectTable() {
    return state().effectTable();
  }

  /**
   * Adds the prediction, and the columns that moved each row's score most, as predict --explain
   * does. The count is a number, or "all".
   */
  public Dataset<Row> transformWithReasons(Dataset<?> dataset, String count) {
    return state().explained(this, dataset, count);
  }

  /** For a model with groupCol: each group's coefficients, as in coefficients.csv. */
  public Dataset<Row> groupCoefficients() {
    return state().groups().coefficients(Training.settings(this)).frame();
  }

  /** For Spark Connect, whose own estimate would count the training rows' session. */
  @Override
  public long estimatedSize() {
    return state().bytes();
  }

  ModelState state() {
    return ModelState.require(fitted);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return fitted == null
        ? super.transformSchema(schema)
        : fitted.schema(this, schema, super::transformSchema, ProxClassificationModel::with);
  }

  double decide(double[] scores) {
    return raw2prediction(raw(scores));
  }

  @Override
  public int numFeatures() {
    return scorer().features();
  }

  /** With an offset of zero. */
  @Override
  public Vector predictRaw(Vector features) {
    return predictRaw(features, 0);
  }

  public Vector predictRaw(Vector features, double offset) {
    return raw(state().scores(features, offset));
  }

  private static Vector raw(double[] scores) {
    return Vectors.dense(scores.length > 1 ? scores : new double[] {-scores[0], scores[0]});
  }

  @Override
  public Vector raw2probabilityInPlace(Vector raw) {
    if (!scorer().hasProbabilities()) {
      throw new InvalidSettingsException(
          "The loss " + scorer().loss() + " gives no probabilities.");
    }
    double[] values = raw.toDense().values();
    double[] scores = scorer().scoreCount() > 1 ? values : new double[] {values[1]};
    System.arraycopy(scorer().probabilities(scores), 0, values, 0, values.length);
    return Vectors.dense(values);
  }

  @Override
  public double raw2prediction(Vector raw) {
    if (scorer().hasProbabilities()) {
      return probability2prediction(raw2probability(raw));
    }
    return scorer().scoreCount() > 1
        ? raw.argmax()
        : raw.apply(1) > (isSet(threshold()) ? getThreshold() : 0) ? 1 : 0;
  }

  @Override
  public double probability2prediction(Vector probability) {
    return numClasses() > 2 || isDefined(thresholds())
        ? super.probability2prediction(probability)
        : probability.apply(1) > getThreshold() ? 1 : 0;
  }

  @Override
  public Dataset<Row> transform(Dataset<?> dataset) {
    if (ConnectRequests.areIn(dataset)) {
      return ConnectRequests.answer(this, dataset);
    }
    return state()
        .transform(this, dataset, Additions.NONE, super::transform, ProxClassificationModel::with);
  }

  /** Scala narrows this method's type in a way that javac accepts only raw. */
  @Override
  @SuppressWarnings({"rawtypes", "unchecked"})
  public scala.Tuple3 findSummaryModel() {
    return super.findSummaryModel();
  }

  @Override
  public ProxClassificationModel copy(ParamMap extra) {
    return copyValues(new ProxClassificationModel(uid()).with(state()), extra).setParent(parent());
  }

  @Override
  public MLWriter write() {
    return state().writer(this);
  }

  @Override
  public String toString() {
    return "ProxClassificationModel: uid="
        + uid()
        + (fitted == null ? "" : ", " + fitted.describe(this));
  }
}
