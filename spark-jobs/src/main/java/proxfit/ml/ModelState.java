package proxfit.ml;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.ml.linalg.Matrices;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SizeEstimator;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.fit.Fit;
import proxfit.internal.groups.Groups;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.Additions;
import proxfit.internal.model.Decision;
import proxfit.internal.model.Lines;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.model.Ranges;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.model.question.Estimates;
import proxfit.internal.model.question.Questions;
import proxfit.internal.model.question.RowSource;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.report.CovarianceRows;
import proxfit.internal.report.EffectRows;
import proxfit.internal.scoring.OutputColumns;
import proxfit.internal.scoring.ScoredTable;
import proxfit.internal.scoring.StageFiles;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.table.BatchSource;
import proxfit.internal.text.Text;

/** All that the two linear models do alike: they keep one of these, and pass their calls on. */
final class ModelState implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Scorer scorer;

  /** Whether a vector holds a row's scores, and not its features. */
  private final boolean takesScores;

  /** A copy on an executor has none of these. */
  private final transient @Nullable StoredModel stored;

  private final transient @Nullable FitResult result;
  private final transient @Nullable Dataset<?> training;
  private transient @Nullable ProxTrainingSummary summary;

  private ModelState(
      StoredModel stored,
      boolean takesScores,
      @Nullable FitResult result,
      @Nullable Dataset<?> training) {
    this.stored = stored;
    this.takesScores = takesScores;
    this.result = result;
    this.training = training;
    scorer = stored.scorer();
  }

  static ModelState of(FitResult fit, @Nullable Dataset<?> training) {
    return new ModelState(StoredModel.of(fit), false, fit, training);
  }

  static ModelState of(StoredModel stored) {
    return new ModelState(stored, false, null, null);
  }

  /** After an update that changed nothing. */
  ModelState with(FitResult fit, Dataset<?> rows) {
    return new ModelState(requireNonNull(stored), false, fit, rows);
  }

  /** With the policy for missing cells that the params have now. */
  StoredModel stored(ColumnParams params) {
    boolean hasPolicy = params.isSet(params.missing()) && scorer.preparation().isPresent();
    return requireNonNull(stored).with(hasPolicy ? Missing.parse(params.getMissing()) : null);
  }

  Dataset<Row> effectTable() {
    EffectRows effects = new EffectRows(requireNonNull(stored), new double[0]);
    List<Row> rows = new ArrayList<>();
    effects.rows().forEachRemaining(rows::add);
    return SparkSession.active().createDataFrame(rows, effects.columns());
  }

  /** With the columns that predict adds. */
  Dataset<Row> explained(ColumnParams params, Dataset<?> dataset, String count) {
    StoredModel model = stored(params);
    int reasons = OutputColumns.explained(count);
    return new ScoredTable(
            dataset.sparkSession(),
            RawColumns.table(dataset),
            model,
            Additions.NONE,
            schema -> OutputColumns.of(schema, model, Additions.NONE, reasons, "", false))
        .source()
        .frame()
        .get();
  }

  /** Marginal effects need rows. */
  Dataset<Row> tests(ColumnParams params, @Nullable Dataset<?> rows, List<String> tests) {
    StoredModel model = stored(params);
    Estimates.requireCovariance(model, Wording.PARAMS);
    Questions questions = new Questions(tests);
    Optional<RowSource> source =
        Optional.ofNullable(rows)
            .filter(any -> questions.needRows())
            .map(own -> BatchSource.of(model, RawColumns.table(own), Wording.PARAMS));
    AnswerRows answers =
        new AnswerRows(scorer.keys(), questions.answers(model, source, this::named));
    return SparkSession.active().createDataFrame(answers.rows().toList(), answers.columns());
  }

  /** Only its fit knows the names in a vector's metadata. */
  private Estimates named(Estimates model) {
    return result == null ? model : model.named(result.featureNames());
  }

  Dataset<Row> covariance() {
    CovarianceRows table =
        new CovarianceRows(named(Estimates.required(requireNonNull(stored), Wording.PARAMS)));
    return SparkSession.active().createDataFrame(table.rows().toList(), table.columns());
  }

  /** With ranges from these rows, which the fit has not seen. */
  ModelState calibrated(ProxRegressionModel params, Dataset<?> rows) {
    Ranges.require(scorer.loss());
    StoredModel model = stored(params);
    return new ModelState(
        model.groups().isPresent()
            ? new Groups(rows.sparkSession(), model)
                .tested(RawColumns.table(rows), Wording.PARAMS)
                .model()
            : model.with(
                model
                    .scorer()
                    .calibrated(
                        measure(params, rows, params::decide).ranges(Ranges.KEPT).orElseThrow()),
                Optional.empty()),
        false,
        result,
        training);
  }

  /** What a model prints after its uid. */
  String describe(ProxParams params) {
    String[] constraints =
        Settings.asWritten(result == null ? Training.settings(params) : result.settings())
            .get(Setting.CONSTRAINTS);
    return scorer
        + (constraints.length == 0 ? "" : ", constraints=" + Arrays.toString(constraints))
        + (result == null
            ? ""
            : Text.format(
                ", converged=%s (%s), objective=%.8g",
                result.converged(), result.stopReason(), result.objective()));
  }

  Groups groups() {
    return new Groups(SparkSession.active(), requireNonNull(stored));
  }

  /** Of a fit from the RDD or plain Java solver, which has to suit the kind of model. */
  static ModelState wrapping(FitResult fit, boolean classifies) {
    Scorer scorer = Scorer.of(fit);
    if (Losses.parse(scorer.loss()).isClassification() != classifies) {
      throw new InvalidSettingsException(
          "This fit belongs in a "
              + (classifies ? "ProxRegressionModel." : "ProxClassificationModel."));
    }
    return of(fit, null);
  }

  static <M extends Model<M>> MLReader<M> reader(Class<M> type, BiFunction<M, ModelState, M> with) {
    return StageFiles.reader(
        type,
        Scorer.class,
        (model, scorer, folder) ->
            with.apply(model, of(ModelFolder.readStage(folder, scorer, true))));
  }

  MLWriter writer(Params model) {
    return StageFiles.writer(model, scorer, stored);
  }

  double[] scores(@Nullable Vector features, double offset) {
    if (features == null) {
      throw new UnusableDataException(
          "A row to score has null for its feature vector; drop such rows, or fill them in,"
              + " first.");
    }
    return takesScores
        ? features.toArray()
        : scorer.scores(Frames.view(features, new RowView()), features.size(), offset);
  }

  /** The number of the only output. */
  private int only() {
    if (scorer.intercepts().length > 1) {
      throw new IllegalStateException(
          "This model has a vector for each class or component; use coefficientMatrix and"
              + " interceptVector.");
    }
    return 0;
  }

  Vector coefficients() {
    return Vectors.dense(scorer.coefficients()[only()].clone());
  }

  double intercept() {
    return scorer.intercepts()[only()];
  }

  Matrix matrix() {
    double[][] rows = scorer.coefficients();
    double[] flat = Arrays.stream(rows).flatMapToDouble(Arrays::stream).toArray();
    return Matrices.dense(rows[0].length, rows.length, flat).transpose();
  }

  static ModelState require(@Nullable ModelState fitted) {
    if (fitted == null) {
      throw new IllegalStateException("This model has no coefficients; get one from fit or load.");
    }
    return fitted;
  }

  Scorer scorer() {
    return scorer;
  }

  FitResult result() {
    scorer.requireSingle();
    return known(result);
  }

  static FitResult known(@Nullable FitResult result) {
    if (result == null) {
      throw new IllegalStateException(
          "Only a model that was fitted in this JVM knows how its fit went.");
    }
    return result;
  }

  boolean hasSummary() {
    return training != null;
  }

  /** The training rows are read again only when a metric is asked for. */
  synchronized <M extends PredictionModel<?, ?> & ProxParams & ColumnParams>
      ProxTrainingSummary summary(M model, Decision decision) {
    scorer.requireSingle();
    Dataset<?> rows = training;
    if (rows == null) {
      throw new IllegalStateException(
          "Only a model that an estimator fitted in this JVM has a summary; evaluate(dataset)"
              + " measures any model.");
    }
    if (summary == null) {
      Supplier<Metrics> measure = () -> measure(model, rows, decision);
      summary =
          new ProxTrainingSummary(
              (Fit) result(), model.getLabelCol(), rows.sparkSession(), measure, classes());
    }
    return summary;
  }

  <M extends PredictionModel<?, ?> & ProxParams & ColumnParams> ProxSummary evaluate(
      M model, Dataset<?> dataset, Decision decision) {
    Metrics metrics = measure(model, dataset, decision);
    return new ProxSummary(() -> metrics, classes());
  }

  /** As the label spells them, or by number. */
  List<String> classes() {
    Optional<List<String>> named = scorer.preparation().map(own -> own.target().classes());
    return named.orElseGet(() -> new NumberedNames("", 0, scorer.classes()));
  }

  /** Scores each row and compares it with its label. */
  private <M extends PredictionModel<?, ?> & ProxParams & ColumnParams> Metrics measure(
      M params, Dataset<?> dataset, Decision decision) {
    StoredModel model = stored(params);
    Optional<Metrics> measured =
        scorer.preparation().isPresent()
            ? Optional.of(
                TableScorer.total(
                        model,
                        TableScorer.findings(
                            dataset.sparkSession(),
                            model,
                            decision,
                            RawColumns.table(dataset),
                            Wording.PARAMS,
                            false))
                    .metrics)
            : VectorMetrics.of(scorer, params, dataset, decision);
    return measured
        .filter(metrics -> metrics.rows() > 0)
        .orElseThrow(
            () ->
                new UnusableDataException(
                    "There is nothing to measure: the table has no rows with a label, or all of its"
                        + " weights are zero."));
  }

  /** Spark's own transform, where that is enough. */
  <M extends PredictionModel<?, M> & ProxParams & ColumnParams> Dataset<Row> transform(
      M model,
      Dataset<?> dataset,
      Additions additions,
      Function<Dataset<?>, Dataset<Row>> sparkTransform,
      BiFunction<M, ModelState, M> with) {
    List<String> added = takesScores ? List.of() : ScoredColumns.names(additions, scorer, model);
    List<String> taken =
        Lists.where(
            added, name -> new ColumnNames(List.of(dataset.columns())).find(name).isPresent());
    Settings.refuseIf(
        !taken.isEmpty(),
        "The data already has a column %s; rename it first.",
        String.join(" or ", taken));
    Optional<String> offset = Training.column(model, model.offsetCol());
    String name = offset.orElse("");
    if (scorer.preparation().isPresent() && !takesScores) {
      return FormulaLabel.of(model, scorer, dataset.schema())
          .addedTo(ScoredColumns.add(stored(model), ofScores(model, with), dataset, additions));
    }
    if (takesScores || (offset.isEmpty() && added.isEmpty())) {
      return sparkTransform.apply(dataset);
    }
    Additions.Bound more =
        additions.bind(scorer, stored(model).covariance(), Wording.PARAMS, false);
    UDF2<Vector, Double, Row> score =
        (features, own) -> {
          if (own == null || !Double.isFinite(own)) {
            throw new UnusableDataException(
                "The offset '" + name + "' has a missing or infinite value.");
          }
          double[] scores = scores(features, own);
          return ScoredColumns.result(
              scores,
              true,
              more.of(scores, () -> Frames.view(features, new RowView()), RowEncoder.Encoded::new));
        };
    String scored = Uid.random("scored");
    Column result =
        functions
            .udf(score, ScoredColumns.RESULT)
            .apply(
                Frames.column(dataset, model.getFeaturesCol()),
                offset.map(column -> Frames.number(dataset, column)).orElse(functions.lit(0.0)));
    return ScoredColumns.from(
            dataset.withColumn(scored, result), scored, ofScores(model, with), added)
        .drop(scored);
  }

  /** A copy of a model that takes a row's scores for its features. */
  private <M extends PredictionModel<?, M> & ProxParams> M ofScores(
      M model, BiFunction<M, ModelState, M> with) {
    M copy =
        with.apply(
            model.copy(ParamMap.empty()), new ModelState(requireNonNull(stored), true, null, null));
    copy.clear(copy.offsetCol());
    copy.set(copy.featuresCol(), Uid.random("scores"));
    return copy;
  }

  <M extends PredictionModel<?, M> & ProxParams> StructType schema(
      M model,
      StructType schema,
      UnaryOperator<StructType> sparkCheck,
      BiFunction<M, ModelState, M> with) {
    Preparation preparation = scorer.preparation().orElse(null);
    StructType wider = schema;
    for (String name :
        takesScores ? List.<String>of() : ScoredColumns.names(Additions.NONE, scorer, model)) {
      wider = wider.add(name, DataTypes.DoubleType);
    }
    if (preparation == null || takesScores) {
      return sparkCheck.apply(wider);
    }
    ColumnNames names = new ColumnNames(List.of(schema.fieldNames()));
    (stored == null ? preparation.inputs() : stored.inputs()).forEach(names::needed);
    return FormulaLabel.of(model, scorer, schema)
        .addedTo(
            RawColumns.withOutputs(
                wider, ofScores(model, with), SparkCells.predictionType(preparation.target())));
  }

  /** The name of each coefficient of a model of raw columns. */
  List<String> terms() {
    Supplier<IllegalStateException> unnamed =
        () ->
            new IllegalStateException("Only a model of featuresCols keeps the names of its terms.");
    return scorer.preparation().orElseThrow(unnamed).terms().stream().toList();
  }

  long bytes() {
    StoredModel model = requireNonNull(stored);
    Optional<Lines> groups = model.groups().filter(Lines.Held.class::isInstance);
    Optional<Lines> curvatures = model.groupCurvatures().get().filter(Lines.Held.class::isInstance);
    return SizeEstimator.estimate(
        new Object[] {scorer, model.curvature().get(), model.covariance(), groups, curvatures});
  }
}
