package proxfit.ml;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.PredictorParams;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.design.terms.Target;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.groups.FitByGroup;
import proxfit.internal.groups.GroupFitter;
import proxfit.internal.io.Format;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.Holdout;
import proxfit.internal.table.TextColumns;

/** What the estimators and their models do with raw columns. */
final class RawColumns {
  private RawColumns() {}

  static void setDefaults(ColumnParams params) {
    params.setDefault(params.missing(), "error");
  }

  /** Whether the estimator takes raw columns. Throws if its params disagree about that. */
  static <E extends ProxParams & ColumnParams & PredictorParams> boolean areAskedFor(E params) {
    boolean listed = params.isSet(params.featuresCols());
    boolean formula = params.isSet(params.getParam("formula"));
    boolean raw = listed || formula || params.isSet(params.groupCol()) || takesImages(params);
    if (formula && !listed && params.isSet(params.featuresCol())) {
      throw new InvalidSettingsException("A formula takes the place of featuresCol.");
    }
    if (listed && (params.isSet(params.featuresCol()) || params.getFeaturesCols().length == 0)) {
      throw new InvalidSettingsException(
          "featuresCols needs at least one column, and takes the place of featuresCol.");
    }
    if (!raw
        && (Missing.parse(params.getMissing()) != Missing.ERROR
            || Stream.of(params.categoricalCols(), params.hashCols(), params.missingWords())
                .anyMatch(params::isSet))) {
      throw new InvalidSettingsException(
          "categoricalCols, hashCols, missing and missingWords have no effect without"
              + " featuresCols.");
    }
    return raw;
  }

  private static boolean takesImages(ProxParams params) {
    return ProblemKind.parse(params.getProblem()).has(ProblemKind.Trait.IMAGES);
  }

  private static List<String> list(Params params, StringArrayParam param, List<String> otherwise) {
    return params.isSet(param) ? List.of(params.getOrDefault(param)) : otherwise;
  }

  static <E extends ProxParams & ColumnParams & PredictorParams> ModelState fit(
      E params, Dataset<?> dataset, FitPlan plan) {
    boolean unlabelled = plan.objective().has(ProblemKind.Trait.UNLABELLED);
    ColumnRequest.Columns wanted =
        new ColumnRequest.Columns(
            unlabelled || plan.columns().response().isPresent() ? null : params.getLabelCol(),
            Training.column(params, params.weightCol()).orElse(null),
            Training.column(params, params.offsetCol()).orElse(null),
            Training.column(params, params.foldCol()).orElse(null),
            list(
                params,
                params.featuresCols(),
                plan.columns().formula().isPresent()
                        || (takesImages(params) && !params.isSet(params.featuresCol()))
                    ? List.of()
                    : List.of(params.getFeaturesCol())),
            List.of(),
            list(params, params.categoricalCols(), List.of()),
            list(params, params.hashCols(), List.of()),
            Missing.parse(params.getMissing()),
            list(params, params.missingWords(), ColumnRequest.MISSING_WORDS));
    Table labelled =
        table(
            unlabelled ? dataset.withColumn(ColumnRequest.NO_LABEL, functions.lit(0.0)) : dataset);
    Table table =
        TextColumns.withDateOrders(labelled, plan.columns().dateColumns(), wanted.missingWords());
    Schema schema = SparkCells.schema(table.schema(), Wording.PARAMS);
    Preparer preparer = new Preparer(schema, plan.request(wanted));
    try (CachedColumns columns = new CachedColumns(table, preparer, Holdout.NONE)) {
      if (plan.columns().by().isPresent()) {
        FitByGroup fit =
            GroupFitter.of(dataset.sparkSession(), schema, preparer, columns, plan)
                .fit(Optional.empty(), Journal.Source.NONE);
        Training.log(params, fit.warnings());
        return ModelState.of(fit.model());
      }
      FitPlan known =
          plan.completed(own -> columns.prepared.preparation().completing(own, plan.objective()));
      Fit fit = columns.fit(known, Journal.Source.NONE, false);
      Training.log(params, fit.warnings());
      return ModelState.of(fit, dataset);
    }
  }

  static Table table(Dataset<?> dataset) {
    return TableReader.of(dataset.toDF(), Format.TABLE);
  }

  /** Spark's own output columns, from a copy of the stage that takes vectors. */
  static StructType withOutputs(StructType schema, PipelineStage copy, DataType prediction) {
    PredictorParams params = (PredictorParams) copy;
    Stream.of(
            "featuresCols",
            "categoricalCols",
            "hashCols",
            "missing",
            "missingWords",
            "weightCol",
            "groupCol",
            "problem",
            "formula")
        .forEach(name -> copy.clear(copy.getParam(name)));
    copy.set(params.featuresCol(), Uid.random("features"));
    copy.set(params.labelCol(), Uid.random("label"));
    StructType withFeatures = schema.add(params.getFeaturesCol(), SQLDataTypes.VectorType());
    StructField[] all =
        copy.transformSchema(withFeatures.add(params.getLabelCol(), DataTypes.DoubleType)).fields();
    Function<StructField, StructField> retyped =
        field ->
            field.name().equals(params.getPredictionCol())
                ? DataTypes.createStructField(field.name(), prediction, true)
                : field;
    Stream<StructField> added = Arrays.stream(all).skip(schema.size() + 2L).map(retyped);
    return new StructType(
        Stream.concat(Arrays.stream(schema.fields()), added).toArray(StructField[]::new));
  }

  /** The columns that a model and these further names read. */
  static Schema inputs(StructType table, Preparation model, List<String> more) {
    Schema all = SparkCells.schema(table, Wording.PARAMS);
    Stream<String> names = Stream.concat(model.inputColumns(all).stream(), more.stream());
    return all.select(
        names.mapToInt(new ColumnNames(all.names())::needed).distinct().sorted().toArray());
  }

  /**
   * Adds a function of those columns, and leaves out a row that it drops. It is an expression and
   * no operator on batches, so that Spark still prunes columns, pushes filters down and takes
   * streams.
   */
  static Dataset<Row> with(
      Dataset<?> dataset,
      Schema used,
      Preparation model,
      String name,
      org.apache.spark.sql.expressions.UserDefinedFunction function) {
    Dataset<Row> all = dataset.withColumn(name, function.apply(Frames.struct(used.names())));
    return model.missing() == Missing.ERROR ? all : all.where(Frames.exactly(name).isNotNull());
  }

  /** A prediction in the label's own spelling. */
  static Column decoded(Target label, Column prediction) {
    UDF1<Double, Object> decode = number -> label.typed(number.intValue());
    return label.hasClasses()
        ? functions.udf(decode, SparkCells.predictionType(label)).apply(prediction)
        : prediction;
  }
}
