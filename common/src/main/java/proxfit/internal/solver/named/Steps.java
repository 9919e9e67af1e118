package proxfit.internal.solver.named;

import static proxfit.internal.objective.Settings.refuseChanged;
import static proxfit.internal.objective.Settings.refuseIf;

import java.util.Optional;
import java.util.Set;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.ProblemKind.Trait;
import proxfit.internal.solver.step.LossModel;
import proxfit.internal.solver.step.Recurrence;
import proxfit.internal.solver.step.Recurrence.Adaptation;

/**
 * One of the papers' methods. The table decides what is empty.
 *
 * @param name for messages
 * @param corrected whether its steps are gradient-corrected, or the recurrence as published
 * @param proximalDistance whether a step ignores the constraints, and is then projected
 * @param scale the first step size, or for proximal distance the first rho
 * @param decay of the step size, or the growth of rho
 */
public record Steps(
    String name,
    boolean corrected,
    LossModel model,
    GeometryChoice geometry,
    Adaptation adaptation,
    boolean proximalDistance,
    boolean averagesCandidates,
    Order order,
    Recurrence.Returned returned,
    Optional<Double> scale,
    double decay,
    Optional<Integer> batchSize,
    Optional<Integer> localSteps,
    Optional<Integer> burnIn,
    Optional<Integer> iterations) {
  /** The usual minibatch of a convolutional network. */
  public static final int IMAGES_IN_STEP = 64;

  /** How minibatches are drawn. */
  public enum Order {
    SHUFFLE,
    IID,
    CYCLIC
  }

  /** Empty for method auto. */
  public static Optional<Steps> of(FitSettings settings, Objective objective) {
    String method = settings.get(Setting.METHOD);
    boolean auto = method.equals("auto");
    boolean distance = method.equals("spd");
    // A convolutional network has no exact step, so its proximal distance takes a truncated one.
    boolean prunes = distance && objective.has(Trait.IMAGES);
    GeometryChoice geometry = GeometryChoice.of(settings.get(Setting.GEOMETRY), objective);
    refuseIf(
        geometry.kind() != GeometryChoice.Kind.EUCLIDEAN
            && (auto || (distance && !prunes) || method.equals("adam")),
        "geometry has no effect on method %s; it belongs to sgm, truncated, bundle, prox-point and"
            + " prox-linear.",
        method);
    refuseIf(
        settings.get(Setting.CONVEXIFY)
            && !objective.isLinear()
            && !Set.of("absolute", Losses.PHASE_RETRIEVAL).contains(objective.lossName()),
        "convexify knows the weak convexity only of the absolute loss of a quadratic score.");
    refuseUnless(distance, "method spd", settings, Setting.RHO, Setting.RHO_GROWTH);
    refuseUnless(method.equals("bundle"), "method bundle", settings, Setting.BUNDLE_LINES);
    refuseUnless(method.equals("prox-point"), "method prox-point", settings, Setting.CONVEXIFY);
    String users = "the methods sgm, truncated, bundle, prox-point and prox-linear";
    refuseUnless(!auto && !distance, users, settings, Setting.STEP, Setting.DECAY);
    refuseUnless(
        !auto,
        "the named methods, such as spd",
        settings,
        Setting.CORRECTION,
        Setting.BATCH_SIZE,
        Setting.COMBINE,
        Setting.LOCAL_STEPS,
        Setting.BURN_IN,
        Setting.ITERATIONS,
        Setting.ORDER,
        Setting.ITERATE);
    if (auto) {
      refuseIf(
          !objective.isLinear() && !objective.constraints().isConvex(),
          "%s with a sparse constraint needs a named method, such as truncated.",
          objective.subject());
      return Optional.empty();
    }
    Adaptation adaptation =
        method.equals("adam")
            ? Adaptation.ADAM
            : geometry.kind() == GeometryChoice.Kind.ADAGRAD ? Adaptation.ADAGRAD : Adaptation.NONE;
    boolean steady = adaptation != Adaptation.NONE && !settings.isGiven(Setting.DECAY);
    Steps steps =
        new Steps(
            method,
            Correction.isOn(settings, objective),
            model(prunes ? "truncated" : method, settings),
            geometry,
            adaptation,
            distance,
            settings.get(Setting.COMBINE).equals("candidates"),
            Settings.choice(Order.class, settings.get(Setting.ORDER)),
            Settings.choice(Recurrence.Returned.class, settings.get(Setting.ITERATE)),
            settings.find(distance ? Setting.RHO : Setting.STEP),
            steady ? 0 : settings.get(distance ? Setting.RHO_GROWTH : Setting.DECAY),
            settings.find(Setting.BATCH_SIZE),
            settings.find(Setting.LOCAL_STEPS),
            settings.find(Setting.BURN_IN),
            settings.find(Setting.ITERATIONS));
    steps.check(objective);
    return Optional.of(steps);
  }

  private static LossModel model(String method, FitSettings settings) {
    return switch (method) {
      case "sgm", "adam" -> new LossModel.Tangent();
      case "truncated" -> new LossModel.Truncated();
      case "bundle" -> new LossModel.Bundle(settings.get(Setting.BUNDLE_LINES));
      case "prox-linear" -> new LossModel.Composite();
      default -> new LossModel.Exact(settings.get(Setting.CONVEXIFY));
    };
  }

  private static void refuseUnless(
      boolean used, String users, FitSettings settings, Setting<?>... options) {
    if (!used) {
      String because = "on method " + settings.get(Setting.METHOD) + "; it belongs to " + users;
      refuseChanged(settings, because, options);
    }
  }

  private void check(Objective objective) {
    boolean tail = objective.tail().isPresent();
    boolean linearises = model instanceof LossModel.Composite;
    refuseIf(
        objective.has(Trait.IMAGES) && (linearises || averagesCandidates),
        "%s normalises a minibatch's rows together, so it has no steps on single rows.",
        objective.subject());
    refuseIf(
        adaptation == Adaptation.ADAM && averagesCandidates,
        "Method adam takes one step on a minibatch's gradient, so it does not combine candidates.");
    refuseIf(
        solvesForTheLoss()
            && geometry.kind() != GeometryChoice.Kind.EUCLIDEAN
            && ((!averagesCandidates && batchSize.orElse(1) > 1)
                || objective.hasClasses()
                || !(objective.isLinear() || linearises)
                || model.equals(new LossModel.Exact(true))),
        "In the geometry %s, method %s has an exact step only for one linear score of one row; give"
            + " batch-size 1 or combine candidates, or use method truncated.",
        geometry.spec().name(),
        name);
    boolean lacksStep =
        model instanceof LossModel.Exact && (tail || objective.has(Trait.STOCHASTIC));
    refuseIf(
        lacksStep,
        "%s has no exact step; the methods truncated and sgm work.",
        objective.subject());
    refuseIf(
        linearises && objective.hasClasses() && !objective.kind().isLinear(),
        "%s has no prox-linear step with several classes; the method truncated works.",
        objective.subject());
    refuseIf(
        solvesForTheLoss() && objective.constraints().boundsRank(),
        "Method %s has no exact step under rank:R; the methods auto, spd, sgm, truncated and bundle"
            + " work.",
        name);
  }

  /**
   * Whether a step minimises the loss itself within the constraints, as prox-point and prox-linear
   * do.
   */
  public boolean solvesForTheLoss() {
    return !proximalDistance
        && (model instanceof LossModel.Exact || model instanceof LossModel.Composite);
  }
}
