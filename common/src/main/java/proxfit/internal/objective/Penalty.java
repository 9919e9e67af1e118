package proxfit.internal.objective;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Shrinkage;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.text.Spec;

/**
 * The form of a penalty, beside its strength.
 *
 * @param factors on the weights of the columns or terms with these names
 */
public record Penalty(
    String name, Function<TermNames, Shrinkage> shrinkage, Map<String, Double> factors) {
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
    return new Penalty(Spec.parse(form).name(), Shrinkage.parse(form), factors);
  }

  public boolean isLasso() {
    return name.equals("lasso");
  }

  public boolean isConcave() {
    return !isLasso() && !name.equals("group");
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
