package proxfit.internal.fit.plan;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Loss;

/**
 * Whether a fit stores its rows' curvature, which an update needs, and what that update then keeps.
 */
public enum CurvatureWish {
  NONE,
  IF_CHEAP,
  KEPT;

  /** What an update keeps beside the objective. */
  private static final List<Setting<?>> OF_ROWS =
      List.of(Setting.FORMULA, Setting.LEVELS, Setting.FREQUENCY, Setting.SEED, Setting.PROVE);

  private static final List<Setting<?>> OF_ERRORS =
      List.of(Setting.INFERENCE, Setting.CLUSTER, Setting.ERRORS_FOR, Setting.CONFIDENCE);

  static CurvatureWish of(FitSettings settings, Objective objective, boolean seeksOptimum) {
    Optional<String> obstacle = obstacle(objective);
    String wish = settings.get(Setting.CURVATURE);
    boolean refused = wish.equals("keep") && obstacle.isPresent();
    Settings.refuseIf(refused, "curvature keep is for updates, and %s.", obstacle.orElse(""));
    return wish.equals("keep")
        ? KEPT
        : wish.equals("auto") && seeksOptimum && obstacle.isEmpty() ? IF_CHEAP : NONE;
  }

  /** Why no model of this objective can be updated. */
  public static Optional<String> obstacle(Objective objective) {
    if (!objective.isLinear() || objective.constraints().boundsRank()) {
      return Optional.of(
          "an expansion at one point stands for the earlier rows only in a linear model's mean"
              + " loss, and not under rank:R");
    }
    if (objective.isJoint()) {
      return Optional.of(
          objective.hasEvents()
              ? "new rows join the risk sets of the earlier events, which no curvature tells"
              : "a stored curvature has no place for the cuts between its classes");
    }
    if (objective.hasBars()) {
      return Optional.of(
          "new rows change what absorbed effects and instruments leave of the earlier ones, which"
              + " no curvature of the slopes tells");
    }
    Function<Loss, String> kinked =
        loss ->
            "the loss %s has a kink and no curvature; %s is the nearest that can be updated"
                .formatted(objective.lossName(), objective.nearestSmoothLoss());
    return objective.loss().filter(loss -> !loss.isSmooth()).map(kinked);
  }

  public static FitSettings kept(FitSettings used) {
    return Settings.restored(
        Settings.portable(used),
        setting ->
            used.isChanged(setting)
                && Stream.of(Objective.SETTINGS, OF_ROWS, OF_ERRORS)
                    .anyMatch(list -> list.contains(setting)));
  }

  public static FitPlan ofUpdate(FitSettings kept) {
    boolean losesErrors = lossOfErrors(kept).isPresent();

    return FitPlan.of(
        Settings.restored(
                Settings.portable(kept), setting -> !(losesErrors && OF_ERRORS.contains(setting)))
            .with(Setting.CURVATURE, "keep"));
  }

  /** Why an update has none of the errors that its fit had. */
  public static Optional<String> lossOfErrors(FitSettings kept) {
    return Optional.ofNullable(
        kept.get(Setting.INFERENCE).startsWith("bootstrap")
            ? "a bootstrap refits all rows, and the earlier ones are not kept"
            : kept.isGiven(Setting.CLUSTER)
                ? "a cluster may span the tables, and the earlier rows' part in it is not kept"
                : null);
  }
}
