package proxfit.internal.fit.plan;

import static proxfit.internal.objective.Settings.refuseChanged;
import static proxfit.internal.objective.Settings.refuseIf;

import java.util.List;
import java.util.Optional;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/**
 * The standard errors that were asked for, and the level of their intervals.
 *
 * @param terms those that a wide model is to give them for, as constraints name terms; empty for
 *     its numeric columns
 * @param replicates of a bootstrap; otherwise 0
 */
public record Errors(
    boolean sandwich, boolean clustered, double confidence, List<String> terms, int replicates) {
  /** These give a standard error to about 5%. */
  private static final int USUAL_REPLICATES = 200;

  /** Fewer have no tails to read a 90% interval from. */
  private static final int LEAST_REPLICATES = 20;

  private static final int MOST_REPLICATES = 100_000;

  static Optional<Errors> of(FitSettings settings, Objective objective) {
    Spec kind = Spec.parse(settings.get(Setting.INFERENCE));
    boolean resamples = kind.name().equals("bootstrap");
    boolean clustered = settings.isGiven(Setting.CLUSTER);
    refuseIf(
        !resamples && clustered != kind.name().equals("cluster"),
        "inference cluster and the column cluster go together; give both.");
    if (!settings.isChanged(Setting.INFERENCE)) {
      refuseChanged(settings, "without inference", Setting.CONFIDENCE, Setting.ERRORS_FOR);
      return Optional.empty();
    }
    boolean sandwich = !kind.name().equals("classical");
    objective
        .loss()
        .filter(loss -> !resamples)
        .ifPresent(loss -> requireFormula(loss, objective.lossName(), sandwich));
    return Optional.of(
        new Errors(
            sandwich,
            clustered,
            settings.get(Setting.CONFIDENCE),
            List.of(settings.get(Setting.ERRORS_FOR)),
            resamples ? replicates(kind) : 0));
  }

  private static void requireFormula(Loss loss, String name, boolean sandwich) {
    refuseIf(
        !loss.isSmooth() && loss.isClassification(),
        "The loss %s has a kink, and no formula gives its standard errors; use inference"
            + " bootstrap.",
        name);
    refuseIf(
        !sandwich && (!loss.isSmooth() || (loss.isClassification() && !loss.hasProbabilities())),
        "The loss %s is no likelihood, so it has no classical errors; use inference sandwich.",
        name);
  }

  private static int replicates(Spec kind) {
    return kind.argument().isEmpty()
        ? USUAL_REPLICATES
        : (int)
            kind.number(
                Text.format("a whole number from %d to %,d", LEAST_REPLICATES, MOST_REPLICATES),
                count ->
                    count >= LEAST_REPLICATES
                        && count <= MOST_REPLICATES
                        && count == Math.rint(count));
  }

  public boolean isBootstrap() {
    return replicates > 0;
  }

  /** Whether each row needs a lot of its own. */
  public boolean resamplesRows() {
    return isBootstrap() && !clustered;
  }
}
