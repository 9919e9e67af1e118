package proxfit.internal.fit.plan;

import static proxfit.internal.objective.Settings.refuseChanged;
import static proxfit.internal.objective.Settings.refuseIf;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.DoublePredicate;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.objective.Objective;
import proxfit.internal.text.Spec;

/**
 * A path of penalties or of sizes, and how its point is chosen.
 *
 * @param grid the user's values, simplest model first; or none
 */
public record Selection(
    boolean ofPenalties,
    Rule rule,
    Optional<Integer> folds,
    Optional<Integer> points,
    double[] grid) {

  /** How a point is chosen, with the setting's word for that. */
  public enum Rule {
    LOWEST_LOSS("min"),
    ONE_ERROR("1se"),
    EBIC("ebic");

    public final String word;

    Rule(String word) {
      this.word = word;
    }
  }

  static boolean isAskedFor(FitSettings settings, Objective objective) {
    return settings.get(Setting.AUTO_REG) || objective.constraints().choosesSize();
  }

  static Optional<Selection> of(FitSettings settings, Objective objective) {
    if (!isAskedFor(settings, objective)) {
      refuseChanged(
          settings,
          "without reg auto or sparse:auto",
          Setting.FOLDS,
          Setting.FOLD_GROUP,
          Setting.FOLD_TIME,
          Setting.SELECT,
          Setting.PATH_POINTS,
          Setting.GRID);
      return Optional.empty();
    }
    boolean penalties = settings.get(Setting.AUTO_REG);
    String word = settings.find(Setting.SELECT).orElse(penalties ? "min" : "1se");
    Rule rule =
        Arrays.stream(Rule.values()).filter(own -> own.word.equals(word)).findAny().orElseThrow();
    refuseChanged(settings, "on a path", Setting.MOREAU);

    refuseIf(
        penalties && objective.constraints().choosesSize(),
        "A path chooses reg or the size, not both; give one of them a number.");
    refuseIf(
        penalties && objective.strength() > 0, "reg is both given and to be chosen; drop one.");
    refuseIf(
        penalties && objective.lassoShare() == 0 && rule == Rule.EBIC,
        "ebic counts non-zero terms, and a ridge removes none; set l1-ratio above 0, or select"
            + " min.");
    double[] grid = grid(settings.get(Setting.GRID), penalties);
    Optional<Integer> points = settings.find(Setting.PATH_POINTS);
    refuseIf(
        grid.length > 0 && points.isPresent(),
        "A grid has its own number of points; drop path-points.");
    return Optional.of(new Selection(penalties, rule, settings.find(Setting.FOLDS), points, grid));
  }

  private static double[] grid(String[] lists, boolean penalties) {
    String needs = (penalties ? "finite" : "whole") + " numbers, 0 or more";
    DoublePredicate allowed =
        value -> value >= 0 && Double.isFinite(value) && (penalties || value == Math.rint(value));
    return Arrays.stream(lists)
        .flatMap(list -> Spec.split(list, ',').stream())
        .map(text -> new Spec("grid " + text, "grid", text).number(needs, allowed))
        .distinct()
        .sorted(penalties ? Comparator.<Double>reverseOrder() : Comparator.<Double>naturalOrder())
        .mapToDouble(Double::doubleValue)
        .toArray();
  }
}
