package proxfit.internal.objective;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Formula;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.objective.set.Shrinkage;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.text.Spec;

/**
 * The form of a penalty, beside its strength.
 *
 * @param factors on the weights of the columns or terms with these names
 * @param fusedColumns the categories whose neighbouring levels a fused lasso joins
 */
public record Penalty(
    String name,
    Function<TermNames, Shrinkage> shrinkage,
    Map<String, Double> factors,
    List<String> fusedColumns) {
  static Penalty of(FitSettings settings) {
    Map<String, Double> factors = new LinkedHashMap<>();
    for (String text : settings.get(Setting.PENALTY_FACTOR)) {
      // A level's term has a sign of its own.
      int cut = text.lastIndexOf('=');
      Spec spec = new Spec("penalty-factor " + text, "", text.substring(cut + 1));
      if (cut < 1) {
        throw spec.invalid("the form COLUMN=X");
      }
      factors.merge(
          text.substring(0, cut),
          spec.number(
              "a finite factor, 0 or more", factor -> factor >= 0 && Double.isFinite(factor)),
          (one, other) -> one * other);
    }
    String form = settings.get(Setting.PENALTY);
    String name = Spec.parse(form).name();
    List<String> ordered = name.equals("fused") ? orderedColumns(settings) : List.of();
    return new Penalty(name, Shrinkage.parse(form, ordered), factors, ordered);
  }

  /** Those with given levels, and those that the formula makes categories. */
  private static List<String> orderedColumns(FitSettings settings) {
    Stream<String> given =
        Arrays.stream(settings.get(Setting.LEVELS))
            .map(text -> Spec.unquote(Spec.split(text, '=').get(0).strip()));
    Stream<String> written =
        settings.find(Setting.FORMULA).stream()
            .flatMap(text -> new Formula(text).alone().terms().stream())
            .flatMap(term -> term.parts().stream())
            .filter(part -> part.kind() == Variable.Kind.CATEGORY)
            .map(Variable::column);
    return Stream.concat(given, written).toList();
  }

  public boolean isLasso() {
    return name.equals("lasso");
  }

  public boolean isFused() {
    return name.equals("fused");
  }

  public boolean isConcave() {
    return List.of("mcp", "scad").contains(name);
  }

  /** For each term. Those of a term that is named twice multiply. */
  public double[] factorsOf(TermNames terms) {
    double[] all = Vec.filled(terms.size(), 1);
    factors.forEach(
        (column, factor) ->
            Arrays.stream(terms.listed(List.of(column), "penalty-factor"))
                .forEach(j -> all[j] *= factor));
    terms.exempt().stream().forEach(j -> all[j] = 0);
    return all;
  }
}
