package proxfit.internal.fit.plan;

import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.formula.Formula;
import proxfit.internal.text.Faults;

/** What absorbed effects and instruments cannot be combined with. */
final class AbsorbedRules {
  private AbsorbedRules() {}

  static void check(FitSettings settings, Objective objective) {
    if (!objective.hasBars()) {
      return;
    }
    Formula.Expanded formula = objective.formula().orElseThrow().alone();
    boolean absorbs = !formula.absorbed().isEmpty();
    String subject = absorbs ? "Absorbed effects" : "Instruments";
    String instead = absorbs ? "; put the columns before the bar, as categories" : "";
    Settings.refuseIf(
        !objective.isLinear() || objective.hasClasses(),
        "%s are projected out of one linear score's mean loss, which this model does not have%s.",
        subject,
        instead);
    Settings.refuseIf(
        settings.isChanged(Setting.METHOD),
        "%s are solved for exactly, and not by steps on some rows; use method auto.",
        subject);
    if (formula.instruments() > 0) {
      Settings.refuseIf(
          objective.loss().filter(loss -> !loss.isQuadratic()).isPresent(),
          "Instruments are for the loss squared: in %s, a prediction cannot stand in for the term"
              + " itself.",
          objective.lossName());
      Settings.refuseIf(
          objective.smooths(),
          "Two stages have no likelihood to estimate the strength of a spline or a random effect"
              + " from; use poly or bins.");
    }
    if (objective.loss().filter(loss -> !loss.isSmooth()).isPresent()) {
      throw Faults.invalid(
          "Absorbed effects need curvature, and the loss %s has a kink; %s is the nearest, or put"
              + " the columns before the bar, as categories.",
          objective.lossName(), objective.nearestSmoothLoss());
    }
    Settings.refuseIf(
        Selection.isAskedFor(settings, objective),
        absorbs
            ? "A path is judged on held-out rows, whose levels may have no effect; give reg or"
                + " sparse a number, or put the columns before the bar."
            : "A path is judged by its predictions, which least squares wins even where it is"
                + " biased; give reg or sparse a number.");
    Settings.refuseIf(
        absorbs && !objective.intercept(),
        "Absorbed effects hold an intercept, so it cannot be left out.");
  }
}
