package proxfit.ml;

import java.util.List;
import java.util.Optional;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.regression.RegressionModel;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.internal.model.Additions;
import proxfit.internal.model.Scorer;

/**
 * A fitted {@link ProxRegressor}. It predicts on the label's scale: e to the score, for a loss with
 * a log link.
 */
public final class ProxRegressionModel extends RegressionModel<Vector, ProxRegressionModel>
    implements ProxParams, ColumnParams, MLWritable {
  private static final long serialVersionUID = 1L;

  private @Nullable String uid;
  private @Nullable ModelState fitted;

  /** For Spark Connect. */
  public ProxRegressionModel() {
    this(Uid.random("proxRegressor"));
  }

  /** For Spark's loader. */
  public ProxRegressionModel(String uid) {
    this(Uid.announce(uid));
  }

  private ProxRegressionModel(Uid unused) {
    Training.setDefaults(this);
  }

  public static MLReader<ProxRegressionModel> read() {
    return ModelState.reader(ProxRegressionModel.class, ProxRegressionModel::with);
  }

  public static ProxRegressionModel load(String path) {
    return read().load(path);
  }

  /** Wraps a fit from the RDD or plain Java solver. */
  public static ProxRegressionModel of(FitResult fit) {
    ProxRegressionModel model = new ProxRegressionModel(Uid.random("proxRegressor"));
    return Training.assign(model.with(ModelState.wrapping(fit, false)), fit.settings());
  }

  ProxRegressionModel with(ModelState state) {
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

  public Vector coefficients() {
    return state().coefficients();
  }

  public double intercept() {
    return scorer().intercepts()[scorer().leadingScore()];
  }

  /** A row for each vector of a problem that has several, such as a dictionary's atoms. */
  public Matrix coefficientMatrix() {
    return state().matrix();
  }

  /** A row's sparse code under a dictionary. */
  public Vector code(Vector features) {
    return Vectors.dense(scorer().code(features.toArray()));
  }

  /** How the fit went. A model that was loaded has none, and throws. */
  public FitResult fitResult() {
    return state().result();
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
  public ProxRegressionModel setMissing(String value) {
    set(missing(), value);
    return this;
  }

  /**
   * A copy that has also learnt from these rows, without reading the earlier ones. Rows that the
   * model has taken before, as one table, change nothing.
   */
  public ProxRegressionModel update(Dataset<?> rows) {
    return update(rows, 0);
  }

  /** The same, after the earlier rows have lost this share of their weight. */
  public ProxRegressionModel update(Dataset<?> rows, double forget) {
    return copy(ParamMap.empty()).with(Updating.of(this, state(), rows, forget, Optional.empty()));
  }

  /**
   * The same for a batch that is known by this name, such as a date or a stream's batch id. Only
   * the same name again changes nothing.
   */
  public ProxRegressionModel update(Dataset<?> rows, double forget, String batch) {
    return copy(ParamMap.empty())
        .with(Updating.of(this, state(), rows, forget, Optional.of(batch)));
  }

  /**
   * As {@link #transform}, with the columns lower and upper: Wald's interval of this level for the
   * mean response. The fit needs inference.
   */
  public Dataset<Row> transformWithInterval(Dataset<?> dataset, double level) {
    return state()
        .transform(
            this,
            dataset,
            new Additions(level, false),
            super::transform,
            ProxRegressionModel::with);
  }

  /**
   * As {@link #transform} for the loss cox, with a column such as survival_12 for each time: the
   * chance of having no event up to then.
   */
  public Dataset<Row> transformWithSurvival(Dataset<?> dataset, double... times) {
    return state()
        .transform(
            this, dataset, Additions.ofTimes(times), super::transform, ProxRegressionModel::with);
  }

  /**
   * A copy that gives ranges for new labels, from its errors on these rows. Its fit must not have
   * seen them.
   */
  public ProxRegressionModel calibrate(Dataset<?> rows) {
    return copy(ParamMap.empty()).with(state().calibrated(this, rows));
  }

  /**
   * As {@link #transform}, with the columns lower and upper: a range that holds this share of new
   * labels. See {@link #calibrate}.
   */
  public Dataset<Row> transformWithRange(Dataset<?> dataset, double level) {
    return state()
        .transform(
            this, dataset, new Additions(level, true), super::transform, ProxRegressionModel::with);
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
        : fitted.schema(this, schema, super::transformSchema, ProxRegressionModel::with);
  }

  double decide(double[] scores) {
    return scorer().mean(scores[scorer().leadingScore()]);
  }

  @Override
  public int numFeatures() {
    return scorer().features();
  }

  /** With an offset of zero. */
  @Override
  public double predict(Vector features) {
    return scorer().mean(predictLink(features, 0));
  }

  /** The linear score, before any link is undone. */
  public double predictLink(Vector features, double offset) {
    return state().scores(features, offset)[scorer().leadingScore()];
  }

  @Override
  public Dataset<Row> transform(Dataset<?> dataset) {
    if (ConnectRequests.areIn(dataset)) {
      return ConnectRequests.answer(this, dataset);
    }
    return state()
        .transform(this, dataset, Additions.NONE, super::transform, ProxRegressionModel::with);
  }

  @Override
  public ProxRegressionModel copy(ParamMap extra) {
    return copyValues(new ProxRegressionModel(uid()).with(state()), extra).setParent(parent());
  }

  @Override
  public MLWriter write() {
    return state().writer(this);
  }

  @Override
  public String toString() {
    return "ProxRegressionModel: uid="
        + uid()
        + (fitted == null ? "" : ", " + fitted.describe(this));
  }
}
