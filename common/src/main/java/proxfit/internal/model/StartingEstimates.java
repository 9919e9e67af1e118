package proxfit.internal.model;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.objective.loss.Cuts;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.text.Text;

/**
 * Estimates by class and term, matched to a model's. Names that differ only in case or padding
 * match.
 *
 * @param settings those of the plan, with each output's start
 * @param gone the given terms that the model lacks
 */
public record StartingEstimates(
    FitSettings settings, List<String> terms, Set<String> matched, Set<String> gone) {
  /** Estimates with no classes have the one class "". */
  public static StartingEstimates of(
      Map<String, Map<String, Double>> byClass, Preparation preparation, FitPlan plan) {
    FitSettings settings = plan.settings();
    ProblemKind kind = plan.objective().kind();
    int scores = plan.objective().hasClasses() ? preparation.target().classes().size() : 1;
    List<String> levels = plan.objective().levels();
    Predictor predictor = kind.binder().bind(preparation.width(), Math.max(scores, levels.size()));
    List<String> owners =
        predictor.outputs() == 1
            ? List.of("")
            : kind.isLinear()
                ? (levels.isEmpty() ? preparation.target().classes() : levels)
                : new NumberedNames("", 0, predictor.outputs());
    List<String> terms = predictor.terms(preparation.terms());
    Set<String> gone = new TreeSet<>();
    Set<String> matched = new HashSet<>();
    for (int output = 0; output < owners.size(); output++) {
      Map<String, Double> unused =
          new HashMap<>(byClass.getOrDefault(owners.get(output), Map.of()));
      Map<String, String> byFolded =
          unused.keySet().stream()
              .collect(Collectors.toMap(Text::folded, name -> name, (one, other) -> one));
      Map<String, Double> start = new HashMap<>();
      for (String term : terms) {
        Double estimate =
            unused.remove(
                unused.containsKey(term) ? term : byFolded.getOrDefault(Text.folded(term), term));
        if (estimate != null) {
          start.put(term, estimate);
          matched.add(term);
        }
      }
      gone.addAll(unused.keySet());
      unused.forEach(start::putIfAbsent);
      settings = settings.withStart(output, start);
    }
    gone.remove(FitResult.INTERCEPT);
    if (plan.objective().isOrdinal()) {
      Cuts.names(preparation.target().classes()).forEach(gone::remove);
    }
    return new StartingEstimates(settings, terms, matched, gone);
  }
}
