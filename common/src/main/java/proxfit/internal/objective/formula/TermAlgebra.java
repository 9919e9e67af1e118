package proxfit.internal.objective.formula;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import proxfit.internal.text.Text;

/**
 * Works out which terms the right side of a formula stands for, by the rules of Wilkinson and
 * Rogers (1973) as R has them.
 */
final class TermAlgebra {
  /** A power of a long sum would otherwise take all memory. */
  private static final int MOST_TERMS = 20_000;

  /** Terms in the order of their first mention, each with its parts as they were written there. */
  private static final class Terms {
    final Map<Set<Variable>, List<Variable>> all = new LinkedHashMap<>();

    void add(Stream<Variable> parts) {
      List<Variable> written = parts.distinct().toList();
      all.putIfAbsent(Set.copyOf(written), written);
    }

    Terms plus(Terms other) {
      other.all.forEach(all::putIfAbsent);
      return this;
    }
  }

  final Set<Variable> variables = new LinkedHashSet<>();
  final List<Variable> offsets = new ArrayList<>();
  boolean intercept = true;
  boolean usesDot;
  private final Source source;
  private final List<String> others;
  private final Terms random = new Terms();

  /** The fixed terms so far that each variable is a part of. */
  private final Map<Variable, List<Set<Variable>>> earlier = new HashMap<>();

  private final Map<Set<Variable>, Integer> correlations = new HashMap<>();

  /** The dot stands for the other columns. */
  TermAlgebra(Source source, List<String> others) {
    this.source = source;
    this.others = others;
  }

  /** The fixed terms by their order, and then the random ones. */
  List<Term> expand(Node right) {
    List<Term> terms = ordered(sum(right, true));
    random.all.forEach(
        (key, parts) ->
            terms.add(new Term(parts, Set.of(), true, correlations.getOrDefault(key, -1))));
    return terms;
  }

  /** Of a part after a bar, which has fixed terms alone and repeats none. */
  List<Term> expandFurther(Node part) {
    TermAlgebra alone = new TermAlgebra(source, List.of());
    Terms terms = alone.product(part);
    if (alone.usesDot || terms.all.isEmpty()) {
      throw source.mistake(part.at(), "instruments and what they are for are named one by one");
    }
    for (Set<Variable> term : terms.all.keySet()) {
      if (earlier.getOrDefault(term.iterator().next(), List.of()).contains(term)) {
        throw source.mistake(
            part.at(),
            "a term stands in one part only; those before the first bar are their own instruments");
      }
    }
    variables.addAll(alone.variables);
    return ordered(terms);
  }

  private List<Term> ordered(Terms fixed) {
    List<Term> terms = new ArrayList<>();
    Stream<List<Variable>> all = fixed.all.values().stream();
    for (List<Variable> parts : all.sorted(Comparator.comparingInt(List::size)).toList()) {
      Set<Variable> margins = new HashSet<>();
      for (Variable part : parts) {
        List<Variable> rest = parts.stream().filter(other -> !other.equals(part)).toList();
        if (rest.isEmpty()
            || earlier.getOrDefault(rest.get(0), List.of()).stream()
                .anyMatch(term -> term.containsAll(rest))) {
          margins.add(part);
        }
      }
      terms.add(new Term(parts, margins, false, -1));
      parts.forEach(
          part -> earlier.computeIfAbsent(part, key -> new ArrayList<>()).add(Set.copyOf(parts)));
    }
    return terms;
  }

  /**
   * Where terms are only added and taken away; only there may the intercept, offsets and random
   * effects stand.
   */
  private Terms sum(Node node, boolean added) {
    if (node instanceof Node.Numeral number && (number.value() == 0 || number.value() == 1)) {
      intercept = added == (number.value() == 1);
    } else if (node instanceof Node.Call call
        && call.function().equals("offset")
        && added
        && call.children().size() == 1) {
      offsets.add(Variable.checked(source, call.children().get(0)));
    } else if (node instanceof Node.Call call && call.function().isEmpty()) {
      if (!(added
          && call.children().get(0) instanceof Node.Chain bar
          && bar.operators().get(0).startsWith("|"))) {
        return sum(call.children().get(0), added);
      }
      addRandom(bar);
    } else if (node instanceof Node.Prefix sign && !sign.operator().equals("!")) {
      return combine(
          List.of(sign.operand()),
          List.of(sign.operator()),
          (operand, plus) -> sum(operand, added == plus));
    } else {
      return isSum(node)
          ? combine((Node.Chain) node, (operand, plus) -> sum(operand, added == plus))
          : product(node);
    }
    return new Terms();
  }

  private static boolean isSum(Node node) {
    return node instanceof Node.Chain chain && "+-".contains(chain.operators().get(0));
  }

  private Terms combine(Node.Chain chain, BiFunction<Node, Boolean, Terms> expand) {
    List<String> signs = Stream.concat(Stream.of("+"), chain.operators().stream()).toList();
    return combine(chain.children(), signs, expand);
  }

  private Terms combine(
      List<Node> operands, List<String> signs, BiFunction<Node, Boolean, Terms> expand) {
    Terms terms = new Terms();
    for (int k = 0; k < operands.size(); k++) {
      boolean plus = signs.get(k).equals("+");
      Terms next = expand.apply(operands.get(k), plus);
      if (plus) {
        requireFew(terms.plus(next).all.size(), operands.get(k));
      } else {
        next.all.keySet().forEach(terms.all::remove);
      }
    }
    return terms;
  }

  private Terms product(Node node) {
    if (node instanceof Node.Chain chain) {
      return isSum(chain) ? combine(chain, (operand, plus) -> product(operand)) : crossed(chain);
    }
    if (node instanceof Node.Call call && call.function().isEmpty()) {
      return product(call.children().get(0));
    }
    if (node instanceof Node.Numeral || node instanceof Node.Prefix) {
      throw source.mistake(
          node.at(),
          "arithmetic goes inside I(...), and a 0 or a 1 for the intercept stands by itself");
    }
    usesDot |= node instanceof Node.Dot;
    Terms terms = new Terms();
    for (Variable variable :
        node instanceof Node.Dot
            ? others.stream().map(Variable::ofColumn).toList()
            : List.of(Variable.of(source, node))) {
      variables.add(variable);
      terms.add(Stream.of(variable));
    }
    return terms;
  }

  /** As in R, nothing crossed with anything is nothing. */
  private Terms crossed(Node.Chain chain) {
    Terms terms = product(chain.children().get(0));
    for (int k = 0; k < chain.operators().size(); k++) {
      Node right = chain.children().get(k + 1);
      terms =
          switch (chain.operators().get(k)) {
            case ":" -> interact(terms, product(right), right);
            case "*" -> {
              Terms other = product(right);
              Terms both = interact(terms, other, right);
              yield terms.all.isEmpty() ? terms : terms.plus(other).plus(both);
            }
            case "/" -> {
              Terms outer = new Terms();
              outer.add(terms.all.values().stream().flatMap(List::stream));
              Terms nested = interact(outer, product(right), right);
              yield terms.all.isEmpty() ? terms : terms.plus(nested);
            }
            case "^" -> power(terms, right);
            default ->
                throw source.mistake(
                    right.at(),
                    chain.operators().get(k).startsWith("|")
                        ? "a random effect stands in brackets of its own, as in + (1 | site)"
                        : "a comparison goes inside I(...)");
          };
    }
    return terms;
  }

  private Terms power(Terms base, Node exponent) {
    if (!(exponent instanceof Node.Numeral order)
        || order.value() < 1
        || order.value() != Math.rint(order.value())) {
      throw source.mistake(
          exponent.at(),
          "^ takes a whole number, the order of the interactions; a power goes inside I(...)");
    }
    Terms terms = base;
    for (int k = 1, before = 0; k < order.value() && terms.all.size() > before; k++) {
      before = terms.all.size();
      terms = interact(base, terms, exponent);
    }
    return terms;
  }

  private Terms interact(Terms left, Terms right, Node place) {
    Terms terms = new Terms();
    for (List<Variable> one : left.all.values()) {
      right.all.values().forEach(other -> terms.add(Stream.concat(one.stream(), other.stream())));
      requireFew(terms.all.size(), place);
    }
    return terms;
  }

  private void requireFew(int terms, Node place) {
    if (terms > MOST_TERMS) {
      throw source.mistake(place.at(), "this makes more than " + Text.count(MOST_TERMS, "term"));
    }
  }

  private void addRandom(Node.Chain bar) {
    TermAlgebra slopes = new TermAlgebra(source, List.of());
    List<Term> effects = slopes.expand(bar.children().get(0));
    int count = effects.size() + (slopes.intercept ? 1 : 0);
    if (bar.children().size() > 2
        || count == 0
        || slopes.usesDot
        || !slopes.offsets.isEmpty()
        || !slopes.random.all.isEmpty()
        || slopes.variables.stream().anyMatch(slope -> slope.kind() != Variable.Kind.PLAIN)) {
      throw source.mistake(
          bar.at(),
          "a random effect is an intercept or a number's slope, as in (1 | site) and (0 + x |"
              + " site)");
    }
    boolean correlated = count > 1 && bar.operators().get(0).equals("|");
    TermAlgebra groups = new TermAlgebra(source, List.of());
    Collection<List<Variable>> groupings = groups.product(bar.children().get(1)).all.values();
    if (groups.usesDot || groups.variables.stream().anyMatch(group -> group.kind().isBasis())) {
      throw source.mistake(
          bar.children().get(1).at(), "the groups of a random effect are the levels of columns");
    }
    for (List<Variable> grouping : groupings) {
      List<Variable> levels = grouping.stream().map(Variable::asCategory).toList();
      Terms own = new Terms();
      if (slopes.intercept) {
        own.add(levels.stream());
      }
      effects.forEach(effect -> own.add(Stream.concat(levels.stream(), effect.parts().stream())));
      int set = correlations.size();
      for (Set<Variable> term : own.all.keySet()) {
        if (correlated ? random.all.containsKey(term) : correlations.containsKey(term)) {
          throw source.mistake(
              bar.at(),
              "the rows cannot tell two variances of one effect apart; put these in one bracket, or"
                  + " leave the intercept out with 0 +");
        }
        if (correlated) {
          correlations.put(term, set);
        }
      }
      random.plus(own);
    }
  }
}
