package proxfit.internal.objective.formula;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A formula's right side, cut at its bars as in fixest: {@code terms | absorbed | instrumented ~
 * instruments}.
 */
record RightSide(
    Node terms, Optional<Node> absorbed, Optional<Node> instrumented, Optional<Node> instruments) {
  /** From what stands before and after any second tilde. */
  static RightSide of(Source source, List<Node> sides) {
    Node first = sides.get(0);
    List<Node> parts =
        first instanceof Node.Chain bars && bars.operators().stream().allMatch("|"::equals)
            ? bars.children()
            : List.of(first);
    Optional<Node> instruments = sides.stream().skip(1).findFirst();
    int before = parts.size() - (instruments.isPresent() ? 1 : 0);
    Node last = parts.get(parts.size() - 1);
    if (before < 1 || before > 2) {
      throw source.mistake(
          instruments.orElse(last).at(),
          "absorbed effects follow one bar, and instruments another, as in y ~ x | firm + year |"
              + " price ~ cost");
    }
    return new RightSide(
        parts.get(0),
        parts.stream().limit(before).skip(1).findFirst(),
        instruments.map(given -> last),
        instruments);
  }

  /** The columns of each absorbed factor. */
  List<List<Variable>> factors(Source source, Function<Node.Name, String> rename) {
    Map<Set<Variable>, List<Variable>> factors = new LinkedHashMap<>();
    for (Node factor :
        absorbed.stream().flatMap(node -> operands(node.renamed(rename), Set.of("+"))).toList()) {
      List<Variable> columns =
          operands(factor, Set.of("^", ":"))
              .map(node -> levelsOf(source, node))
              .distinct()
              .toList();
      factors.putIfAbsent(Set.copyOf(columns), columns);
    }
    return List.copyOf(factors.values());
  }

  private static Stream<Node> operands(Node node, Set<String> operators) {
    return node instanceof Node.Chain chain && operators.containsAll(chain.operators())
        ? chain.children().stream().flatMap(child -> operands(child, operators))
        : Stream.of(node);
  }

  private static Variable levelsOf(Source source, Node node) {
    boolean isValue =
        node instanceof Node.Name || (node instanceof Node.Call call && !call.function().isEmpty());
    return Optional.of(node)
        .filter(own -> isValue)
        .map(own -> Variable.of(source, own))
        .filter(own -> !own.kind().isBasis())
        .map(Variable::asCategory)
        .orElseThrow(
            () ->
                source.mistake(
                    node.at(),
                    "absorbed effects are the levels of columns, as in | worker + firm^year; a"
                        + " random effect stands in brackets of its own, as in + (1 | site)"));
  }
}
