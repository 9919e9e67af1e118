package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoublePredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.PathPoint;
import proxfit.Setting;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.RuleCosts;
import proxfit.internal.fit.absorbed.AbsorbedModel;
import proxfit.internal.fit.plan.Selection;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.EffectTable;
import proxfit.internal.model.Scorer;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.solver.subset.SubsetProof;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/**
 * A finished fit, and the sentences that every account of it shares.
 *
 * @param table its raw columns, if it was fitted to those
 * @param classes in the user's spelling; empty for a regression
 * @param metrics by the title of their rows, with the most telling ones last
 * @param rowNotes what else befell the rows, as clauses that each start with a semicolon
 * @param source where the rows are from; or empty
 */
public record FitView(
    Fit fit,
    Optional<Prepared> table,
    String label,
    List<String> classes,
    Map<String, Metrics> metrics,
    String rowNotes,
    String source,
    AnswerRows answers) {

  private static final int SHOWN_BANDS = 100;
  private static final int METRIC_DIGITS = 4;

  private static final Map<String, String> METRIC_NAMES =
      Map.ofEntries(
          Map.entry("auc", "AUC"),
          Map.entry("aic", "AIC"),
          Map.entry("nullDeviance", "null deviance"),
          Map.entry("logLikelihood", "log-likelihood"),
          Map.entry("degreesOfFreedom", "degrees of freedom"),
          Map.entry("rmse", "RMSE"),
          Map.entry("mae", "MAE"),
          Map.entry("r2", "R^2"),
          Map.entry("withinR2", "within R^2"),
          Map.entry("logLoss", "log loss"),
          Map.entry("meanLoss", "mean loss"),
          Map.entry("pinballLoss", "pinball loss"),
          Map.entry("coverage", "share at or below"));

  /** The metrics by the names that people use, with none twice. */
  static Map<String, Double> readable(Metrics metrics) {
    Map<String, Double> values = metrics.values();
    Map<String, Double> named = new LinkedHashMap<>();
    values.keySet().removeIf(key -> key.equals("meanLoss") && values.containsKey("pinballLoss"));
    values.forEach((key, value) -> named.put(nameOf(key), value));
    return named;
  }

  static String nameOf(String metric) {
    String[] parts = metric.split("_", 2);
    return parts.length > 1 && parts[1].startsWith("0.")
        ? nameOf(parts[0]) + (parts[0].equals("coverage") ? " " : " at ") + parts[1]
        : METRIC_NAMES.getOrDefault(metric, metric);
  }

  /** By its readable name, the digits that tell each metric of these rows apart. */
  public static ToIntFunction<String> digits(Collection<Metrics> compared) {
    List<Map<String, Double>> all = Lists.map(compared, FitView::readable);
    return name ->
        Figures.digitsApart(
            all.stream().mapToDouble(own -> own.getOrDefault(name, Double.NaN)).toArray(),
            METRIC_DIGITS);
  }

  /**
   * What was fitted to what: the data, the formula, the offset, the weights and any transform of
   * the label.
   */
  public static List<String> origin(
      String source, FitSettings settings, Optional<Preparation> columns) {
    Function<Function<Preparation, @Nullable String>, Optional<String>> column = columns::map;
    String named =
        Stream.of(
                Optional.of(source)
                    .filter(own -> !own.isEmpty())
                    .map(
                        own ->
                            "data "
                                + own.replaceFirst("^file:(?=/[^/])", "")
                                    .replaceFirst("//[^/]*@", "//")),
                settings.find(Setting.FORMULA).map(own -> "formula " + own),
                column
                    .apply(Preparation::offset)
                    .filter(
                        own ->
                            !settings
                                .find(Setting.FORMULA)
                                .orElse("")
                                .contains("offset(" + own + ")"))
                    .map(own -> "offset " + own),
                column.apply(Preparation::weight).map(own -> "weights " + own),
                settings.find(Setting.STRATA).map(own -> "strata " + own),
                settings.find(Setting.ENTRY).map(own -> "entry " + own))
            .flatMap(Optional::stream)
            .collect(Collectors.joining("; "));
    return Stream.concat(
            Stream.of(StringUtils.capitalize(named)).filter(own -> !own.isEmpty()),
            columns.flatMap(Preparation::aboutTransformedLabel).stream())
        .toList();
  }

  List<String> origin() {
    return origin(source, fit.settings(), fit.preparation());
  }

  /** What e to an effect is called; empty unless the link makes it a factor. */
  Optional<String> ratioName() {
    return fit.plan()
        .objective()
        .loss()
        .filter(any -> fit.plan().objective().kind().isLinear())
        .map(
            loss ->
                fit.plan().objective().hasEvents()
                    ? "hazard ratio"
                    : Losses.hasLogLink(loss)
                        ? "relativity"
                        : Losses.hasLogitLink(loss) || fit.plan().objective().isOrdinal()
                            ? "odds ratio"
                            : null);
  }

  String outputName(int output) {
    return Tables.owner(Losses.outputNames(fit.plan().objective().lossName(), classes), output);
  }

  String title() {
    return fit.plan().objective().kind().has(ProblemKind.Trait.UNLABELLED)
        ? "Solution"
        : "Model of "
            + Text.quote(label)
            + (classes.size() == 2 && fit.outputs() == 1
                ? " (" + Text.quote(classes.get(1)) + " against " + Text.quote(classes.get(0)) + ")"
                : "");
  }

  String objective() {
    return objective(fit.plan().objective(), fit.settings(), fit.statistics().containsKey("theta"));
  }

  /** An estimated theta is left to the statistics. */
  public static String objective(
      Objective objective, FitSettings settings, boolean estimatesTheta) {
    List<String> terms = new ArrayList<>();
    if (settings.isChanged(Setting.PROBLEM)) {
      terms.add(objective.kind().title());
    }
    if (!objective.has(ProblemKind.Trait.UNLABELLED)) {
      String loss =
          (estimatesTheta ? Losses.NEGATIVE_BINOMIAL : settings.get(Setting.LOSS)) + " loss";
      Optional<Double> tail = settings.find(Setting.CVAR);
      terms.add(loss + tail.map(level -> " beyond its quantile " + level).orElse(""));
    }
    if (settings.get(Setting.REG) > 0) {
      String penalty =
          "reg %s with l1-ratio %s"
                  .formatted(
                      Figures.number(settings.get(Setting.REG), 6), settings.get(Setting.L1_RATIO))
              + (settings.isChanged(Setting.PENALTY) ? " of " + settings.get(Setting.PENALTY) : "");
      terms.add(penalty);
    }
    terms.addAll(List.of(Settings.asWritten(settings).get(Setting.CONSTRAINTS)));
    String method = "method " + settings.get(Setting.METHOD);
    boolean hasGeometry = settings.isChanged(Setting.GEOMETRY);
    terms.add(method + (hasGeometry ? " in the geometry " + settings.get(Setting.GEOMETRY) : ""));
    return String.join(", ", terms);
  }

  String size() {
    int updates = fit.curvature().map(own -> own.batches().updates()).orElse(0);
    String rows =
        updates == 0
            ? Text.count(fit.rows(), "row")
            : "Update %s: %s (a total weight of %s)"
                .formatted(
                    updates,
                    Text.count(fit.rows(), "new row"),
                    Figures.number(fit.curvature().orElseThrow().features().weight(), 9));
    return "%s and %s, on %s kernels%s"
        .formatted(rows, Text.count(fit.featureNames().size(), "term"), fit.kernels(), rowNotes);
  }

  String ending() {
    String reason =
        switch (fit.stop()) {
          case OPTIMAL -> "Converged to the optimum";
          case LOCAL_OPTIMUM -> "Converged to the best fit that the search found";
          case SHORT_OF_OPTIMUM -> "NOT CONVERGED: settled short of the optimum";
          case OBJECTIVE_CHANGE -> "Stopped when the objective had settled";
          case NOISE_LEVEL -> "Converged to well within the noise";
          case ITERATIONS -> "Took the steps that were asked for";
          case MAX_PASSES -> "NOT CONVERGED: stopped at the limit of passes";
          case STALLED -> "NOT CONVERGED: stopped by rounding error";
          case SEPARABLE -> "NOT CONVERGED: the classes are separable";
        };
    boolean hasTail = fit.valueAtRisk().isPresent();
    return Text.format(
            "%s: objective %.8g after %.1f passes", reason, fit.objective(), fit.passes())
        + (fit.trace().beforeSwaps().isPresent()
            ? "; it was "
                + Figures.number(fit.trace().beforeSwaps().orElseThrow(), 8)
                + " before the refit and swaps"
            : "")
        + (hasTail ? "; value-at-risk " + Figures.number(fit.valueAtRisk().orElseThrow(), 6) : "")
        + (fit.stationarity().isPresent()
            ? "; the Moreau envelope's gradient has the norm "
                + Figures.number(fit.stationarity().orElseThrow(), 2)
            : "");
  }

  boolean pathOfPenalties() {
    return fit.plan().selection().filter(Selection::ofPenalties).isPresent();
  }

  Optional<String> choice() {
    return Lists.first(fit.path(), PathPoint::chosen).map(this::choice);
  }

  private String choice(PathPoint point) {
    String rule =
        switch (fit.plan().selection().orElseThrow().rule()) {
          case EBIC -> "the extended BIC";
          case LOWEST_LOSS -> "the lowest validation loss";
          case ONE_ERROR -> "the one-standard-error rule";
        };
    String chosen =
        pathOfPenalties()
            ? "reg %s, with %s,"
                .formatted(Figures.number(point.setting(), 4), Text.count(point.size(), "term"))
            : fit.plan().objective().constraints().choosesBands()
                ? Text.count((long) point.setting(), "band")
                : "the size " + Figures.number(point.setting(), 9);
    String choice =
        "Chose %s among %s by %s".formatted(chosen, Text.count(fit.path().size(), "point"), rule);
    if (Double.isNaN(point.validationLoss())) {
      return choice;
    }
    String loss = Figures.number(point.validationLoss(), 4);
    return "%s; validation loss %s (standard error %s, %s folds)"
        .formatted(
            choice,
            loss,
            Figures.number(point.validationError(), 2),
            fit.settings().get(Setting.FOLDS));
  }

  String intervals() {
    String errors =
        Spec.parse(fit.settings().get(Setting.INFERENCE)).name() + " standard errors and ";
    return errors
        + Figures.number(100 * fit.settings().get(Setting.CONFIDENCE), 6)
        + (fit.plan().isBootstrap() ? "% percentile intervals" : "% intervals");
  }

  /** Single weights of a network, and factors of ids, mean nothing by themselves. */
  boolean listsCoefficients() {
    ProblemKind kind = fit.plan().objective().kind();
    return !kind.has(ProblemKind.Trait.IDS)
        && (kind.isLinear() || !kind.has(ProblemKind.Trait.CLASSES));
  }

  /** Each coefficient's size times its column's spread, output by output; −1 for a zero. */
  double[] effects() {
    int terms = fit.featureNames().size();
    return Vec.generate(
        terms * fit.outputs(),
        i -> {
          double estimate = fit.vectors()[i / terms][i % terms];
          return estimate == 0 ? -1 : Math.abs(estimate) * fit.spreads()[i % terms];
        });
  }

  /** The columns with a non-zero coefficient. */
  int[] usedColumns() {
    return Vec.indicesWhere(fit.featureNames().size(), this::isUsed);
  }

  boolean isUsed(int column) {
    return Arrays.stream(fit.vectors()).anyMatch(vector -> vector[column] != 0);
  }

  /**
   * The absorbed factors, the first stages, the likelihood, the splines' freedom and the random
   * effects' variances, a line for each that there is.
   */
  List<String> statistics() {
    Map<String, Double> named = new LinkedHashMap<>();
    Map<String, Double> firstStages = new LinkedHashMap<>();
    fit.statistics()
        .forEach(
            (key, value) -> {
              if (key.startsWith(AbsorbedModel.FIRST_STAGE)) {
                firstStages.put(key.substring(AbsorbedModel.FIRST_STAGE.length()), value);
              } else if (!key.startsWith("separated")
                  && !key.startsWith(RuleCosts.COST)
                  && !key.equals(SubsetProof.LOWER_BOUND)) {
                named.put(nameOf(key), value);
              }
            });
    String absorbed =
        fit.effects().stream()
            .map(own -> own.name() + " (" + Text.count(own.levels(), "level") + ")")
            .collect(Collectors.joining(", "));
    return Stream.of(
            Optional.of("Absorbed: " + absorbed).filter(line -> !absorbed.isEmpty()),
            listed("First stage's F", firstStages, 5),
            listed(
                "Rules that bind, and their costs in the objective",
                ruleCosts(cost -> cost > 0),
                3),
            Optional.of(String.join(", ", ruleCosts(cost -> cost == 0).keySet()))
                .filter(names -> !names.isEmpty())
                .map(names -> "Rules that do not bind: " + names),
            Optional.ofNullable(fit.statistics().get(SubsetProof.LOWER_BOUND))
                .map(
                    bound ->
                        Text.format(
                            "Proved: no model of this size has an objective below %.8g", bound)),
            listed(
                fit.plan().objective().levels().isEmpty() ? "Likelihood" : "By quantile", named, 7),
            SurvivalCharts.verdict(fit),
            listed("Degrees of freedom of splines", fit.findings().splines(), 3),
            listed("Variances", fit.variances(), 5),
            listed("Covariances", fit.covariances(), 5))
        .flatMap(Optional::stream)
        .toList();
  }

  /** Whether the fit has put this effect's levels in bands. */
  boolean isBanded(Effect effect) {
    return EffectTable.isBanded(effect, fit.plan().objective());
  }

  /** The bands of those effects, each as its column, its name, its effect and its rows. */
  List<List<String>> bands() {
    Set<String> banded =
        table.stream()
            .flatMap(own -> own.preparation().effects().stream())
            .filter(this::isBanded)
            .map(Effect::name)
            .collect(Collectors.toSet());
    return banded.isEmpty()
        ? List.of()
        : EffectTable.of(Scorer.of(fit), fit.plan().objective())
            .filter(line -> banded.contains(line.column()))
            .map(
                line ->
                    List.of(
                        line.column()
                            + (fit.outputs() > 1 ? " for " + outputName(line.output()) : ""),
                        line.level(),
                        Figures.number(line.effect(), 4),
                        Figures.number(line.rows(), 9)))
            .limit(SHOWN_BANDS)
            .toList();
  }

  private Map<String, Double> ruleCosts(DoublePredicate wanted) {
    Map<String, Double> costs = new LinkedHashMap<>();
    fit.statistics()
        .forEach(
            (key, cost) -> {
              if (key.startsWith(RuleCosts.COST) && wanted.test(cost)) {
                costs.put(key.substring(RuleCosts.COST.length()), cost);
              }
            });
    return costs;
  }

  private static Optional<String> listed(String title, Map<String, Double> values, int digits) {
    return values.isEmpty()
        ? Optional.empty()
        : Optional.of(
            values.entrySet().stream()
                .map(entry -> entry.getKey() + " " + Figures.number(entry.getValue(), digits))
                .collect(Collectors.joining(", ", title + ": ", "")));
  }

  /** The length of these terms' effects together; −1 if they are all zero. */
  static double size(double[] effects, int[] terms) {
    return Arrays.stream(terms)
        .mapToDouble(j -> effects[j])
        .filter(size -> size >= 0)
        .reduce(Math::hypot)
        .orElse(-1);
  }

  /**
   * At most so many of the columns and interactions in use: those with the largest effects, in the
   * model's order.
   */
  List<Effect> leadingEffects(int count, Predicate<Effect> wanted) {
    List<Effect> all =
        Lists.where(table.map(own -> own.preparation().effects()).orElse(List.of()), wanted);
    double[] sizes = largestEffects();
    double[] totals = Vec.generate(all.size(), e -> size(sizes, all.get(e).terms()));
    IntStream leading = Arrays.stream(Vec.largest(totals, count)).filter(e -> totals[e] >= 0);
    return leading.mapToObj(all::get).toList();
  }

  /** For each term, over the outputs. */
  double[] largestEffects() {
    double[] effects = effects();
    double[] largest = Arrays.copyOf(effects, fit.featureNames().size());
    for (int i = largest.length; i < effects.length; i++) {
      largest[i % largest.length] = Math.max(largest[i % largest.length], effects[i]);
    }
    return largest;
  }
}
