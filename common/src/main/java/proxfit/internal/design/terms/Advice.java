package proxfit.internal.design.terms;

import java.util.List;
import java.util.stream.Stream;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Text;

/** Tells where an objective means something else on these terms than a user may expect. */
final class Advice {
  private Advice() {}

  static void about(Preparation model, Objective objective, Notes notes) {
    List<Feature> features = model.features();
    Constraints sets = objective.constraints();
    if (sets.isOrdered()
        && features.size() > 1
        && features.stream().anyMatch(Feature.Categorical.class::isInstance)) {
      notes.warn(
          "The constraint monotone is one order through the terms of all columns: %s."
              .formatted(Text.list(features.stream().map(Feature::name).toList())));
    }
    if (sets.countsTerms()
        && objective.formula().isPresent()
        && features.stream().anyMatch(feature -> feature.width() > 1)) {
      notes.add(
          "sparse:K counts single terms; sparse:K:columns chooses whole columns and interactions.");
    }
    if (!model.random().isEmpty()) {
      sets.sparingRandomEffects()
          .forEach(
              name ->
                  notes.add(
                      name
                          + " holds for the fixed terms, and leaves the random effects free; bounds"
                          + " can name those."));
      sets.overAllTerms()
          .forEach(
              name ->
                  notes.warn(
                      "The constraint "
                          + name
                          + " holds for the random effects too, whose variances are estimated"
                          + " without it."));
    }
    for (String column : sets.shapedColumns()) {
      Stream<Effect> involving = model.effects().stream().filter(effect -> effect.involves(column));
      List<String> holders = involving.map(Effect::name).toList();
      if (holders.size() > 1) {
        notes.warn(
            "The shape of %s holds for its own effect alone, and the column enters %s."
                .formatted(Text.quote(column), Text.list(holders)));
      }
    }
  }
}
