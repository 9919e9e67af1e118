package proxfit.internal.design.terms;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** Decides a category's levels, their order and their reference. */
record LevelChoice(
    Variable variable, Cells cells, FeatureRoles roles, ColumnRequest request, Notes notes) {
  private static final int SHOWN_LEVELS = 50;

  /**
   * From the rows of each level; those with too few are pooled. Any earlier model's levels and
   * reference are kept.
   */
  Feature.Categorical of(
      Map<String, Double> seen, int leastRows, Optional<Feature.Categorical> earlier) {
    if (earlier.filter(own -> own.pool() != null).isPresent()) {
      return earlier.get();
    }
    Map<String, Double> counts = new HashMap<>(seen);
    Levels known = new Levels(seen.keySet());
    earlier.ifPresent(
        own ->
            Lists.where(
                    own.ordered(),
                    level -> known.find(level).isEmpty() && !level.equals(Feature.Categorical.GAPS))
                .forEach(level -> counts.put(level, 0.0)));
    List<String> levels = new ArrayList<>(inOrder(counts.keySet()));
    Suspicions.aboutLookAlikes(cells, levels).ifPresent(notes::warn);
    // As floats, so that the order of summing the weights decides nothing.
    Map<String, Double> rows = new HashMap<>(counts);
    rows.replaceAll((level, count) -> (double) count.floatValue());
    rows.values().removeIf(count -> count < leastRows && earlier.isEmpty());
    String pool = null;
    if (rows.size() < counts.size()) {
      Stream<String> candidates = Stream.iterate("(other)", name -> "(" + name + ")");
      pool = candidates.filter(name -> !counts.containsKey(name)).findFirst().orElseThrow();
      if (request.plan().by().isEmpty()) {
        String pooled = Text.count(counts.size() - rows.size(), "level");
        notes.add(
            "The column %s has %s with fewer than %s; they become the level %s."
                .formatted(
                    cells.quotedName(), pooled, Text.count(leastRows, "row"), Text.quote(pool)));
      }
      levels.removeIf(level -> !rows.containsKey(level));
    }
    // Numbers in steps have no order to doubt.
    if (isOrdered()
        && (!request.objective().constraints().hasBands()
            || levels.stream().anyMatch(level -> Double.isNaN(Decimal.PLAIN.parse(level))))) {
      String verb = request.objective().constraints().isOrdered() ? "rise in" : "have";
      Stream<String> shown = levels.stream().limit(SHOWN_LEVELS).map(Text::quote);
      notes.add(
          "The levels of %s %s the order ".formatted(cells.quotedName(), verb)
              + shown.collect(Collectors.joining(" <= "))
              + (levels.size() > SHOWN_LEVELS ? " <= ..." : "."));
    }
    levels.addAll(Stream.ofNullable(pool).toList());
    String mostCommon =
        Collections.max(levels, Comparator.comparing(level -> rows.getOrDefault(level, 0.0)));
    int place =
        earlier
            .map(
                own ->
                    Optional.ofNullable(own.reference())
                        .flatMap(new Levels(levels)::find)
                        .map(levels::indexOf)
                        .orElse(-1))
            .orElseGet(() -> referencePlace(levels, mostCommon));
    String reference = place < 0 ? null : levels.remove(place);
    return new Feature.Categorical(
        cells.name(), List.copyOf(levels), reference, mostCommon, Math.max(0, place), pool);
  }

  private boolean isOrdered() {
    Constraints sets = request.objective().constraints();
    return sets.isOrdered()
        || sets.orderedColumns().stream().anyMatch(name -> Spec.covers(name, cells.name()));
  }

  private List<String> inOrder(Set<String> found) {
    List<String> given = roles.orders.get(variable.column());
    if (given == null) {
      // As in R, a formula's numbers are in their own order.
      boolean natural =
          isOrdered()
              || (variable.kind() == Variable.Kind.CATEGORY
                  && found.stream().noneMatch(level -> Double.isNaN(Decimal.PLAIN.parse(level))));
      return found.stream()
          .sorted(natural ? LevelOrder.natural() : Comparator.naturalOrder())
          .toList();
    }
    Levels known = new Levels(found);
    Stream<String> spelt =
        given.stream().map(level -> known.find(level).orElse(Cells.level(level)));
    Set<String> listed = spelt.collect(Collectors.toCollection(LinkedHashSet::new));
    List<String> unlisted =
        found.stream().filter(level -> !listed.contains(level)).sorted().toList();
    String option = cells.wording().of(Wording.Option.LEVELS);
    if (!unlisted.isEmpty() || listed.size() < given.size()) {
      String fault = unlisted.isEmpty() ? "repeats one" : "lacks " + Text.list(unlisted);
      throw Faults.invalid(
          "%s has to list each level of %s once, but %s.", option, cells.quotedName(), fault);
    }
    List<String> absent = Lists.where(listed, level -> !found.contains(level));
    if (!absent.isEmpty()) {
      notes.warn(
          "The rows to fit have no %s in %s, which %s lists."
              .formatted(Text.list(absent), cells.quotedName(), option));
    }
    return Lists.where(listed, found::contains);
  }

  /** −1 for none. */
  private int referencePlace(List<String> levels, String mostCommon) {
    String own = roles.references.get(variable.column());
    String wish = own != null ? own : roles.references.get(ColumnPlan.ALL);
    Optional<String> named =
        Optional.ofNullable(own).flatMap(level -> new Levels(levels).find(level));
    if (wish == null || named.isPresent()) {
      return named.map(levels::indexOf).orElse(0);
    }
    return switch (wish) {
      case ColumnPlan.NO_REFERENCE -> -1;
      case ColumnPlan.MOST_COMMON -> levels.indexOf(mostCommon);
      default ->
          throw Faults.invalid(
              "%s names the level %s, but those of %s are %s.",
              cells.wording().of(Wording.Option.REFERENCE),
              Text.quote(wish),
              cells.quotedName(),
              Text.list(levels));
    };
  }
}
