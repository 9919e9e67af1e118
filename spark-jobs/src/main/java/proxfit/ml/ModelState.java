package proxfit.ml;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SizeEstimator;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.Fit;
import proxfit.internal.groups.GroupScorer;
import proxfit.internal.groups.Groups;
import proxfit.internal.io.Table;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.scoring.Decision;
import proxfit.internal.scoring.Extras;
import proxfit.internal.scoring.Findings;
import proxfit.internal.scoring.GroupLines;
import proxfit.internal.scoring.Intervals;
import proxfit.internal.scoring.Scorer;
import proxfit.internal.scoring.StageFiles;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.scoring.Updatable;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkCells;

/** All that the two linear models do alike: they keep one of these, and pass their calls on. */
final class ModelState implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Scorer scorer;
  private final transient @Nullable FitResult result;

  private final transient @Nullable Dataset<?> training;
  private transient @Nullable Extras extras;
  private transient @Nullable ProxTrainingSummary summary;

  private ModelState(Scorer scorer, @Nullable FitResult result, @Nullable Dataset<?> training) {
    this.scorer = scorer;
    this.result = result;
    this.training = training;
    extras = Extras.of(result);
  }

  static ModelState of(FitResult fit, Dataset<?> training) {
    return new ModelState(Scorer.of(fit), fit, training);
  }

  static ModelState of(Groups groups) {
    ModelState state = new ModelState(groups.common(), null, null);
    state.extras = Extras.of(groups.lines());
    return state;
  }

  /** Empty for a single model. */
  Optional<Groups> groups() {
    return scorer
        .by()
        .map(
            column ->
                new Groups(
                    scorer,
                    extras()
                        .groups()
                        .orElseThrow(
                            () ->
                                new UnusableDataException(
                                    "The model's file of groups is missing."))));
  }

  Groups requireGroups() {
    return groups()
        .orElseThrow(
            () ->
                new IllegalStateException(
                    "Only a model that was fitted with groupCol has groups."));
  }

  /** Of a fit from the RDD or plain Java solver, which has to suit the kind of model. */
  static ModelState wrapping(FitResult fit, boolean classifies) {
    Scorer scorer = Scorer.of(fit);
    if (Losses.parse(scorer.loss()).isClassification() != classifies) {
      throw new InvalidSettingsException(
          "This fit belongs in a "
              + (classifies ? "ProxRegressionModel." : "ProxClassificationModel."));
    }
    return new ModelState(scorer, fit, null);
  }

  static <M extends Model<M>> MLReader<M> reader(Class<M> type, BiFunction<M, ModelState, M> with) {
    return StageFiles.readerOfAll(
        type,
        Scorer.class,
        (model, stored) -> {
          ModelState state = new ModelState(stored.state(), null, null);
          state.extras = stored.extras();
          return with.apply(model, state);
        });
  }

  MLWriter writer(Params model) {
    return StageFiles.writer(model, scorer, extras());
  }

  Updatable updatable(ProxParams params, String keep) {
    if (scorer.by().isPresent()) {
      throw new InvalidSettingsException("A model for each group cannot be updated; fit it again.");
    }
    return Updatable.of(scorer, extras().history(), Training.settings(params), keep);
  }

  /** A copy on an executor has none. */
  Extras extras() {
    return extras == null ? Extras.NONE : extras;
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
      summary =
          new ProxTrainingSummary(
              (Fit) result(),
              model.getLabelCol(),
              rows.sparkSession(),
              () -> measure(model, rows, decision),
              classes());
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
    return scorer
        .preparation()
        .map(own -> own.target().classes())
        .orElseGet(() -> new NumberedNames("", 0, scorer.classes()));
  }

  /** Of a model of raw columns, with the policy that its params have now. */
  Optional<Preparation> preparation(ColumnParams params) {
    return scorer
        .preparation()
        .map(
            own ->
                params.isSet(params.missing())
                    ? own.withMissing(Missing.parse(params.getMissing()))
                    : own);
  }

  TableScorer scorerOf(Preparation preparation, ProxParams params, Decision decision) {
    return new TableScorer(
        preparation,
        scorer,
        decision,
        ProblemKind.parse(params.getProblem()).has(ProblemKind.Trait.IDS));
  }

  /** Scores each row and compares it with its label. */
  private <M extends PredictionModel<?, ?> & ProxParams & ColumnParams> Metrics measure(
      M params, Dataset<?> dataset, Decision decision) {
    Optional<Preparation> raw = preparation(params);
    Optional<Metrics> measured =
        raw.isPresent()
            ? Optional.of(examine(params, raw.get(), RawColumns.table(dataset), decision).metrics)
            : VectorMetrics.of(scorer, params, dataset, decision);
    return measured
        .filter(metrics -> metrics.rows() > 0)
        .orElseThrow(
            () ->
                new UnusableDataException(
                    "There is nothing to measure: the table has no rows with a label, or all of its"
                        + " weights are zero."));
  }

  private Findings examine(ProxParams params, Preparation columns, Table table, Decision decision) {
    return groups()
        .map(
            own -> new GroupScorer(own, columns.missing(), decision).examine(table, Wording.PARAMS))
        .orElseGet(() -> scorerOf(columns, params, decision).examine(table, Wording.PARAMS));
  }

  <M extends PredictionModel<?, M> & ProxParams & ColumnParams> Dataset<Row> transformWithInterval(
      M model, Dataset<?> dataset, double level, BiFunction<M, ModelState, M> with) {
    Intervals.requireLevel(level);
    IntervalColumns.requireRoom(dataset);
    return scorer.by().isPresent()
        ? GroupColumns.add(
            requireGroups(),
            ofScores(model, with),
            dataset,
            preparation(model).orElseThrow().missing(),
            level)
        : model.transform(IntervalColumns.add(model, this, dataset, level));
  }

  /**
   * Spark's own transform. An offset is appended to the features, for a copy of the model that
   * expects it there.
   */
  <M extends PredictionModel<?, M> & ProxParams & ColumnParams> Dataset<Row> transform(
      M model,
      Dataset<?> dataset,
      Function<Dataset<?>, Dataset<Row>> sparkTransform,
      BiFunction<M, ModelState, M> with) {
    Optional<Preparation> raw = preparation(model);
    if (raw.isPresent()) {
      return scorer.by().isPresent()
          ? GroupColumns.add(
              requireGroups(), ofScores(model, with), dataset, raw.get().missing(), null)
          : transformRaw(ofScores(model, with), dataset, raw.get());
    }
    if (Training.column(model, model.offsetCol()).isEmpty()) {
      return sparkTransform.apply(dataset);
    }
    M copy =
        with.apply(
            model.copy(ParamMap.empty()), new ModelState(scorer.withOffsetFeature(), null, null));
    String offsetCol = copy.getOffsetCol();
    String extended = Uid.random("featuresAndOffset");
    UDF2<Vector, Double, Vector> append =
        (features, offset) -> {
          if (offset == null || !Double.isFinite(offset)) {
            throw new UnusableDataException(
                "The offset '" + offsetCol + "' has a missing or infinite value.");
          }
          SparseVector sparse = Scorer.present(features).toSparse();
          int[] indices = Arrays.copyOf(sparse.indices(), sparse.indices().length + 1);
          double[] values = Arrays.copyOf(sparse.values(), indices.length);
          indices[indices.length - 1] = features.size();
          values[indices.length - 1] = offset;
          return Vectors.sparse(features.size() + 1, indices, values);
        };
    Column column =
        functions
            .udf(append, SQLDataTypes.VectorType())
            .apply(
                Frames.column(dataset, model.getFeaturesCol()), Frames.number(dataset, offsetCol));
    copy.clear(copy.offsetCol());
    copy.set(copy.getParam("featuresCol"), extended);
    return copy.transform(dataset.withColumn(extended, column)).drop(extended);
  }

  /** A copy of a model of raw columns that takes a row's scores for its features. */
  private <M extends PredictionModel<?, M> & ProxParams> M ofScores(
      M model, BiFunction<M, ModelState, M> with) {
    M copy =
        with.apply(model.copy(ParamMap.empty()), new ModelState(scorer.ofScores(), null, null));
    copy.clear(copy.offsetCol());
    copy.set(copy.featuresCol(), Uid.random("scores"));
    return copy;
  }

  private Dataset<Row> transformRaw(
      PredictionModel<?, ?> ofScores, Dataset<?> dataset, Preparation preparation) {
    Scorer model = scorer;
    String scores = ofScores.getFeaturesCol();

    Dataset<Row> scored =
        ofScores
            .transform(
                RawColumns.withEncoded(
                    dataset,
                    preparation,
                    scores,
                    SQLDataTypes.VectorType(),
                    row ->
                        Vectors.dense(
                            model.scores(row.features(), model.features(), row.offset()))))
            .drop(scores);
    return RawColumns.decoded(preparation.target(), scored, ofScores.getPredictionCol());
  }

  <M extends PredictionModel<?, M> & ProxParams> StructType schema(
      M model,
      StructType schema,
      UnaryOperator<StructType> sparkCheck,
      BiFunction<M, ModelState, M> with) {
    Preparation preparation = scorer.preparation().orElse(null);
    if (preparation == null) {
      return sparkCheck.apply(schema);
    }
    preparation.inputColumns(SparkCells.schema(schema, Wording.PARAMS));
    return RawColumns.withOutputs(
        schema, ofScores(model, with), SparkCells.predictionType(preparation.target()));
  }

  /** The name of each coefficient of a model of raw columns. */
  List<String> terms() {
    return scorer
        .preparation()
        .orElseThrow(
            () ->
                new IllegalStateException(
                    "Only a model of featuresCols keeps the names of its terms."))
        .terms()
        .stream()
        .toList();
  }

  long bytes() {
    return SizeEstimator.estimate(new Object[] {scorer, extras().history(), extras().covariance()})
        + extras().groups().map(GroupLines::bytesOnDriver).orElse(0L);
  }
}
