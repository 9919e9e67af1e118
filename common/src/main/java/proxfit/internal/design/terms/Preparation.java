package proxfit.internal.design.terms;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.text.Text;

/**
 * All that turns a table's rows into a model's input. This record is part of the saved format.
 *
 * @param derived the calculated ones among the columns that it names
 * @param random the places of the features that are random effects
 * @param correlated the places of each set of those that are correlated
 */
public record Preparation(
    Target target,
    List<Feature> features,
    @Nullable String weight,
    @Nullable String offset,
    Missing missing,
    List<String> missingWords,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Derived> derived,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Integer> random,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) List<List<Integer>> correlated,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Timing timing)
    implements Serializable {
  /** The columns of a time to an event beside its label. Blocks carry them as their last keys. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record Timing(@Nullable String strata, @Nullable String entry) implements Serializable {
    public static final Timing NONE = new Timing(null, null);
  }

  /** A stored model leaves out the lists that are empty. */
  public Preparation {
    derived = Objects.requireNonNullElse(derived, List.of());
    random = Objects.requireNonNullElse(random, List.of());
    correlated = Objects.requireNonNullElse(correlated, List.of());
  }

  public Preparation with(List<Feature> others) {
    return new Preparation(
        target, others, weight, offset, missing, missingWords, derived, random, correlated, timing);
  }

  /**
   * Without the last features, and the calculations that neither the rest nor these columns need.
   */
  Preparation withoutLast(int count, List<String> needed) {
    Preparation fewer = with(List.copyOf(features.subList(0, features.size() - count)));
    List<String> used =
        Stream.of(
                fewer.parts().stream().map(Feature::column),
                needed.stream(),
                Stream.of(target.column(), weight, offset))
            .flatMap(own -> own)
            .toList();
    return new Preparation(
        target,
        fewer.features,
        weight,
        offset,
        missing,
        missingWords,
        Lists.where(derived, own -> used.contains(own.name())),
        random,
        correlated,
        timing);
  }

  public Preparation with(Target other) {
    return new Preparation(
        other,
        features,
        weight,
        offset,
        missing,
        missingWords,
        derived,
        random,
        correlated,
        timing);
  }

  /** With no feature, weight or offset. */
  public Preparation labelAlone() {
    return new Preparation(
        target,
        List.of(),
        null,
        null,
        missing,
        missingWords,
        Lists.where(derived, own -> own.name().equals(target.column())),
        List.of(),
        List.of(),
        null);
  }

  /** Those of all features, in their order. */
  public List<Feature> parts() {
    return features.stream().flatMap(feature -> feature.parts().stream()).toList();
  }

  public List<Effect> effects() {
    List<Effect> effects = new ArrayList<>();
    for (int f = 0, start = 0; f < features.size(); start += features.get(f++).width()) {
      int place = f;
      IntStream sets =
          IntStream.range(0, correlated.size()).filter(set -> correlated.get(set).contains(place));
      effects.add(
          new Effect(
              features.get(f), start, random.contains(f), sets.findFirst().orElse(-1), derived));
    }
    return effects;
  }

  public int width() {
    return Math.toIntExact(features.stream().mapToLong(Feature::width).sum());
  }

  public List<String> terms() {
    return new TermList(effects());
  }

  /** The reference level of each text column that has one. */
  public Map<String, String> referenceLevels() {
    Map<String, String> references = new LinkedHashMap<>();
    for (Feature feature : parts()) {
      if (feature instanceof Feature.Categorical categorical && categorical.reference() != null) {
        references.put(categorical.column(), categorical.reference());
      }
    }
    return references;
  }

  /** A sentence, if a formula calculates the number that is predicted. */
  public Optional<String> aboutTransformedLabel() {
    return Lists.first(
            derived,
            own ->
                own.name().equals(target.column())
                    && !target.hasClasses()
                    && !own.name().startsWith(Calculation.SHARE + "(")
                    && !target.holdsTimes())
        .map(
            own ->
                "The label is transformed: effects, predictions and metrics are on the scale of %s, and not of %s."
                    .formatted(Text.quote(own.name()), Text.list(own.columns())));
  }

  /** The loss that suits the label. */
  public String usualLoss() {

    int classes = target.classes().size();
    return classes == 0 ? "squared" : classes == 2 ? "logistic" : "softmax";
  }

  /** The settings of this objective with what the columns decide: the loss, and the ids of rows. */
  public FitSettings completing(FitSettings given, Objective objective) {
    String loss =
        objective.loss().isEmpty()
            ? usualLoss()
            : Losses.ofShares(objective.lossName())
                .filter(shares -> !target.hasClasses())
                .orElse(objective.lossName());
    FitSettings settings = given.with(Setting.LOSS, loss);
    return objective.has(ProblemKind.Trait.IDS)
        ? settings.with(Setting.PROBLEM, objective.kind().withRowIds(features.get(0).width()))
        : settings;
  }

  public Preparation withMissing(Missing policy) {
    if (policy.fills()
        && features.stream()
            .anyMatch(
                feature ->
                    feature instanceof Feature.Sequence sequence
                        && sequence.means().length < sequence.width())) {
      throw new InvalidSettingsException(
          "The model keeps means for a vector column only if its fit filled missing values with"
              + " them.");
    }
    return new Preparation(
        target,
        features,
        weight,
        offset,
        policy,
        missingWords,
        derived,
        random,
        correlated,
        timing);
  }

  /** The columns of this schema that scoring reads. */
  public List<String> inputColumns(Schema schema) {
    ColumnNames names = new ColumnNames(schema.names());
    return inputs().map(name -> schema.fields().get(names.needed(name)).name()).distinct().toList();
  }

  /** The same as the model spells them, with repeats. */
  public Stream<String> inputs() {
    return sources(Stream.concat(parts().stream().map(Feature::column), Stream.ofNullable(offset)));
  }

  /** The column whose levels each have a baseline hazard. */
  public Optional<String> strata() {
    return Optional.ofNullable(timing).map(Timing::strata);
  }

  /** Those that are read as dates or times. */
  public List<String> dateColumns() {
    return derived.stream()
        .flatMap(own -> Calculation.parse(own.name()).dateColumns())
        .distinct()
        .toList();
  }

  /** The table's own columns behind these. */
  public Stream<String> sources(Stream<String> columns) {
    return columns.flatMap(
        name ->
            Lists.first(derived, own -> own.name().equals(name))
                .map(Derived::columns)
                .orElse(List.of(name))
                .stream());
  }
}
