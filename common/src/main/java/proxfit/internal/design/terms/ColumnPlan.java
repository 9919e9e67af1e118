package proxfit.internal.design.terms;

import static proxfit.internal.objective.Settings.refuseIf;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.formula.Formula;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.text.Spec;

/**
 * What the settings say about a table's raw columns.
 *
 * @param references by column, and under {@link #ALL} for the others
 * @param leastRows that a level needs to keep a term of its own
 * @param given the names of the settings that made this
 */
public record ColumnPlan(
    Optional<Formula> formula,
    Map<String, String> references,
    Map<String, List<String>> levels,
    int leastRows,
    Optional<String> trials,
    Optional<String> frequency,
    Optional<String> event,
    Optional<String> strata,
    Optional<String> entry,
    Optional<String> cluster,
    Optional<String> foldGroup,
    Optional<String> foldTime,
    Optional<String> by,
    int folds,
    long seed,
    List<String> given) {
  public static final int DEFAULT_FOLDS = 5;
  public static final ColumnPlan NONE = of(FitSettings.defaults(), Optional.empty());
  public static final String ALL = "";
  public static final String NO_REFERENCE = "none";
  public static final String MOST_COMMON = "most-common";

  public static ColumnPlan of(FitSettings settings, Optional<Formula> formula) {
    Map<String, String> references = new LinkedHashMap<>();
    for (String text : settings.get(Setting.REFERENCE)) {
      boolean general = List.of(NO_REFERENCE, MOST_COMMON).contains(text.strip());
      Settings.assign(
          Setting.REFERENCE,
          general ? ALL + "=" + text : text,
          "COLUMN=LEVEL, most-common or none",
          references,
          Spec::unquote);
    }
    Map<String, List<String>> levels = new LinkedHashMap<>();
    for (String text : settings.get(Setting.LEVELS)) {
      Function<String, List<String>> parse =
          list -> Lists.map(Spec.split(list, ','), level -> Spec.unquote(level.strip()));
      Settings.assign(Setting.LEVELS, text, "COLUMN=a,b,c", levels, parse);
    }
    refuseIf(
        settings.isGiven(Setting.FOLD_GROUP) && settings.isGiven(Setting.FOLD_TIME),
        "Folds are of groups or in time; drop fold-group or fold-time.");
    return new ColumnPlan(
        formula,
        references,
        levels,
        settings.find(Setting.POOL_RARE).orElse(0),
        settings.find(Setting.TRIALS),
        settings.find(Setting.FREQUENCY),
        settings.find(Setting.EVENT),
        settings.find(Setting.STRATA),
        settings.find(Setting.ENTRY),
        settings.find(Setting.CLUSTER),
        settings.find(Setting.FOLD_GROUP),
        settings.find(Setting.FOLD_TIME),
        settings.find(Setting.BY),
        settings.find(Setting.FOLDS).orElse(ColumnPlan.DEFAULT_FOLDS),
        settings.get(Setting.SEED),
        Stream.of(
                Setting.FORMULA,
                Setting.REFERENCE,
                Setting.LEVELS,
                Setting.POOL_RARE,
                Setting.TRIALS,
                Setting.FREQUENCY,
                Setting.EVENT,
                Setting.STRATA,
                Setting.ENTRY,
                Setting.CLUSTER,
                Setting.FOLD_GROUP,
                Setting.FOLD_TIME,
                Setting.BY)
            .filter(settings::isChanged)
            .map(Setting::name)
            .toList());
  }

  /** For a caller that returns a single model. */
  public void requireOneModel() {
    refuseIf(
        by.isPresent(),
        "Only ProxRegressor, ProxClassifier and the command line fit a model for each group; drop"
            + " by.");
  }

  /** For a caller that has only vectors. */
  public void requireNone() {
    requireOneModel();
    refuseIf(
        !given.isEmpty(),
        "Only a fit of raw columns takes %s; give a formula or featuresCols, which may name a"
            + " column of vectors, or use addCells.",
        String.join(" and ", given));
  }

  /** The columns that are read as dates or times. */
  public List<String> dateColumns() {
    Function<Formula.Expanded, Stream<Variable>> variablesOf =
        own ->
            Stream.of(
                    own.response().stream(),
                    own.offsets().stream(),
                    own.absorbed().stream().flatMap(List::stream),
                    own.terms().stream().flatMap(term -> term.parts().stream()))
                .flatMap(all -> all);
    Stream<Variable> variables = formula.stream().map(Formula::alone).flatMap(variablesOf);
    Stream<Variable> calculated = variables.filter(Variable::derived);
    Function<Variable, Stream<String>> dates = own -> Calculation.parse(own.column()).dateColumns();
    return Stream.concat(foldTime.stream(), calculated.flatMap(dates)).distinct().toList();
  }

  /** The label that the formula names. */
  public Optional<Variable> response() {
    return formula.flatMap(own -> own.alone().response());
  }
}
