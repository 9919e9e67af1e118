package proxfit.internal.fit;

import java.util.List;
import java.util.Optional;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.loss.Loss;
import proxfit.internal.loss.Losses;
import proxfit.internal.set.Constraints;

/** Refuses what cannot work, before any data is read. */
public final class SettingsCheck {
  private static final List<Setting<?>> STEP_SIZE = List.of(Setting.STEP, Setting.DECAY);
  private static final List<Setting<?>> PENALTY = List.of(Setting.RHO, Setting.RHO_GROWTH);
  private static final List<Setting<?>> MINIBATCHES =
      List.of(
          Setting.BATCH_SIZE,
          Setting.COMBINE,
          Setting.LOCAL_STEPS,
          Setting.BURN_IN,
          Setting.ITERATIONS,
          Setting.ORDER,
          Setting.ITERATE);

  private SettingsCheck() {}

  /** The loss, unless the label is to decide it. */
  public static Optional<Loss> loss(FitSettings settings) {
    return Optional.of(settings.get(Setting.LOSS))
        .filter(name -> !name.equals("auto"))
        .map(Losses::parse);
  }

  public static Constraints constraints(FitSettings settings) {
    return new Constraints(List.of(settings.get(Setting.CONSTRAINTS)));
  }

  public static void check(FitSettings given) {
    FitSettings settings = ProblemCheck.resolve(given);
    ProblemCheck.check(settings);
    String method = settings.get(Setting.METHOD);
    if (!method.equals("spd")) {
      refuse(settings, PENALTY, "method spd");
    }
    if (!method.equals("bundle")) {
      refuse(settings, List.of(Setting.BUNDLE_LINES), "method bundle");
    }
    if (!method.equals("prox-point")) {
      refuse(settings, List.of(Setting.CONVEXIFY), "method prox-point");
    }
    if (method.equals("spd") || method.equals("auto")) {
      refuse(settings, STEP_SIZE, "the methods sgm, truncated, bundle, prox-point and prox-linear");
    }
    if (method.equals("auto")) {
      refuse(settings, MINIBATCHES, "the named methods, such as spd");
    }
    SelectionCheck.check(settings);
    boolean oneScore =
        loss(settings).filter(loss -> loss.labels() != Loss.Labels.CLASSES).isPresent();
    if (constraints(settings).boundsRank()) {
      if (oneScore) {
        throw new InvalidSettingsException(
            "rank:R bounds a matrix of coefficients, so it needs the loss softmax or"
                + " multiclass-hinge.");
      }
      if (settings.get(Setting.REG) * settings.get(Setting.L1_RATIO) > 0) {
        throw new InvalidSettingsException(
            "rank:R combines with a ridge penalty, but not with a lasso; set l1-ratio to 0.");
      }
      if (method.startsWith("prox-")) {
        throw new InvalidSettingsException(
            "Method "
                + method
                + " has no exact step under rank:R; the methods auto, spd, sgm, truncated and"
                + " bundle work.");
      }
    }
  }

  static void refuseIf(boolean wrong, String message) {
    if (wrong) {
      throw new InvalidSettingsException(message);
    }
  }

  private static void refuse(FitSettings settings, List<Setting<?>> options, String users) {
    for (Setting<?> option : options) {
      if (settings.isChanged(option)) {
        throw new InvalidSettingsException(
            option
                + " has no effect on method "
                + settings.get(Setting.METHOD)
                + "; it belongs to "
                + users
                + ".");
      }
    }
  }
}
