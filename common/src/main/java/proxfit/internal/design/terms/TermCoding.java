package proxfit.internal.design.terms;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.formula.Term;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.objective.predictor.ProblemKind;

/**
 * Makes features of a model's terms. A category keeps a term for every level unless, by R's rules,
 * other terms already cover its reference.
 */
final class TermCoding {
  private TermCoding() {}

  /** The encoding has a reference wherever one can be. */
  static List<Feature> of(
      FeatureRoles roles, Objective objective, BiFunction<Variable, Boolean, Feature> encoding) {
    boolean ids = objective.has(ProblemKind.Trait.IDS);
    boolean binsInFull = ColumnPlan.NO_REFERENCE.equals(roles.references.get(ColumnPlan.ALL));
    boolean lacksIntercept = !objective.intercept();
    List<Feature> features = new ArrayList<>();
    for (Term term : roles.model.terms()) {
      Set<Variable> covered = new HashSet<>(ids ? Set.of() : term.margins());
      // Without an intercept, the first category stands in for it.
      if (lacksIntercept && !term.random()) {
        List<Variable> candidates =
            term.parts().stream().filter(part -> hasLevels(encoding.apply(part, false))).toList();
        candidates.stream()
            .min(Comparator.comparingInt(roles.model.variables()::indexOf))
            .ifPresent(covered::remove);
        lacksIntercept = candidates.isEmpty();
      }
      List<Feature> parts = new ArrayList<>();
      for (Variable variable : term.parts()) {
        Feature part = encoding.apply(variable, term.random());
        if (part instanceof Feature.Sequence && term.parts().size() > 1) {
          throw FeatureChoice.vectorsAlone(part.column());
        }
        boolean isCovered = covered.contains(variable) && !(binsInFull && part instanceof Bins);
        parts.add(isCovered ? part : inFull(part));
      }
      features.add(parts.size() == 1 ? parts.get(0) : Feature.Interaction.of(parts));
    }
    return List.copyOf(features);
  }

  private static boolean hasLevels(Feature part) {
    return part instanceof Feature.Categorical || part instanceof Bins;
  }

  private static Feature inFull(Feature part) {
    return part instanceof Feature.Categorical levels
        ? levels.withoutReference()
        : part instanceof Bins bins ? bins.withReference(false) : part;
  }
}
