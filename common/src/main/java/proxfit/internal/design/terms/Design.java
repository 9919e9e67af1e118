package proxfit.internal.design.terms;

import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.objective.set.TermNames;

/**
 * The terms of a model, as every way in hands them to a fit.
 *
 * @param width the number of terms, or 0 if only the rows tell
 * @param names gives the terms' names for that number
 * @param table how raw columns became the terms; empty for rows that came as vectors
 * @param cuts between ordered classes; all but the first are the last terms
 */
public record Design(
    int width, IntFunction<List<String>> names, Optional<Prepared> table, List<String> cuts) {
  private Design(int width, IntFunction<List<String>> names, Optional<Prepared> table) {
    this(width, names, table, List.of());
  }

  public static Design of(Prepared table) {
    List<String> terms = table.preparation().terms();
    return new Design(terms.size(), width -> terms, Optional.of(table));
  }

  public static Design named(List<String> terms) {
    return new Design(terms.size(), width -> terms, Optional.empty());
  }

  public static Design numbered(String prefix, int first, int count) {
    return new Design(count, width -> new NumberedNames(prefix, first, width), Optional.empty());
  }

  /** Once the rows have told their width. */
  public Design sized(int columns) {
    return new Design(columns, names, table, cuts);
  }

  /** For a design that has its width. */
  public Design withCuts(List<String> all) {
    List<String> terms = Lists.concat(terms(), all.subList(1, all.size()));
    return new Design(terms.size(), any -> terms, table, all);
  }

  public List<String> terms() {
    return names.apply(width);
  }

  public Optional<Preparation> preparation() {
    return table.map(Prepared::preparation);
  }

  /** The terms as constraints and penalties refer to them. */
  public RowTags.Keys keys() {
    return table.map(Prepared::tags).orElse(RowTags.NONE).keys();
  }

  public TermNames lookup(List<String> exempt) {
    List<TermGroup> groups =
        preparation().<List<TermGroup>>map(own -> List.copyOf(own.effects())).orElse(List.of());
    return new TermNames(terms(), groups, exempt).endingIn(Math.max(0, cuts.size() - 1));
  }

  /** Throws if the constraints cannot work for these terms, whatever the rows are. */
  public void requireRoomFor(Objective objective) {
    boolean namesTerms = objective.constraints().texts().length + objective.exempt().size() > 0;
    if (width > 0 && namesTerms && objective.has(ProblemKind.Trait.COLUMNWISE)) {
      objective.constraints().region(lookup(objective.exempt()));
    }
  }
}
