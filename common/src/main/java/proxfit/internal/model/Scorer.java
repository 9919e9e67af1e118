package proxfit.internal.model;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.Widening;
import proxfit.internal.fit.Baseline;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Population;
import proxfit.internal.fit.Update;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.loss.Cuts;
import proxfit.internal.objective.loss.EventLoss;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.loss.QuantilesLoss;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** A model's numbers as they are saved and sent to executors. */
public final class Scorer implements Serializable {
  /** The score of a class that a group lacks. */
  public static final double NEVER = Cuts.NEVER;

  private static final double[] NO_CUTS = {};

  @JsonProperty private final String loss;
  @JsonProperty private final double[][] coefficients;
  @JsonProperty private final double[] intercepts;

  /** Null for a linear model. */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private final @Nullable Binding binding;

  /** Null for a model of feature vectors. */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private final @Nullable Preparation preparation;

  /**
   * The column of a model for each group. This one then has their loss and columns, and no
   * coefficients.
   */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private final @Nullable String by;

  /** Any further columns of the groups. */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_EMPTY)
  private final List<String> alsoBy;

  /** Null unless it is linear and takes raw columns, and in a model from before it was kept. */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private final @Nullable Population population;

  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private final @Nullable Supplement supplement;

  private final Loss function;
  private final @Nullable NonLinear nonLinear;

  /** Tells one group's Cox model from another's. */
  private final int baselineKey;

  @JsonCreator
  Scorer(
      @JsonProperty(value = "loss", required = true) String loss,
      @JsonProperty(value = "coefficients", required = true) double[][] coefficients,
      @JsonProperty(value = "intercepts", required = true) double[] intercepts,
      @JsonProperty("binding") @Nullable Binding binding,
      @JsonProperty("preparation") @Nullable Preparation preparation,
      @JsonProperty("by") @Nullable String by,
      @JsonProperty("alsoBy") @Nullable List<String> alsoBy,
      @JsonProperty("population") @Nullable Population population,
      @JsonProperty("supplement") @Nullable Supplement supplement) {
    this.population = population;
    this.supplement = supplement;
    if (coefficients.length == 0
        || coefficients.length != intercepts.length
        || Arrays.stream(coefficients).anyMatch(row -> row.length != coefficients[0].length)) {
      throw new UnusableDataException("its coefficients and intercepts do not match");
    }
    this.loss = loss;
    this.coefficients = coefficients;
    this.intercepts = intercepts;
    this.binding = binding;
    this.preparation = preparation;
    this.by = by;
    this.alsoBy = alsoBy == null ? List.of() : List.copyOf(alsoBy);
    function = Losses.parse(loss);
    baselineKey = function instanceof EventLoss ? Arrays.hashCode(coefficients[0]) : 0;
    if (Losses.is(Losses.ORDINAL, loss) != (cuts().length > 0)) {
      throw new UnusableDataException("its loss and its cuts do not match");
    }
    nonLinear =
        binding == null || by != null ? null : new NonLinear(binding, coefficients, intercepts);
  }

  public static Scorer of(FitResult fit) {
    Scorer slopes =
        new Scorer(
            fit.settings().get(Setting.LOSS),
            Vec.rows(fit.outputs(), fit::coefficients),
            Vec.generate(fit.outputs(), fit::intercept),
            fit instanceof Fit own && !own.plan().objective().kind().isLinear()
                ? own.binding()
                : null,
            fit instanceof Fit own ? own.preparation().orElse(null) : null,
            null,
            null,
            fit instanceof Fit own ? own.findings().population().orElse(null) : null,
            Supplement.of(fit));
    return fit instanceof Fit own && !own.effects().isEmpty()
        ? slopes.withEffects(slopes.columns().features().size(), own.effects())
        : slopes;
  }

  /** What the models of all groups have in common. */
  public static Scorer ofGroups(List<String> by, Objective objective, Preparation whole) {
    int scores =
        objective.hasClasses()
            ? whole.target().classes().size()
            : Math.max(1, objective.levels().size());
    ProblemKind kind = objective.kind();
    Binding binding =
        kind.isLinear() ? null : new Binding(kind.spec().text(), whole.width(), scores);
    double[][] none = new double[binding == null ? scores : binding.predictor().outputs()][0];
    List<String> alsoBy = by.subList(1, by.size());
    return new Scorer(
        objective.lossName(),
        none,
        new double[none.length],
        binding,
        whole,
        by.get(0),
        alsoBy,
        null,
        objective.isOrdinal()
            ? Supplement.NONE.with(new double[whole.target().classes().size() - 1])
            : null);
  }

  /** The columns whose levels each have a model; none for a single one. */
  public List<String> keys() {
    return Stream.concat(Stream.ofNullable(by), alsoBy.stream()).toList();
  }

  /** Throws for a model of groups. */
  public void requireSingle() {
    if (by != null) {
      throw new IllegalStateException(
          "This model has one for each value of %s; use transform, evaluate, groups and groupCoefficients."
              .formatted(Text.list(keys())));
    }
  }

  /** How raw columns become the features, for a model that takes those. */
  public Optional<Preparation> preparation() {
    return Optional.ofNullable(preparation);
  }

  public Optional<Population> population() {
    return Optional.ofNullable(population);
  }

  public Optional<Ranges> ranges() {
    return Optional.ofNullable(supplement().ranges());
  }

  /** Between ordered classes; none for any other model. */
  public double[] cuts() {
    return Objects.requireNonNullElse(supplement().cuts(), NO_CUTS);
  }

  /** The same by their names. */
  public Map<String, Double> namedCuts() {
    List<String> names =
        Cuts.names(
            preparation()
                .map(own -> own.target().classes())
                .filter(own -> cuts().length > 0)
                .orElseGet(() -> new NumberedNames("", 0, cuts().length + 1)));
    Map<String, Double> named = new LinkedHashMap<>();
    IntStream.range(0, names.size()).forEach(k -> named.put(names.get(k), cuts()[k]));
    return named;
  }

  /** Among the rows of several groups, of which each has its own baseline. */
  public RowEncoder.AtRisk atRisk(RowEncoder.AtRisk own) {
    return function instanceof EventLoss
        ? new RowEncoder.AtRisk(Seeds.mix(own.stratum(), baselineKey), own.entry())
        : own;
  }

  public Optional<Baseline> baseline() {
    return Optional.ofNullable(supplement().baseline());
  }

  private Supplement supplement() {
    return Objects.requireNonNullElse(supplement, Supplement.NONE);
  }

  public Scorer calibrated(Ranges ranges) {
    return new Scorer(
        loss,
        coefficients,
        intercepts,
        binding,
        preparation,
        by,
        alsoBy,
        population,
        supplement().with(ranges));
  }

  /** Those of several classes or quantiles. */
  public List<String> outputNames() {
    return Losses.outputNames(
        loss, preparation().map(own -> own.target().classes()).orElse(List.of()));
  }

  /** Among a regression's scores, that of its prediction. */
  public int leadingScore() {
    return function.leadingScore();
  }

  public Preparation columns() {
    return requireNonNull(preparation);
  }

  /** The names of a vector's coefficients. */
  public List<String> terms() {
    return nonLinear == null ? columns().terms() : nonLinear.terms(columns().terms());
  }

  public Scorer with(@Nullable Preparation columns) {
    return new Scorer(
        loss, coefficients, intercepts, binding, columns, by, alsoBy, population, supplement);
  }

  /**
   * A group's model with the whole table's policy for missing cells, and a score for each of its
   * classes.
   */
  public Scorer among(Preparation whole) {
    Preparation own = columns().withMissing(whole.missing()).with(whole.target());
    if (binding != null && scoreCount() > 1 && scoreCount() < whole.target().classes().size()) {
      throw Faults.unusable("Its rows lack a class, which leaves that output without an optimum.");
    }
    if (cuts().length > 0) {
      // A class that the group lacks lies between equal cuts.
      int[] places = Vec.indices(scoreCount(), k -> whole.target().placeOf(columns().target(), k));
      double[] all =
          Vec.generate(
              whole.target().classes().size() - 1,
              cut -> {
                int below = (int) Arrays.stream(places).filter(place -> place <= cut).count();
                return below == 0 ? NEVER : below == places.length ? -NEVER : cuts()[below - 1];
              });
      return new Scorer(
          loss,
          coefficients,
          intercepts,
          null,
          own,
          null,
          null,
          population,
          supplement().with(all));
    }
    if (outputs() == 1 || binding != null || !function.isClassification()) {
      return with(own);
    }
    double[][] vectors = new double[whole.target().classes().size()][features()];
    double[] constants = Vec.filled(vectors.length, NEVER);
    for (int k = 0; k < outputs(); k++) {
      int place = whole.target().placeOf(columns().target(), k);
      vectors[place] = coefficients[k];
      constants[place] = intercepts[k];
    }
    return new Scorer(loss, vectors, constants, null, own, null, null, population, supplement);
  }

  /** For new rows with these columns, which may have brought more terms. */
  public Update update(
      StoredCurvature earlier, Optional<Preparation> wider, double forget, Optional<String> batch) {
    StoredCurvature widened =
        wider.map(own -> earlier.widened(Widening.sources(columns(), own))).orElse(earlier);
    return new Update(widened, vectors(), forget, batch);
  }

  /** The number of scores of a row. */
  public int scoreCount() {
    return binding != null ? binding.scores() : outputs() + cuts().length;
  }

  /** The atoms of a dictionary; 0 for any other model. */
  public int atoms() {
    return nonLinear == null ? 0 : nonLinear.atoms();
  }

  public double[] code(double[] features) {
    if (nonLinear == null || atoms() == 0) {
      throw new IllegalStateException("Only a dictionary has codes.");
    }
    requireWidth(features.length);
    return nonLinear.code(features);
  }

  public int outputs() {
    return intercepts.length;
  }

  public int features() {
    return binding != null
        ? binding.inputs()
        : preparation != null ? preparation.width() : coefficients[0].length;
  }

  /** The number of classes, or 0 for a regression. */
  public int classes() {
    return function.isClassification() ? Math.max(2, scoreCount()) : 0;
  }

  /** Throws unless the loss is defined at this label. */
  public double checkedLabel(double label) {
    boolean allowed =
        switch (function.labels()) {
          case REAL, TIMES, IGNORED -> true;
          case NON_NEGATIVE -> label >= 0;
          case POSITIVE -> label > 0;
          case SHARES -> label >= 0 && label <= 1;
          case BINARY, CLASSES -> label >= 0 && label < classes() && label == Math.rint(label);
        };
    if (!allowed || !Double.isFinite(label)) {
      throw Faults.unusable(
          "This model, with the loss %s, cannot be measured against the label %s.", loss, label);
    }
    return label;
  }

  public boolean hasProbabilities() {
    return function.hasProbabilities();
  }

  /** A vector for each output; it is not copied. */
  public double[][] coefficients() {
    requireSingle();
    return coefficients;
  }

  public double[] intercepts() {
    requireSingle();
    return intercepts;
  }

  /** For each output, its coefficients and then its intercept. */
  public double[][] vectors() {
    requireSingle();
    return Vec.rows(
        outputs(),
        k ->
            DoubleStream.concat(Arrays.stream(coefficients[k]), DoubleStream.of(intercepts[k]))
                .toArray());
  }

  /** Throws for a model that cannot serve this purpose. */
  public void requireLinear(String purpose) {
    if (binding != null) {
      throw Faults.unusable(
          "Only a linear model can be %s, and this one is of the problem %s.",
          purpose, Text.quote(binding.problem()));
    }
  }

  /** Whether its features are the ids of a matrix's entries. */
  public boolean takesIds() {
    return binding != null && ProblemKind.parse(binding.problem()).has(ProblemKind.Trait.IDS);
  }

  public String loss() {
    return loss;
  }

  private void requireWidth(int size) {
    requireSingle();
    if (size != features()) {
      throw new UnusableDataException(
          "The model has " + features() + " features, but a row has " + size + ".");
    }
  }

  public double[] scores(RowView row, int size, double offset) {
    requireWidth(size);
    double[] scores =
        nonLinear != null
            ? nonLinear.scores(row, offset)
            : Vec.generate(outputs(), k -> row.dot(coefficients[k], 0) + intercepts[k] + offset);
    return arranged(finite(scores));
  }

  /** The scores of all rows, row by row. */
  public double[] scores(Block block) {
    requireSingle();
    if (nonLinear != null) {
      return finite(nonLinear.scores(block));
    }
    int count = outputs();
    double[] scores = new double[block.rows() * count];
    double[] own = new double[block.rows()];
    for (int k = 0; k < count; k++) {
      block.multiply(0, own.length, coefficients[k], 1, own);
      for (int i = 0; i < own.length; i++) {
        scores[i * count + k] = own[i] + intercepts[k] + block.offset(i);
      }
    }
    return arranged(finite(scores));
  }

  /**
   * Quantiles that cross are sorted, which takes none further from the truth (Chernozhukov,
   * Fernández-Val and Galichon, 2010). Ordered classes get their log-probabilities.
   */
  private double[] arranged(double[] scores) {
    if (cuts().length > 0) {
      return Arrays.stream(scores)
          .flatMap(own -> Arrays.stream(Cuts.logProbabilities(cuts(), own)))
          .toArray();
    }
    for (int at = 0; at < scores.length && function instanceof QuantilesLoss; at += outputs()) {
      Arrays.sort(scores, at, at + outputs());
    }
    return scores;
  }

  private static double[] finite(double[] scores) {
    if (!Double.isFinite(Vec.maxAbs(scores))) {
      throw new UnusableDataException("A row to score has a feature that is NaN or infinite.");
    }
    return scores;
  }

  public double mean(double score) {
    return function.mean(score);
  }

  /** The mean, or the likeliest class's number. */
  public double usualPrediction(double[] scores) {
    return function.isClassification()
        ? Losses.decide(function, scores, hasProbabilities() ? 0.5 : 0)
        : mean(scores[leadingScore()]);
  }

  /** None for a loss that gives none. */
  public double[] probabilities(double[] scores) {
    return Losses.probabilities(function, scores);
  }

  @Override
  public String toString() {
    return "loss=" + loss + ", numFeatures=" + features();
  }

  /** Absorbed effects are scored as categories that follow the first so many features. */
  Scorer withEffects(int kept, List<FactorEffects> effects) {
    Preparation slopes = columns().with(columns().features().subList(0, kept));
    // One that is apart comes last, where it is easily replaced.
    List<FactorEffects> ordered =
        effects.stream().sorted(Comparator.comparing(FactorEffects::apart)).toList();
    double[] all =
        Stream.concat(
                Stream.of(Arrays.copyOf(coefficients[0], slopes.width())),
                ordered.stream().map(FactorEffects::coefficients))
            .flatMapToDouble(Arrays::stream)
            .toArray();
    return new Scorer(
        loss,
        new double[][] {all},
        intercepts,
        null,
        slopes.with(Lists.concat(slopes.features(), Lists.map(ordered, FactorEffects::feature))),
        null,
        null,
        population,
        supplement);
  }

  /** Without its last few absorbed factors. */
  public Scorer withoutFactors(int count) {
    return count == 0 ? this : withEffects(columns().features().size() - count, List.of());
  }
}
