package proxfit.internal.objective.formula;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import proxfit.internal.text.Text;

/** Reads a formula's text, with R's precedence. */
final class Parser {
  /** Room for some thousands of names. */
  private static final int LONGEST = 50_000;

  /** Far beyond any real formula, and far within the stack. */
  private static final int DEEPEST = 40;

  /** The operators that chain, loosest first; an operator comes before any that starts it. */
  private static final List<List<String>> LEVELS =
      List.of(
          List.of("||", "|"),
          List.of("&"),
          List.of("<=", ">=", "==", "!=", "<", ">"),
          List.of("+", "-"),
          List.of("*", "/"),
          List.of(":"));

  private static final int COMPARISONS = 2;
  private static final Pattern NUMERAL =
      Pattern.compile("(?:\\d++\\.?+\\d*+|\\.\\d++)(?:[eE][-+]?\\d++)?");

  private final Source source;
  private final String text;
  private int at;
  private int depth;

  Parser(Source source) {
    this.source = source;
    text = source.text();
    if (text.length() > LONGEST) {
      throw source.mistake(
          LONGEST,
          "it is longer than %s; a dot stands for all other columns"
              .formatted(Text.count(LONGEST, "character")));
    }
  }

  /** All that is left of the text. */
  Node rest() {
    return last(chain(0));
  }

  /** All that is left of a formula: its right side, and the instruments after any second tilde. */
  List<Node> sides() {
    Node right = chain(0);
    return takes("~") ? List.of(right, rest()) : List.of(last(right));
  }

  private Node last(Node node) {
    skipSpace();
    if (at < text.length()) {
      throw source.mistake(
          at,
          text.charAt(at) == ')'
              ? "this bracket closes none"
              : "an operator such as + is missing; a name with spaces or signs goes in backticks");
    }
    return node;
  }

  /** Reads up to the tilde, and returns what stands before it. */
  Optional<Node> response() {
    if (takes("~")) {
      return Optional.empty();
    }
    Node response = chain(0);
    if (!takes("~")) {
      throw source.mistake(at, "a ~ has to follow the label, as in y ~ a + b");
    }
    return Optional.of(response);
  }

  private void skipSpace() {
    while (at < text.length() && Text.trim(text.substring(at, at + 1)).isEmpty()) {
      at++;
    }
  }

  private boolean takes(String symbol) {
    skipSpace();
    boolean found = text.startsWith(symbol, at);
    at += found ? symbol.length() : 0;
    return found;
  }

  private Optional<String> takesAny(List<String> symbols) {
    return symbols.stream().filter(this::takes).findFirst();
  }

  private Node nested(Supplier<Node> inner) {
    if (++depth > DEEPEST) {
      throw source.mistake(at, "it is nested more than " + DEEPEST + " deep");
    }
    Node node = inner.get();
    depth--;
    return node;
  }

  private Node chain(int level) {
    if (level == LEVELS.size()) {
      return signed();
    }
    if (level == COMPARISONS && takes("!")) {
      return new Node.Prefix(at - 1, "!", nested(() -> chain(level)));
    }
    List<Node> operands = new ArrayList<>(List.of(chain(level + 1)));
    List<String> operators = new ArrayList<>();
    for (Optional<String> next = takesAny(LEVELS.get(level));
        next.isPresent();
        next = takesAny(LEVELS.get(level))) {
      operators.add(next.get());
      operands.add(chain(level + 1));
    }
    return operators.isEmpty()
        ? operands.get(0)
        : new Node.Chain(List.copyOf(operands), List.copyOf(operators));
  }

  private Node signed() {
    Optional<String> sign = takesAny(List.of("-", "+"));
    if (sign.isPresent()) {
      return new Node.Prefix(at - 1, sign.get(), nested(this::signed));
    }
    Node base = atom();
    return takes("^") ? new Node.Chain(List.of(base, nested(this::signed)), List.of("^")) : base;
  }

  private Optional<String> match(Pattern pattern) {
    Matcher matcher = pattern.matcher(text).region(at, text.length());
    boolean found = matcher.lookingAt();
    at = found ? matcher.end() : at;
    return found ? Optional.of(matcher.group()) : Optional.empty();
  }

  private Node atom() {
    skipSpace();
    int start = at;
    Optional<String> quote = takesAny(List.of("`", "'", "\""));
    if (quote.isPresent()) {
      String content = quoted(start, quote.get());
      return quote.get().equals("`")
          ? new Node.Name(start, content)
          : new Node.Quoted(start, content);
    }
    Optional<String> numeral = match(NUMERAL);
    if (numeral.isPresent()) {
      return new Node.Numeral(start, numeral.get());
    }
    String name = match(Node.Name.PLAIN).orElse("");
    if (takes("(")) {
      return nested(() -> call(start, name));
    }
    if (name.isEmpty() && !takes(".")) {
      throw source.mistake(at, "a column, a number or a bracket is missing");
    }
    return name.isEmpty() ? new Node.Dot(start) : new Node.Name(start, name);
  }

  /** The mark stands for itself where it is doubled. */
  private String quoted(int start, String mark) {
    int end = text.indexOf(mark, at);
    while (end >= 0 && text.startsWith(mark, end + 1)) {
      end = text.indexOf(mark, end + 2);
    }
    if (end < 0) {
      throw source.mistake(start, "this " + mark + " is never closed");
    }
    at = end + 1;
    return text.substring(start + 1, end).replace(mark + mark, mark);
  }

  private Node call(int start, String function) {
    int bracket = at - 1;
    List<Node> arguments = new ArrayList<>(List.of(chain(0)));
    while (!function.isEmpty() && takes(",")) {
      arguments.add(chain(0));
    }
    if (!takes(")")) {
      throw at == text.length()
          ? source.mistake(bracket, "this bracket is never closed")
          : source.mistake(
              at,
              takes("=")
                  ? "arguments have no names, as in spline(x, 10), and == compares"
                  : "an operator or a closing bracket is missing");
    }
    return new Node.Call(start, function, List.copyOf(arguments));
  }
}
