package proxfit.ml;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.PredictorParams;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.ParamNames;
import proxfit.internal.objective.formula.Formula;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.scoring.HadoopFolder;
import proxfit.internal.spark.Jobs;
import proxfit.internal.spark.TrainingFrame;

/** What both estimators do: turn params into settings, and fit a dataset. */
final class Training {

  private Training() {}

  static void setDefaults(ProxParams params) {
    if (params instanceof ColumnParams columns) {
      RawColumns.setDefaults(columns);
    }
    for (Setting<?> setting : Setting.all()) {
      setting
          .defaultValue()
          .ifPresent(value -> params.setDefault(params.getParam(ParamNames.of(setting)), value));
    }
  }

  /** Sets each param that has a value in the settings. */
  static <P extends ProxParams> P assign(P params, FitSettings settings) {
    for (Setting<?> setting : Setting.all()) {
      settings
          .find(setting)
          .ifPresent(value -> params.set(params.getParam(ParamNames.of(setting)), value));
    }
    return params;
  }

  static FitSettings settings(ProxParams params) {
    FitSettings settings = FitSettings.defaults();
    for (Setting<?> setting : Setting.all()) {
      Param<Object> param = params.getParam(ParamNames.of(setting));
      settings =
          params.isSet(param) ? settings.withValue(setting, params.getOrDefault(param)) : settings;
    }
    return settings;
  }

  /**
   * Spark's check of a schema, but for the weight column, which it would refuse in another case.
   */
  static <E extends Estimator<?> & ProxParams & ColumnParams & PredictorParams> StructType schema(
      E estimator, StructType schema, UnaryOperator<StructType> sparkCheck) {
    if (RawColumns.areAskedFor(estimator)) {
      String name =
          settings(estimator)
              .find(Setting.FORMULA)
              .flatMap(text -> new Formula(text).alone().response())
              .map(Variable::column)
              .orElse(estimator.getLabelCol());
      // Whether text spells numbers shows only in the rows.
      DataType label =
          Arrays.stream(schema.fields())
              .filter(
                  field ->
                      estimator instanceof ProxClassifier && field.name().equalsIgnoreCase(name))
              .map(StructField::dataType)
              .filter(type -> !(type instanceof NumericType))
              .findFirst()
              .orElse(DataTypes.DoubleType);
      return RawColumns.withOutputs(schema, estimator.copy(ParamMap.empty()), label);
    }
    if (!estimator.isSet(estimator.weightCol())) {
      return sparkCheck.apply(schema);
    }
    Estimator<?> copy = estimator.copy(ParamMap.empty());
    copy.clear(estimator.weightCol());
    return copy.transformSchema(schema);
  }

  /** As Spark's own fit, without its casts, which fail on a name with a dot or in another case. */
  static <M extends org.apache.spark.ml.Model<M>> M fitted(
      Estimator<M> estimator, Function<Dataset<?>, M> train, Dataset<?> dataset) {
    estimator.transformSchema(dataset.schema());
    return estimator.copyValues(train.apply(dataset).setParent(estimator), ParamMap.empty());
  }

  /** The name in a column param, unless it is unset or empty. */
  static Optional<String> column(Params params, Param<String> param) {
    return params.isDefined(param)
        ? Optional.of(params.getOrDefault(param)).filter(name -> !name.isEmpty())
        : Optional.empty();
  }

  /** Runs an estimator's fit, and logs its warnings. */
  static Fit run(Params params, Supplier<Fit> work) {
    Fit fit = Jobs.cancellable(params.uid(), work);
    log(params, fit.warnings());
    return fit;
  }

  static void log(Params params, List<String> warnings) {
    warnings.forEach(org.slf4j.LoggerFactory.getLogger(params.getClass())::warn);
  }

  static <E extends ProxParams & ColumnParams & PredictorParams> ModelState fit(
      E params, Dataset<?> dataset, FitPlan given) {
    FitPlan plan =
        given.completed(own -> HadoopFolder.withEarlierModels(dataset.sparkSession(), own));
    column(params, params.foldCol()).ifPresent(name -> plan.requireUseForFolds());
    if (RawColumns.areAskedFor(params)) {
      return Jobs.cancellable(params.uid(), () -> RawColumns.fit(params, dataset, plan));
    }
    TrainingFrame frame = frame(params, dataset, column(params, params.foldCol()));
    return ModelState.of(
        run(params, () -> frame.fit(features(frame.featuresField()), plan)), dataset);
  }

  static <E extends ProxParams & PredictorParams> TrainingFrame frame(
      E params, Dataset<?> dataset, Optional<String> fold) {
    Optional<String> weight = column(params, params.weightCol());
    Optional<String> offset = column(params, params.offsetCol());
    return new TrainingFrame(
        dataset, params.getFeaturesCol(), params.getLabelCol(), weight, offset, fold);
  }

  /** Takes the names that VectorAssembler and its kin leave in the column's metadata. */
  static Design features(StructField field) {
    AttributeGroup group = AttributeGroup.fromStructField(field);
    String prefix = field.name() + "_";
    if (group.attributes().isEmpty()) {
      return Design.numbered(prefix, 0, Math.max(0, group.size()));
    }
    Attribute[] attributes = group.attributes().get();
    return Design.named(
        Lists.generate(
            attributes.length,
            j -> attributes[j].name().isDefined() ? attributes[j].name().get() : prefix + j));
  }
}
