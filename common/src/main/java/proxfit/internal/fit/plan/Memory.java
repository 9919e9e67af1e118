package proxfit.internal.fit.plan;

import java.util.Optional;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;

/** Whether a fit keeps its rows' curvature, which an update needs. */
public enum Memory {
  NONE,
  IF_CHEAP,
  KEPT;

  static Memory of(FitSettings settings, Objective objective, boolean seeksOptimum) {
    Optional<String> obstacle = obstacle(objective);
    String wish = settings.get(Setting.CURVATURE);
    Settings.refuseIf(
        wish.equals("keep") && obstacle.isPresent(),
        "curvature keep is for updates, and %s.",
        obstacle.orElse(""));
    return wish.equals("keep")
        ? KEPT
        : wish.equals("auto") && seeksOptimum && obstacle.isEmpty() ? IF_CHEAP : NONE;
  }

  /** Why no model of this objective can be updated. */
  public static Optional<String> obstacle(Objective objective) {
    if (!objective.isLinear() || objective.constraints().boundsRank()) {
      return Optional.of("only a linear model's mean loss can be updated, and not under rank:R");
    }
    if (objective.smooths() || objective.penalty().isConcave()) {
      return Optional.of(
          objective.smooths()
              ? "the strength of a spline or a random effect is estimated from all rows"
              : "MCP and SCAD have many local optima");
    }
    return objective
        .loss()
        .filter(loss -> !loss.isSmooth())
        .map(
            loss ->
                "the loss %s has a kink and no curvature; %s is the nearest that can be updated"
                    .formatted(objective.lossName(), objective.nearestSmoothLoss()));
  }
}
