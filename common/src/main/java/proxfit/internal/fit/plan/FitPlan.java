package proxfit.internal.fit.plan;

import static proxfit.internal.objective.Settings.refuseIf;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.design.terms.ColumnPlan;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.math.block.LabelSummary;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Purpose;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.objective.predictor.PretrainedTrunk;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.objective.predictor.ProblemKind.Trait;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.solver.named.GeometryChoice;
import proxfit.internal.solver.named.Steps;

/**
 * What a fit is to do. Making one refuses all that cannot work, whatever the rows are. An empty
 * part is one that the table decides, or that is not asked for.
 *
 * @param steps empty for the default method
 * @param moreau the width of the envelope whose gradient is reported
 * @param settings for the start, the listener and the result's record; nothing is decided by them
 */
public record FitPlan(
    Objective objective,
    ColumnPlan columns,
    Optional<Steps> steps,
    Optional<Selection> selection,
    Optional<Errors> errors,
    CurvatureWish curvature,
    Placement placement,
    Optional<Double> tolerance,
    Optional<Integer> maxPasses,
    Optional<Double> moreau,
    long seed,
    Purpose purpose,
    Limits limits,
    FitSettings settings) {

  private static final List<Setting<?>> OF_A_NETWORK =
      List.of(Setting.PROBLEM, Setting.PRETRAINED, Setting.FROZEN, Setting.IMAGE_SIZE);

  /** Where the rows are held. */
  public enum Engine {
    AUTO,
    DRIVER,
    EXECUTORS
  }

  /** The engine, and the partitions if the rows are to have others than they come in. */
  public record Placement(Engine engine, Optional<Integer> partitions) {}

  public static FitPlan of(FitSettings settings) {
    return of(settings, Purpose.EITHER);
  }

  public static FitPlan of(FitSettings asked, Purpose purpose) {
    return of(asked, purpose, Limits.USUAL);
  }

  public static FitPlan of(FitSettings asked, Purpose purpose, Limits limits) {
    if (asked.get(Setting.FROZEN) && asked.isGiven(Setting.PRETRAINED)) {
      return ofFrozen(asked, purpose, limits);
    }
    Optional<String> ofShares =
        Losses.ofShares(asked.get(Setting.LOSS))
            .filter(
                loss -> purpose == Purpose.REGRESSION && asked.get(Setting.LOSS).indexOf(':') < 0);
    FitSettings given = ofShares.map(loss -> asked.with(Setting.LOSS, loss)).orElse(asked);
    Objective objective = Objective.of(given);
    if (objective.has(Trait.IMAGES)) {
      ConvolutionalNetwork.engine();
    }
    AbsorbedRules.check(given, objective);
    FitSettings settings = withDefaultsOf(objective, given);
    Optional<Steps> steps = Steps.of(settings, objective);
    boolean seeksOptimum = steps.map(Steps::corrected).orElse(true);
    refuseIf(
        objective.isJoint() && !seeksOptimum,
        "A published recurrence steps on the losses of single rows, which the loss %s does not"
            + " have; use method auto or correction gradient.",
        objective.lossName());
    needsOptimum(settings, objective)
        .ifPresent(
            part ->
                refuseIf(
                    !seeksOptimum,
                    "%s holds at the optimum, so it needs method auto or correction gradient.",
                    part));
    if (settings.get(Setting.PROVE)) {
      requireProvable(objective);
    }
    boolean classifies = purpose == Purpose.CLASSIFICATION;
    refuseIf(
        purpose != Purpose.EITHER
            && objective.loss().filter(loss -> loss.isClassification() != classifies).isPresent(),
        "The loss %s belongs to %s.",
        objective.lossName(),
        classifies ? "ProxRegressor" : "ProxClassifier");
    refuseIf(
        settings.isGiven(Setting.MOREAU)
            && (!objective.constraints().isConvex() || objective.has(Trait.STOCHASTIC)),
        "moreau needs convex constraints, and a problem that method auto solves to its optimum.");
    refuseIf(
        !objective.isLinear()
            && (Selection.isAskedFor(settings, objective) || settings.isChanged(Setting.INFERENCE)),
        "%s has no path and no standard errors; they are for linear models' mean losses.",
        objective.subject());
    refuseIf(
        !objective.levels().isEmpty() && !seeksOptimum,
        "Several quantiles share the passes of their solvers, and a published recurrence has its"
            + " own order of rows; use method auto or correction gradient.");
    refuseIf(
        !settings.start().values().stream()
            .flatMap(start -> start.values().stream())
            .allMatch(Double::isFinite),
        "The start holds an estimate that is NaN or infinite.");

    return new FitPlan(
        objective,
        ColumnPlan.of(settings, objective.formula()),
        steps,
        Selection.of(settings, objective),
        Errors.of(settings, objective),
        CurvatureWish.of(settings, objective, seeksOptimum),
        new Placement(
            Settings.choice(Engine.class, settings.get(Setting.ENGINE)),
            settings.find(Setting.PARTITIONS)),
        settings.find(Setting.TOL),
        settings.find(Setting.MAX_PASSES),
        settings.find(Setting.MOREAU),
        settings.get(Setting.SEED),
        purpose,
        limits,
        settings);
  }

  private static void requireProvable(Objective objective) {
    refuseIf(
        !objective.constraints().isSparse(),
        "prove has no effect without sparse:K; a convex fit proves its optimum anyway.");
    refuseIf(
        !objective.isLinear()
            || objective.loss().filter(loss -> !loss.isQuadratic()).isPresent()
            || (objective.strength() > 0 && objective.lassoShare() > 0)
            || objective.constraints().texts().length > 1
            || objective.formula().filter(own -> own.alone().instruments() > 0).isPresent(),
        "prove needs each subset's optimum in closed form: the loss squared with at most a ridge,"
            + " and no other constraint or instrument.");
  }

  public boolean proves() {
    return settings.get(Setting.PROVE);
  }

  /** The last layer is a linear model, so that model's plan holds. */
  private static FitPlan ofFrozen(FitSettings asked, Purpose purpose, Limits limits) {
    ProblemKind network = Objective.pretrainedKind(asked);
    ConvolutionalNetwork.engine();
    FitPlan last = lastLayer(asked, purpose, limits);
    refuseIf(
        last.errors.isPresent() || last.objective.tail().isPresent() || !last.objective.intercept(),
        "A network's last layer has an intercept, a mean loss and no standard errors.");
    return new FitPlan(
        last.objective.with(network),
        last.columns,
        last.steps,
        last.selection,
        last.errors,
        CurvatureWish.NONE,
        last.placement,
        last.tolerance,
        last.maxPasses,
        last.moreau,
        last.seed,
        purpose,
        limits,
        withNetwork(last.settings, asked));
  }

  private static FitPlan lastLayer(FitSettings settings, Purpose purpose, Limits limits) {
    return of(
        Settings.without(settings, OF_A_NETWORK).with(Setting.CURVATURE, "none"), purpose, limits);
  }

  /** Of a frozen network. */
  public FitPlan lastLayer() {
    return lastLayer(settings, purpose, limits);
  }

  /** The settings of a last layer, with those of the network that it belongs to. */
  public static FitSettings withNetwork(FitSettings last, FitSettings network) {
    FitSettings both = last;
    for (Setting<?> setting : OF_A_NETWORK) {
      both = both.withValue(setting, network.get(setting));
    }
    return both;
  }

  /** The file that a network starts from. */
  public Optional<PretrainedTrunk> pretrained() {
    return settings.find(Setting.PRETRAINED).map(PretrainedTrunk::new);
  }

  public boolean isFrozen() {
    return settings.get(Setting.FROZEN);
  }

  /** What a published recurrence, which stops short of the optimum, cannot give. */
  private static Optional<String> needsOptimum(FitSettings settings, Objective objective) {
    return !objective.isLinear()
        ? Optional.empty()
        : Selection.isAskedFor(settings, objective)
            ? Optional.of("A path's choice")
            : settings.isChanged(Setting.INFERENCE)
                ? Optional.of("A standard error")
                : settings.get(Setting.PROVE) ? Optional.of("A proof") : objective.needsOptimum();
  }

  public boolean needsOptimum() {
    return needsOptimum(settings, objective).isPresent() || objective.isJoint();
  }

  private static FitSettings withDefaultsOf(Objective objective, FitSettings given) {
    FitSettings settings = given.with(Setting.LOSS, objective.lossName());
    settings = objective.intercept() ? settings : settings.with(Setting.INTERCEPT, false);
    boolean isLasso = objective.penalty().isLasso();
    settings = isLasso ? settings : settings.with(Setting.L1_RATIO, objective.lassoShare());
    if (objective.has(Trait.STOCHASTIC) && !settings.isChanged(Setting.METHOD)) {
      // One projection after the step costs far less than a truncated step within the set.
      boolean projects = objective.has(Trait.IMAGES) && !objective.constraints().isEmpty();
      FitSettings named = settings.with(Setting.METHOD, projects ? "spd" : "truncated");
      settings = Settings.fill(named, Setting.GEOMETRY, "adagrad");
      settings = projects ? Settings.fill(settings, Setting.RHO_GROWTH, 0.0) : settings;
      settings = Settings.fill(settings, Setting.ITERATE, "strongly-convex");
    }
    return settings;
  }

  /** For a fit on the way to this one's result. */
  public FitPlan withoutErrors() {
    return new FitPlan(
        objective,
        columns,
        steps,
        selection,
        Optional.empty(),
        CurvatureWish.NONE,
        placement,
        tolerance,
        maxPasses,
        moreau,
        seed,
        purpose,
        limits,
        settings);
  }

  public boolean isBootstrap() {
    return errors.filter(Errors::isBootstrap).isPresent();
  }

  /** Whether a bootstrap tells how often each term is chosen. */
  public boolean countsChoices() {
    return isBootstrap()
        && (objective.constraints().isSparse()
            || (objective.lassoShare() > 0 && (objective.strength() > 0 || selection.isPresent())));
  }

  /** The second matrix of the standard errors; those of clusters take their own sums. */
  public Expansion.Spread spread() {
    Function<Errors, Expansion.Spread> ofErrors =
        own -> own.sandwich() ? Expansion.Spread.SCATTER : Expansion.Spread.EXPECTED;
    return errors
        .filter(own -> !own.clustered() && !own.isBootstrap())
        .map(ofErrors)
        .orElse(Expansion.Spread.NONE);
  }

  /** The plan of one of several quantiles. */
  public FitPlan ofLevel(int level) {
    Map<String, Double> start = settings.start().get(level);
    FitSettings own =
        Settings.without(settings, List.of())
            .with(Setting.LOSS, "quantile:" + objective.levels().get(level));
    return of(start == null ? own : own.withStart(start), purpose, limits);
  }

  public boolean isAuto() {
    return steps.isEmpty();
  }

  public boolean isCorrected() {
    return steps.filter(Steps::corrected).isPresent();
  }

  /**
   * Whether it ends on evidence of the optimum, as every method but a published recurrence does.
   */
  public boolean seeksOptimum() {
    return isAuto() || isCorrected();
  }

  public ColumnRequest request(ColumnRequest.Columns wanted) {
    return new ColumnRequest(wanted, objective, columns, purpose);
  }

  /** How the blocks are best stored. */
  public Layout layout() {
    if (!seeksOptimum() || !(objective.isLinear() || isFrozen())) {
      return seeksOptimum() && objective.has(Trait.IDS) ? Layout.SORTED_ROWS : Layout.ROWS;
    }
    return selection.isPresent() && !objective.isJoint() ? Layout.SHARED : Layout.COLUMNS;
  }

  /**
   * The same for a table of this size. A tall one's path of penalties reads each block once for all
   * folds.
   */
  public Layout layout(long rows, int terms) {
    boolean modelled =
        isAuto()
            && selection.filter(Selection::ofPenalties).isPresent()
            && terms < limits.matrixSide()
            && Routes.isTall(rows, terms + 1)
            && !objective.hasClasses()
            && objective.loss().filter(loss -> loss.isSmooth() && !loss.hasFlatParts()).isPresent();
    return modelled && layout() == Layout.SHARED ? Layout.COLUMNS : layout();
  }

  /** The plan of the published recurrence, unless a correction was asked for. */
  public FitPlan uncorrected() {
    return isCorrected() ? completed(own -> Settings.fill(own, Setting.CORRECTION, "none")) : this;
  }

  /** Whether the geometry is kl, whose steps multiply a point's shares. */
  public boolean multipliesShares() {
    return steps.filter(named -> named.geometry().kind() == GeometryChoice.Kind.KL).isPresent();
  }

  /** The plan with what only the table can tell, such as the loss that suits its labels. */
  public FitPlan completed(UnaryOperator<FitSettings> findings) {
    return of(findings.apply(settings), purpose, limits);
  }

  /** The plan with a loss for these labels, unless it has one. */
  public FitPlan forLabels(LabelSummary labels) {
    boolean binary = labels.noClass().isEmpty() && labels.max() <= 1;
    String loss =
        switch (purpose) {
          case REGRESSION -> "squared";
          case CLASSIFICATION -> binary ? "logistic" : "softmax";
          case EITHER -> binary && labels.min() < labels.max() ? "logistic" : "squared";
        };
    return objective.loss().isPresent() ? this : completed(own -> own.with(Setting.LOSS, loss));
  }

  /** For a caller that has a column of folds. */
  public void requireUseForFolds() {
    refuseIf(
        selection.isEmpty(), "A column of folds has no effect without reg auto or sparse:auto.");
    refuseIf(
        columns.foldGroup().isPresent() || columns.foldTime().isPresent(),
        "A column of folds leaves nothing for fold-group or fold-time to decide.");
  }
}
