package proxfit.internal.model;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Target;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.plan.CurvatureWish;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.formula.Formula;

/**
 * A fitted model: a single one, whose key is empty, or one for each group. Every way of scoring,
 * updating, saving and exporting starts from this.
 *
 * @param params those of its Spark stage
 * @param curvature read only when it is asked for, as are those of the groups
 * @param effects those of an absorbed factor that are apart from the scorer
 */
public record StoredModel(
    Scorer scorer,
    ObjectNode params,
    Optional<Covariance> covariance,
    Optional<Lines> groups,
    Supplier<Optional<StoredCurvature>> curvature,
    Supplier<Optional<Lines>> groupCurvatures,
    Optional<Lines> effects) {
  public static StoredModel of(FitResult result) {
    Optional<Fit> fit = Optional.of(result).filter(Fit.class::isInstance).map(Fit.class::cast);
    Optional<StoredCurvature> curvature = fit.flatMap(Fit::curvature);
    ObjectNode params = params(result.settings());
    Optional<Covariance> covariance = fit.flatMap(own -> own.findings().covariance());
    return new StoredModel(
        Scorer.of(result),
        params,
        covariance,
        Optional.empty(),
        () -> curvature,
        Optional::empty,
        fit.stream()
            .flatMap(own -> own.effects().stream())
            .filter(FactorEffects::apart)
            .<Lines>map(EffectLines::new)
            .findAny());
  }

  public static StoredModel ofGroups(
      Scorer common, FitSettings settings, Lines groups, Optional<Lines> curvatures) {
    return new StoredModel(
        common,
        params(settings),
        Optional.empty(),
        Optional.of(groups),
        Optional::empty,
        () -> curvatures,
        Optional.empty());
  }

  private static ObjectNode params(FitSettings settings) {
    ObjectNode params = StateFile.JSON.createObjectNode();
    Setting.all()
        .forEach(
            setting ->
                settings
                    .find(setting)
                    .ifPresent(
                        value ->
                            params.set(ParamNames.of(setting), StateFile.JSON.valueToTree(value))));
    return params;
  }

  public FitSettings settings() {
    return StateFile.settings(params, ParamNames::of);
  }

  /** How many of a single model's last features are absorbed effects. */
  public int absorbedFactors() {
    return settings()
        .find(Setting.FORMULA)
        .map(text -> new Formula(text).alone().absorbed().size())
        .orElse(0);
  }

  /** Whether its fit was asked for standard errors. */
  public boolean hasErrors() {
    return settings().isChanged(Setting.INFERENCE);
  }

  public Decision decision() {
    return Decision.of(scorer, params);
  }

  /** A model of vectors takes them from one column. */
  public Preparation columns() {
    return scorer
        .preparation()
        .orElseGet(
            () ->
                new Preparation(
                    new Target(
                        params.path("labelCol").asText("label"),
                        Target.Type.NUMBER,
                        new NumberedNames("", 0, scorer.classes())),
                    List.of(
                        new Feature.Sequence(
                            params.path("featuresCol").asText("features"),
                            scorer.features(),
                            -1,
                            new double[0])),
                    null,
                    params.path("offsetCol").asText().isEmpty()
                        ? null
                        : params.path("offsetCol").asText(),
                    Missing.ERROR,
                    List.of(),
                    List.of(),
                    List.of(),
                    List.of(),
                    null));
  }

  /** With another policy for missing cells, if one is given. */
  public StoredModel with(@Nullable Missing missing) {
    return missing == null
        ? this
        : new StoredModel(
            scorer.with(columns().withMissing(missing)),
            params,
            covariance,
            groups,
            curvature,
            groupCurvatures,
            effects);
  }

  public StoredModel with(Scorer other, Optional<Lines> otherGroups) {
    return new StoredModel(
        other, params, covariance, otherGroups, curvature, groupCurvatures, effects);
  }

  /** With all absorbed effects in its scorer. */
  public StoredModel whole() {
    return effects.isEmpty()
        ? this
        : new StoredModel(
            EffectLines.inlined(scorer, effects.get()),
            params,
            covariance,
            groups,
            curvature,
            groupCurvatures,
            Optional.empty());
  }

  /** The table's columns that scoring reads, with repeats. */
  public Stream<String> inputs() {
    Stream<String> joined = effects.stream().flatMap(own -> EffectLines.columnsOf(own).stream());
    return Stream.concat(
        columns().inputs().filter(name -> effects.isEmpty() || !name.equals(FactorEffects.JOINED)),
        columns().sources(joined));
  }

  /** The result of an update, with this one's params and its policy for missing cells. */
  public StoredModel updatedTo(StoredModel next) {
    return new StoredModel(
            next.scorer,
            params,
            next.covariance,
            next.groups,
            next.curvature,
            next.groupCurvatures,
            next.effects)
        .with(scorer.preparation().map(Preparation::missing).orElse(null));
  }

  /** Throws, with what to do instead, if the stored part that an update needs is absent. */
  public <T> T needed(Optional<T> stored, Wording wording) {
    return stored.orElseThrow(
        () ->
            new UnusableDataException(
                CurvatureWish.obstacle(Objective.of(settings().with(Setting.LOSS, scorer.loss())))
                    .map(
                        reason ->
                            "This model cannot be updated: "
                                + reason
                                + ". Or fit all rows again, starting from this model's"
                                + " coefficients.")
                    .orElse(
                        "This model has no stored curvature, which an update needs; fit it once"
                            + " more on all its rows with "
                            + (wording == Wording.FLAGS
                                ? "--curvature keep."
                                : "curvature set to keep."))));
  }
}
