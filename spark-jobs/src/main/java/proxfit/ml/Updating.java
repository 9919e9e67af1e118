package proxfit.ml;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.spark.ml.PredictorParams;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Update;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.groups.FitByGroup;
import proxfit.internal.groups.GroupUpdate;
import proxfit.internal.model.StoredModel;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.Jobs;
import proxfit.internal.spark.SparkPartitions;
import proxfit.internal.spark.TrainingFrame;
import proxfit.internal.table.CachedColumns;

/** What both linear models do to take new rows. */
final class Updating {
  private Updating() {}

  /** A stream's batch may be empty, which changes nothing. */
  static <M extends ProxParams & ColumnParams & PredictorParams> ModelState of(
      M model, ModelState state, Dataset<?> rows, double forget, Optional<String> batch) {
    Update.require(forget, batch);
    StoredModel stored = state.stored(model);
    if (stored.groups().isPresent()) {
      Optional<FitByGroup> fit =
          Jobs.cancellable(
              model.uid(),
              () ->
                  GroupUpdate.of(
                      rows.sparkSession(),
                      stored,
                      RawColumns.table(rows),
                      Wording.PARAMS,
                      forget,
                      batch,
                      reason -> Training.log(model, List.of(reason))));
      fit.ifPresent(own -> Training.log(model, own.warnings()));
      return fit.map(own -> ModelState.of(own.model())).orElse(state);
    }
    StoredCurvature earlier = stored.needed(stored.curvature().get(), Wording.PARAMS);
    if (rows.isEmpty()) {
      return state;
    }
    Function<Optional<Preparation>, Update> update =
        wider -> stored.scorer().update(earlier, wider, forget, batch);
    Fit fit =
        Training.run(
            model,
            () -> {
              if (stored.scorer().preparation().isEmpty()) {
                return ofVectors(update.apply(Optional.empty()), model, rows);
              }
              try (CachedColumns columns =
                  CachedColumns.after(
                      stored.columns(), earlier.plan(), RawColumns.table(rows), Wording.PARAMS)) {
                return columns.fit(
                    Layout.COLUMNS,
                    false,
                    update.apply(Optional.of(columns.prepared.preparation()))::with);
              }
            });
    return Update.changedNothing(fit) ? state.with(fit, rows) : ModelState.of(fit, rows);
  }

  private static <M extends ProxParams & PredictorParams> Fit ofVectors(
      Update update, M model, Dataset<?> rows) {
    TrainingFrame frame = Training.frame(model, rows, Optional.empty());
    Design design = Training.features(frame.featuresField());
    Predicate<String> isAllZero =
        name -> rows.where(functions.not(Frames.number(rows, name).eqNullSafe(0))).isEmpty();
    boolean weightless = Training.column(model, model.weightCol()).filter(isAllZero).isPresent();
    return weightless
        ? update.withoutRows(design)
        : SparkPartitions.using(frame.blocks(), own -> update.with(own, design));
  }
}
