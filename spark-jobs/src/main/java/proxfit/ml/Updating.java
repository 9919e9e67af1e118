package proxfit.ml;

import java.util.Optional;
import org.apache.spark.ml.PredictorParams;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Update;
import proxfit.internal.scoring.Updatable;
import proxfit.internal.spark.Frames;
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
    Updatable stored = state.updatable(model, "curvature set to keep");
    if (rows.isEmpty()) {
      return state;
    }
    return ModelState.of(
        Training.run(
            model,
            () ->
                state
                    .preparation(model)
                    .map(raw -> ofColumns(stored, raw, rows, forget, batch))
                    .orElseGet(() -> ofVectors(stored.update(forget, batch), model, rows))),
        rows);
  }

  private static Fit ofColumns(
      Updatable stored, Preparation model, Dataset<?> rows, double forget, Optional<String> batch) {
    try (CachedColumns columns = stored.read(RawColumns.table(rows), Wording.PARAMS, model)) {
      return columns.update(
          stored.update(model, columns.prepared.preparation(), forget, batch), false);
    }
  }

  private static <M extends ProxParams & PredictorParams> Fit ofVectors(
      Update update, M model, Dataset<?> rows) {
    TrainingFrame frame = Training.frame(model, rows, Optional.empty());
    Design features = Training.features(frame.featuresField());
    boolean weightless =
        Training.column(model, model.weightCol())
            .filter(
                name ->
                    rows.where(functions.not(Frames.number(rows, name).eqNullSafe(0))).isEmpty())
            .isPresent();
    return weightless
        ? update.withoutRows(features.sized(update.earlier().births().length))
        : SparkPartitions.using(frame.blocks(), own -> update.with(own, features));
  }
}
