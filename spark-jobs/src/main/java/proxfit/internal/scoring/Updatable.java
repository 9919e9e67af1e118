package proxfit.internal.scoring;

import java.util.Optional;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Widening;
import proxfit.internal.fit.Update;
import proxfit.internal.fit.plan.CurvatureWish;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.io.Table;
import proxfit.internal.objective.Objective;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.TextColumns;

/** A stored model, as an update needs it. */
public record Updatable(Scorer scorer, StoredCurvature history) {
  /**
   * Throws, with what to do instead, if the model has no history.
   *
   * @param params those of the model
   * @param keep how the caller spells the setting that stores one
   */
  public static Updatable of(
      Scorer scorer, Optional<StoredCurvature> history, FitSettings params, String keep) {
    return new Updatable(
        scorer,
        history.orElseThrow(
            () ->
                new UnusableDataException(
                    CurvatureWish.obstacle(Objective.of(params.with(Setting.LOSS, scorer.loss())))
                        .map(
                            reason ->
                                "This model cannot be updated: "
                                    + reason
                                    + ". Or fit all rows again, starting from this model's"
                                    + " coefficients.")
                        .orElse(
                            "This model has no stored curvature, which an update needs; fit it once"
                                + " more on all its rows with "
                                + keep
                                + "."))));
  }

  /** Reads new rows of a model of raw columns. */
  public CachedColumns read(Table table, Wording wording, Preparation model) {

    return new CachedColumns(
        TextColumns.withDateOrders(table, model.dateColumns(), model.missingWords()),
        wording,
        model,
        history.plan());
  }

  /** For rows whose terms are the model's own. */
  public Update update(double forget, Optional<String> batch) {
    return new Update(history, scorer.vectors(), forget, batch);
  }

  /** For rows that may have brought more terms. */
  public Update update(
      Preparation model, Preparation wider, double forget, Optional<String> batch) {
    return new Update(
        history.widened(Widening.sources(model, wider)), scorer.vectors(), forget, batch);
  }
}
