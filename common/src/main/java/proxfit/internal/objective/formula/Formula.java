package proxfit.internal.objective.formula;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.text.Text;

/** A formula that is well formed, whatever the table is. */
public final class Formula {
  /**
   * What it stands for on one table.
   *
   * @param terms with any instrumented ones and then their instruments at the end
   * @param variables those of the fixed terms, in the order of their first mention
   * @param absorbed the columns of each absorbed factor
   * @param instrumented how many terms have instruments
   * @param instruments how many terms are those
   */
  public record Expanded(
      Optional<Variable> response,
      List<Term> terms,
      List<Variable> variables,
      List<Variable> offsets,
      boolean intercept,
      boolean usesDot,
      List<List<Variable>> absorbed,
      int instrumented,
      int instruments) {
    /** Of plain columns, with no formula. */
    public static Expanded of(List<Variable> plain) {
      return new Expanded(
          Optional.empty(),
          Lists.map(plain, Term::of),
          plain,
          List.of(),
          true,
          true,
          List.of(),
          0,
          0);
    }
  }

  private final Source source;
  private final Optional<Node> left;
  private final RightSide right;
  private final Expanded alone;

  public Formula(String text) {
    source = new Source(text);
    Parser parser = new Parser(source);
    left = parser.response();
    right = RightSide.of(source, parser.sides());
    alone = expand(Node.Name::name, List.of());
  }

  /** Without a table, the dot stands for nothing. */
  public Expanded alone() {
    return alone;
  }

  /** Whether it has absorbed effects or instruments. */
  public boolean hasBars() {
    return !alone.absorbed.isEmpty() || alone.instruments > 0;
  }

  /** Whether it has a penalty whose strength the fit estimates. */
  public boolean smooths() {
    return alone.terms.stream().anyMatch(Term::random)
        || alone.variables.stream().anyMatch(variable -> variable.kind() == Variable.Kind.SPLINE);
  }

  /**
   * Expands it on a table's columns.
   *
   * @param spelling gives a column's name as the table has it
   * @param columns all of the table's, for a message
   * @param others what the dot stands for, with or without the columns of the label, the offsets
   *     and the random effects' groups
   */
  public Expanded on(
      Function<String, Optional<String>> spelling, List<String> columns, List<String> others) {
    Function<Node.Name, String> rename =
        name ->
            spelling
                .apply(name.name())
                .orElseThrow(
                    () ->
                        source.mistake(
                            name.at(),
                            "there is no column %s among %s"
                                .formatted(Text.quote(name.name()), Text.list(columns))));
    Expanded named = expand(rename, List.of());
    Stream<Term> random = named.terms.stream().filter(Term::random);
    Predicate<Variable> isGroup = part -> part.kind() == Variable.Kind.CATEGORY && !part.derived();
    Stream<Variable> groups = random.flatMap(term -> term.parts().stream()).filter(isGroup);
    int own = named.terms.size() - named.instrumented - named.instruments;
    Stream<Variable> afterBars =
        Stream.concat(named.absorbed.stream(), named.terms.stream().skip(own).map(Term::parts))
            .flatMap(List::stream);
    Set<String> taken =
        Stream.of(named.response.stream(), named.offsets.stream(), groups, afterBars)
            .flatMap(all -> all)
            .flatMap(variable -> variable.node().columns().stream())
            .collect(Collectors.toSet());
    return expand(rename, others.stream().filter(name -> !taken.contains(name)).toList());
  }

  private Expanded expand(Function<Node.Name, String> rename, List<String> others) {
    Optional<Variable> response = left.map(node -> Variable.checked(source, node.renamed(rename)));
    TermAlgebra algebra = new TermAlgebra(source, others);
    List<Term> terms = algebra.expand(right.terms().renamed(rename));
    List<Term> instrumented =
        right
            .instrumented()
            .map(node -> algebra.expandFurther(node.renamed(rename)))
            .orElse(List.of());
    List<Term> instruments =
        right
            .instruments()
            .map(node -> algebra.expandFurther(node.renamed(rename)))
            .orElse(List.of());
    List<Variable> variables = List.copyOf(algebra.variables);
    List<Variable> offsets = algebra.offsets.stream().distinct().toList();
    return new Expanded(
        response,
        Lists.concat(terms, Lists.concat(instrumented, instruments)),
        variables,
        offsets,
        algebra.intercept,
        algebra.usesDot,
        right.factors(source, rename),
        instrumented.size(),
        instruments.size());
  }
}
