package proxfit.ml;

import java.util.Optional;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.ml.Transformer;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.groups.FitByGroup;
import proxfit.internal.groups.GroupScorer;
import proxfit.internal.model.LinearModels;
import proxfit.internal.scoring.Decision;
import proxfit.internal.scoring.Intervals;
import proxfit.internal.scoring.Scorer;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.scoring.Updatable;

/** Internal, and no part of the API: the pipelines that the command line saves and reads. */
public final class InternalPipelines {
  private InternalPipelines() {}

  /** From raw columns to predictions in the user's spelling. */
  public static PipelineModel pipeline(Preparation preparation, FitResult fit) {
    PredictionModel<?, ?> model =
        preparation.target().hasClasses()
            ? ProxClassificationModel.of(fit)
            : ProxRegressionModel.of(fit);
    model.setFeaturesCol(TableEncoder.FEATURES).setPredictionCol(LabelDecoder.INPUT);
    if (preparation.offset() != null) {
      model.set(((ProxParams) model).offsetCol(), TableEncoder.OFFSET);
    }
    return new PipelineModel(
        Uid.random("proxfit"),
        new Transformer[] {
          new TableEncoder(Uid.random("tableEncoder")).with(preparation),
          model,
          new LabelDecoder(Uid.random("labelDecoder")).with(preparation.target())
        });
  }

  /** A model for each group takes raw columns itself, and is the only stage. */
  public static PipelineModel pipeline(FitByGroup fit) {
    ModelState state = ModelState.of(fit.groups());
    ProxParams model =
        fit.whole().preparation().target().hasClasses()
            ? new ProxClassificationModel(Uid.random("proxClassifier")).fitted(state)
            : new ProxRegressionModel(Uid.random("proxRegressor")).with(state);
    return new PipelineModel(
        Uid.random("proxfit"),
        new Transformer[] {(Transformer) Training.assign(model, fit.plan().settings())});
  }

  /** A pipeline, or an estimator's model as a pipeline's only stage. */
  public static PipelineModel load(String path, String className) {
    Transformer model =
        className.equals(ProxRegressionModel.class.getName())
            ? ProxRegressionModel.load(path)
            : className.equals(ProxClassificationModel.class.getName())
                ? ProxClassificationModel.load(path)
                : null;
    return model == null
        ? PipelineModel.load(path)
        : new PipelineModel(Uid.random("proxfit"), new Transformer[] {model});
  }

  private static Transformer stage(PipelineModel pipeline) {
    Transformer[] stages = pipeline.stages();
    Transformer model =
        stages.length == 1
            ? stages[0]
            : stages.length == 3 && stages[0] instanceof TableEncoder ? stages[1] : pipeline;
    if (!(model instanceof ProxRegressionModel || model instanceof ProxClassificationModel)
        || (stages.length == 1 && stateOf(model).scorer().preparation().isEmpty())) {
      throw new UnusableDataException(
          "The model is a Spark pipeline, but neither one that proxfit fit wrote, nor a single"
              + " model of raw columns.");
    }
    return model;
  }

  private static ModelState stateOf(Transformer model) {
    return model instanceof ProxRegressionModel own
        ? own.state()
        : ((ProxClassificationModel) model).state();
  }

  private static Decision decision(PipelineModel pipeline) {
    Transformer model = stage(pipeline);
    return model instanceof ProxRegressionModel own
        ? own::decide
        : ((ProxClassificationModel) model)::decide;
  }

  public static Scorer model(PipelineModel pipeline) {
    return stateOf(stage(pipeline)).scorer();
  }

  /** A policy replaces the fit's. */
  public static Preparation columns(PipelineModel pipeline, @Nullable Missing missing) {
    Preparation own =
        stateOf(stage(pipeline))
            .preparation((ColumnParams) stage(pipeline))
            .orElseGet(() -> ((TableEncoder) pipeline.stages()[0]).preparation());
    return missing == null ? own : own.withMissing(missing);
  }

  /** Of a single model. */
  public static TableScorer scorer(PipelineModel pipeline, @Nullable Missing missing) {
    return stateOf(stage(pipeline))
        .scorerOf(columns(pipeline, missing), (ProxParams) stage(pipeline), decision(pipeline));
  }

  /** Empty for a single model. */
  public static Optional<GroupScorer> groups(PipelineModel pipeline, @Nullable Missing missing) {
    return stateOf(stage(pipeline))
        .groups()
        .map(own -> new GroupScorer(own, columns(pipeline, missing).missing(), decision(pipeline)));
  }

  public static Updatable updatable(PipelineModel pipeline) {
    return stateOf(stage(pipeline)).updatable((ProxParams) stage(pipeline), "--curvature keep");
  }

  public static Intervals intervals(PipelineModel pipeline, double level) {
    return Intervals.of(
        model(pipeline),
        Optional.of(columns(pipeline, null)),
        stateOf(stage(pipeline)).extras().covariance(),
        level,
        "--inference");
  }

  /** For a reader of their numbers, which decides by the usual thresholds. */
  public static LinearModels linear(
      PipelineModel pipeline, @Nullable Missing missing, String purpose) {
    if (stage(pipeline) instanceof ProxClassificationModel model
        && (model.isSet(model.threshold()) || model.isSet(model.thresholds()))) {
      throw new UnusableDataException(
          "A model with the param threshold or thresholds cannot be "
              + purpose
              + "; clear it, and decide from the probabilities.");
    }
    Preparation columns = columns(pipeline, missing);
    return stateOf(stage(pipeline))
        .groups()
        .map(groups -> groups.linear(columns, purpose))
        .orElseGet(() -> LinearModels.of(model(pipeline).linear(columns, purpose)));
  }
}
