package proxfit.internal.solver.named;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;

/** Decides whether a named method's steps are gradient-corrected. */
final class Correction {
  /** These describe the published recurrences, and mean nothing to a corrected step. */
  private static final List<Setting<?>> OF_RECURRENCES =
      List.of(
          Setting.ITERATIONS,
          Setting.DECAY,
          Setting.RHO_GROWTH,
          Setting.GEOMETRY,
          Setting.COMBINE,
          Setting.BURN_IN,
          Setting.ORDER,
          Setting.ITERATE,
          Setting.CONVEXIFY,
          Setting.MOREAU);

  private Correction() {}

  static boolean isOn(FitSettings settings, Objective objective) {
    Optional<String> obstacle = obstacle(settings, objective);
    if (!settings.isGiven(Setting.CORRECTION)) {
      return obstacle.isEmpty()
          && !settings.get(Setting.METHOD).equals("sgm")
          && Stream.of(Setting.STEP, Setting.RHO, Setting.DECAY, Setting.RHO_GROWTH)
              .noneMatch(settings::isGiven);
    }
    boolean wanted = settings.get(Setting.CORRECTION).equals("gradient");
    Settings.refuseIf(
        wanted && obstacle.isPresent(),
        "correction gradient %s; give correction none.",
        obstacle.orElse(""));
    return wanted;
  }

  private static Optional<String> obstacle(FitSettings settings, Objective objective) {

    if (!objective.isLinear()) {
      return Optional.of("is for linear models' mean losses");
    }
    if (settings.get(Setting.METHOD).equals("adam")) {
      return Optional.of("has a metric of its own, so it is not for method adam");
    }
    if (objective.constraints().boundsRank()) {
      return Optional.of("does not take rank:R");
    }
    return Lists.first(OF_RECURRENCES, settings::isChanged)
        .map(option -> "does not take " + option + ", which belongs to the published recurrence");
  }
}
