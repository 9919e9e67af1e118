package proxfit.internal.objective;

import static proxfit.internal.objective.Settings.refuseIf;

import java.util.List;
import java.util.Optional;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.objective.formula.Formula;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.objective.predictor.ProblemKind.Trait;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.text.Spec;

/**
 * What is minimised.
 *
 * @param loss empty until the labels have decided it
 * @param lossName for messages and saved models
 * @param tail the quantile of the losses above which their mean is taken
 */
public record Objective(
    ProblemKind kind,
    Optional<Loss> loss,
    String lossName,
    Optional<Double> tail,
    double strength,
    double lassoShare,
    Penalty penalty,
    Constraints constraints,
    List<String> exempt,
    boolean intercept,
    boolean standardizes,
    Optional<Formula> formula) {
  /** The most coefficients, over all outputs. */
  public static final int MAX_UNKNOWNS = 1 << 28;

  /** Those that decide it. */
  public static final List<Setting<?>> SETTINGS =
      List.of(
          Setting.LOSS,
          Setting.PROBLEM,
          Setting.CVAR,
          Setting.REG,
          Setting.L1_RATIO,
          Setting.PENALTY,
          Setting.PENALTY_FACTOR,
          Setting.CONSTRAINTS,
          Setting.EXEMPT,
          Setting.INTERCEPT,
          Setting.STANDARDIZE);

  public static Objective of(FitSettings settings) {
    ProblemKind kind = kindOf(settings);
    String named =
        settings.isChanged(Setting.LOSS) ? settings.get(Setting.LOSS) : kind.defaultLoss();
    String loss =
        !settings.isGiven(Setting.TRIALS)
            ? named
            : Losses.ofShares(named.equals("auto") ? "logistic" : named)
                .orElseThrow(
                    () ->
                        new InvalidSettingsException(
                            "trials needs the loss logistic, probit or cloglog, and not "
                                + named
                                + "."));
    Penalty penalty = Penalty.of(settings);
    Optional<Formula> formula = settings.find(Setting.FORMULA).map(Formula::new);
    boolean mixes = penalty.isLasso() || settings.isGiven(Setting.L1_RATIO);
    boolean wantsIntercept = settings.get(Setting.INTERCEPT) && kind.has(Trait.INTERCEPT);
    Objective objective =
        new Objective(
            kind,
            Optional.of(loss).filter(name -> !name.equals("auto")).map(Losses::parse),
            loss,
            settings.find(Setting.CVAR),
            settings.get(Setting.REG),
            mixes ? settings.get(Setting.L1_RATIO) : 1,
            penalty,
            new Constraints(List.of(settings.get(Setting.CONSTRAINTS))),
            List.of(settings.get(Setting.EXEMPT)),
            // A baseline hazard holds an intercept, whether or not one is asked for.
            Losses.is(Losses.COX, loss)
                || (wantsIntercept && formula.map(own -> own.alone().intercept()).orElse(true)),
            settings.get(Setting.STANDARDIZE),
            formula);
    if (!objective.hasEvents()) {
      Settings.refuseChanged(
          settings, "without the loss cox", Setting.EVENT, Setting.STRATA, Setting.ENTRY);
    }
    objective.check(settings.get(Setting.AUTO_REG));
    return objective;
  }

  /** The loss "phase-retrieval" names a problem too. */
  private static ProblemKind kindOf(FitSettings settings) {
    ProblemKind kind = ProblemKind.parse(settings.get(Setting.PROBLEM));
    if (settings.isGiven(Setting.PRETRAINED)) {
      return pretrainedKind(settings);
    }
    Settings.refuseChanged(settings, "without pretrained", Setting.FROZEN, Setting.IMAGE_SIZE);
    if (!Spec.parse(settings.get(Setting.LOSS)).name().equals(Losses.PHASE_RETRIEVAL)) {
      return kind;
    }
    refuseIf(
        !kind.isLinear() && !kind.spec().name().endsWith(Losses.PHASE_RETRIEVAL),
        "The loss phase-retrieval is a problem of its own, so it does not combine with %s.",
        kind.spec().text());
    return kind.isLinear() ? ProblemKind.parse(Losses.PHASE_RETRIEVAL) : kind;
  }

  public static ProblemKind pretrainedKind(FitSettings settings) {
    refuseIf(
        !settings.get(Setting.PROBLEM).matches("resnet18(:64)?"),
        "pretrained holds the weights of resnet18 at its usual width, so give problem resnet18.");
    return ProblemKind.parse(
        "resnet18:" + ConvolutionalNetwork.IMAGENET + settings.get(Setting.IMAGE_SIZE));
  }

  public Objective with(ProblemKind other) {
    return new Objective(
        other,
        loss,
        lossName,
        tail,
        strength,
        lassoShare,
        penalty,
        constraints,
        exempt,
        intercept && other.has(Trait.INTERCEPT),
        standardizes,
        formula);
  }

  private void check(boolean choosesStrength) {
    boolean penalised = strength > 0 || choosesStrength;
    refuseIf(
        isJoint() && (!isLinear() || constraints.boundsRank()),
        "The loss %s ties one linear score of each row to %s, so it takes no other problem, no cvar"
            + " and no rank:R.",
        lossName,
        hasEvents() ? "the other rows" : "shared cuts");
    refuseIf(
        isJoint() && hasBars(),
        "Absorbed effects and instruments need a loss that is a sum over rows, which %s is not;"
            + " %s.",
        lossName,
        hasEvents() ? "give such a column as strata" : "put the columns before the bar");
    refuseIf(
        isOrdinal() && !intercept,
        "The cuts of the loss ordinal are its intercepts, so it cannot do without one.");
    refuseIf(
        !penalised && !penalty.factors().isEmpty(), "penalty-factor has no effect without reg.");
    refuseIf(
        !penalty.isLasso() && (!penalised || lassoShare == 0),
        "penalty %s has no effect unless reg and l1-ratio are above 0.",
        penalty.name());
    refuseIf(
        !penalty.isLasso() && !penalty.isFused() && !constraints.isConvex(),
        "penalty %s and %s both choose terms; keep one of them.",
        penalty.name(),
        constraints.hasBands() ? "bands" : "a sparse constraint");
    refuseIf(
        penalty.isFused() && constraints.countsTerms(),
        "Fused terms are zero together or not at all, so beside penalty fused give"
            + " sparse:K:columns.");
    refuseIf(
        penalty.isFused() && !constraints.of("monotone").isEmpty(),
        "penalty fused does not combine with monotone; it takes the shape of each column, such as"
            + " increasing:COLUMN.");
    refuseIf(
        constraints.hasRules() && !isLinear(),
        "steps, merge, parity and near are for linear models' mean losses.");
    refuseIf(
        !constraints.parityColumns().isEmpty() && hasBars(),
        "parity is about the whole score, of which absorbed effects and instruments leave the"
            + " slopes only a part; put the columns before the bar, as categories.");
    refuseIf(
        penalty.name().equals("group") && constraints.isOrdered(),
        "penalty group does not combine with monotone; it takes the shape of each column, such as"
            + " increasing:COLUMN.");
    needsOptimum()
        .ifPresent(
            part ->
                refuseIf(
                    !isLinear() || constraints.boundsRank(),
                    "%s is for linear models' mean losses, without rank:R.",
                    part));
    refuseIf(
        !levels().isEmpty() && !isLinear(),
        "%s gives one score, so it takes one quantile.",
        subject());
    boolean mismatched = lossName.equals(Losses.VALUE) != has(Trait.UNLABELLED);
    refuseIf(mismatched, "%s does not take the loss %s.", subject(), lossName);
    refuseIf(
        tail.isPresent() && !kind.isLinear(),
        "cvar is for linear models, and not for the problem %s.",
        kind.spec().text());
    boolean rescales = has(Trait.CLASSES) && !kind.isLinear() && !has(Trait.IMAGES) && standardizes;
    refuseIf(
        rescales && !constraints.isEmpty(),
        "Constraints hold in the data's own units, so a network takes them only without"
            + " standardisation.");
    refuseIf(
        hasClasses() && !has(Trait.CLASSES),
        "%s gives one score, so it does not take the loss %s.",
        subject(),
        lossName);
    if (constraints.boundsRank()) {
      refuseIf(!isLinear(), "%s does not take rank:R.", subject());
      refuseIf(
          loss.isPresent() && !hasClasses(),
          "rank:R bounds a matrix of coefficients, so it needs the loss softmax or"
              + " multiclass-hinge.");
      refuseIf(
          lassoShare > 0 && (strength > 0 || choosesStrength),
          "rank:R combines with a ridge penalty, but not with a lasso; set l1-ratio to 0.");
    }
  }

  /** Whether splines or random effects have strengths to estimate. */
  public boolean smooths() {
    return formula.filter(Formula::smooths).isPresent();
  }

  /** The part that is defined by the optimum, as the subject of a sentence. */
  public Optional<String> needsOptimum() {
    return Optional.ofNullable(
        smooths()
            ? "A spline or a random effect"
            : !penalty.isLasso()
                ? "The penalty " + penalty.name()
                : Losses.lacksTheta(lossName)
                    ? "An estimated theta"
                    : constraints.hasBands() ? "The choice of bands" : null);
  }

  /** How a refusal starts. */
  public String subject() {
    return tail.isPresent() ? "cvar" : "The problem " + kind.spec().text();
  }

  public boolean has(Trait trait) {
    return kind.has(trait);
  }

  /** Whether it is a mean loss of linear scores. */
  public boolean isLinear() {
    return kind.isLinear() && tail.isEmpty();
  }

  /** Whether each class has coefficients of its own. */
  public boolean hasClasses() {
    return loss.filter(known -> known.labels() == Loss.Labels.CLASSES).isPresent() && !isOrdinal();
  }

  /** The levels of several quantiles; otherwise none. */
  public List<String> levels() {
    return loss.isPresent() ? Losses.levels(lossName) : List.of();
  }

  /** For a message about a loss with a kink. */
  public String nearestSmoothLoss() {
    return hasClasses()
        ? "softmax"
        : loss.filter(Loss::isClassification).isPresent() ? "logistic" : "huber:D";
  }

  /** Whether its formula has absorbed effects or instruments. */
  public boolean hasBars() {
    return formula.filter(Formula::hasBars).isPresent();
  }

  /** Whether its labels are times to an event. */
  public boolean hasEvents() {
    return Losses.is(Losses.COX, lossName);
  }

  public boolean isOrdinal() {
    return Losses.is(Losses.ORDINAL, lossName);
  }

  /** Whether its loss is no sum of one term for each row's scores. */
  public boolean isJoint() {
    return hasEvents() || isOrdinal();
  }

  /** Whether users read an intercept: a baseline hazard or some cuts take its place. */
  public boolean showsIntercept() {
    return intercept && !isJoint();
  }
}
