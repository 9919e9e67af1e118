package proxfit.internal.objective.formula;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** The arithmetic of one derived column, for many rows at a time. A missing input gives NaN. */
public final class Calculation {
  /**
   * What a calculation reads of a column: its number, a part of its date, or whether it has a
   * level. A truth may be a yes or a no.
   */
  public record Input(
      String column, Optional<DatePart> part, Optional<String> level, boolean truth) {}

  /** Takes the values of each input, which it leaves as they are. */
  private interface Step {
    double[] of(double[][] inputs, int rows);
  }

  /** The function that divides successes by their trials. */
  public static final String SHARE = "share";

  /** The function that makes one label of a time and whether it is that of an event, as in R. */
  public static final String SURVIVAL = "Surv";

  /** These keep the order of their argument. */
  private static final Map<String, DoubleUnaryOperator> RISING =
      Map.of(
          "",
          x -> x,
          "I",
          x -> x,
          "C",
          x -> x,
          "log",
          StrictMath::log,
          "log2",
          x -> StrictMath.log(x) / StrictMath.log(2),
          "log10",
          StrictMath::log10,
          "log1p",
          StrictMath::log1p,
          "exp",
          StrictMath::exp,
          "sqrt",
          Math::sqrt);

  private static final Map<String, DoubleBinaryOperator> OF_TWO =
      Map.of(
          "pmin",
          Math::min,
          "pmax",
          Math::max,
          SHARE,
          Calculation::share,
          SURVIVAL,
          Calculation::survival,
          "sin",
          (x, period) -> StrictMath.sin(2 * Math.PI * x / period),
          "cos",
          (x, period) -> StrictMath.cos(2 * Math.PI * x / period));

  private static final Map<String, DoubleUnaryOperator> OF_ONE =
      Map.of("abs", Math::abs, "missing", x -> Double.isFinite(x) ? 0 : 1);

  private static final String FUNCTIONS =
      "log, log2, log10, log1p, exp, sqrt, abs, pmin, pmax, sin, cos, missing, year, month, week,"
          + " day, yearday, weekday, hour, trend and I; and, as whole terms, C, poly, bins, cut,"
          + " spline and offset";

  public final List<Input> inputs = new ArrayList<>();
  private final Source source;
  private final Step root;

  Calculation(Source source, Node node) {
    this.source = source;
    root = compile(node);
  }

  /** Of a node's text. */
  public static Calculation parse(String text) {
    Source source = new Source(text);
    return new Calculation(source, new Parser(source).rest());
  }

  /** The calculation that is 1 where this one is missing. */
  public static String ofGaps(Node node) {
    return Text.canonical(new Node.Call(0, "missing", List.of(node)).text());
  }

  public static Node tree(String text) {
    return new Parser(new Source(text)).rest();
  }

  /** The column with which a node's value rises, if there is one. */
  public static Optional<String> risesWith(String text) {
    Node node = tree(text);
    while (node instanceof Node.Call call
        && (RISING.containsKey(call.function())
            || List.of("year", "trend").contains(call.function()))) {
      node = call.children().get(0);
    }
    return node instanceof Node.Name column ? Optional.of(column.name()) : Optional.empty();
  }

  public Stream<String> dateColumns() {
    return inputs.stream().filter(input -> input.part.isPresent()).map(Input::column).distinct();
  }

  /** From an array for each of {@link #inputs}. */
  public double[] of(double[][] values, int rows) {
    return root.of(values, rows);
  }

  private static double share(double successes, double trials) {
    if (successes < 0 || successes > trials) {
      throw new UnusableDataException(
          "A row has %s successes in %s trials; the label has to count from 0 to the trials."
              .formatted(successes, trials));
    }
    return trials == 0 ? 0 * successes : successes / trials;
  }

  private static double survival(double time, double event) {
    if (time < 0) {
      throw Faults.unusable("A row has the negative time %s; times count from 0.", time);
    }
    if (event != 0 && event != 1) {
      throw Faults.unusable(
          "A row has the event %s, which is neither 0 nor 1; name the code of an event, as in"
              + " status==2.",
          event);
    }
    return signedTime(time, event == 1);
  }

  /** The time of an event, or else minus the time, for which the least number stands in at 0. */
  public static double signedTime(double time, boolean event) {
    return event ? time + 0.0 : -Math.max(time, Double.MIN_VALUE);
  }

  private Step read(Node column, Optional<DatePart> part, Optional<String> level) {
    if (!(column instanceof Node.Name named)) {
      throw source.mistake(column.at(), "a column's name belongs here");
    }
    return read(new Input(named.name(), part, level, false));
  }

  private Step read(Input input) {
    int place = inputs.size();
    inputs.add(input);
    return (values, rows) -> values[place];
  }

  private static Step map(Step operand, DoubleUnaryOperator function) {
    return (values, rows) -> {
      double[] x = operand.of(values, rows);
      return Vec.generate(rows, i -> function.applyAsDouble(x[i]));
    };
  }

  /** In a loop, since a chain may be too long for the stack. */
  private static Step fold(List<Step> operands, List<DoubleBinaryOperator> operators) {
    return (values, rows) -> {
      double[] result = operands.get(0).of(values, rows).clone();
      for (int k = 0; k < operators.size(); k++) {
        double[] next = operands.get(k + 1).of(values, rows);
        for (int i = 0; i < rows; i++) {
          boolean unknown = Double.isNaN(result[i]) || Double.isNaN(next[i]);
          result[i] = unknown ? Double.NaN : operators.get(k).applyAsDouble(result[i], next[i]);
        }
      }
      return result;
    };
  }

  private static double not(double truth) {
    return 1 - Math.abs(Math.signum(truth));
  }

  private Step compile(Node node) {
    if (node instanceof Node.Numeral numeral) {
      double value = numeral.value();
      return (values, rows) -> Vec.filled(rows, value);
    }
    if (node instanceof Node.Prefix prefix) {
      double sign = prefix.operator().equals("-") ? -1 : 1;
      return map(
          compile(prefix.operand()),
          prefix.operator().equals("!") ? Calculation::not : x -> sign * x);
    }
    if (node instanceof Node.Quoted) {
      throw source.mistake(
          node.at(),
          "quotes are for a level, as in I(arm == 'low'); a column's name goes in backticks");
    }
    return node instanceof Node.Call call
        ? call(call)
        : node instanceof Node.Chain chain
            ? chain(chain)
            : read(node, Optional.empty(), Optional.empty());
  }

  private Step call(Node.Call call) {
    String name = call.function();
    Optional<DatePart> part = DatePart.named(name);
    DoubleUnaryOperator ofOne = OF_ONE.getOrDefault(name, RISING.get(name));
    DoubleBinaryOperator ofTwo = OF_TWO.get(name);
    if (part.isEmpty() && ofOne == null && ofTwo == null) {
      throw source.mistake(
          call.at(),
          name.equals("cbind")
              ? "give the successes as the label, and name the column of their trials with trials"
              : "the functions are " + FUNCTIONS);
    }
    if (call.children().size() != (ofTwo == null ? 1 : 2)) {
      throw source.mistake(
          call.at(),
          name
              + " takes "
              + (name.matches("sin|cos")
                  ? "a column and its period"
                  : name.equals(SURVIVAL)
                      ? "a time and an event; name a column of entries with entry"
                      : Text.count(ofTwo == null ? 1 : 2, "argument")));
    }
    if (name.equals(SURVIVAL) && call.children().get(1) instanceof Node.Name event) {
      Step time = compile(call.children().get(0));
      return fold(
          List.of(time, read(new Input(event.name(), Optional.empty(), Optional.empty(), true))),
          List.of(Calculation::survival));
    }
    return ofTwo != null
        ? fold(call.children().stream().map(this::compile).toList(), List.of(ofTwo))
        : ofOne != null
            ? map(compile(call.children().get(0)), ofOne)
            : read(call.children().get(0), part, Optional.empty());
  }

  private Step chain(Node.Chain chain) {
    List<Node> operands = chain.children();
    if (operands.size() == 2
        && operands.get(1) instanceof Node.Quoted quoted
        && List.of("==", "!=").contains(chain.operators().get(0))) {
      Step same = read(operands.get(0), Optional.empty(), Optional.of(quoted.level()));
      return chain.operators().get(0).equals("==") ? same : map(same, Calculation::not);
    }
    if (operands.size() > 2 && chain.operators().get(0).matches("[<>=!]=?")) {
      throw source.mistake(operands.get(2).at(), "comparisons do not chain; join two with &");
    }
    return fold(
        operands.stream().map(this::compile).toList(),
        IntStream.range(1, operands.size())
            .mapToObj(k -> operator(chain.operators().get(k - 1), operands.get(k)))
            .toList());
  }

  private DoubleBinaryOperator operator(String symbol, Node right) {
    return switch (symbol) {
      case "+" -> (x, y) -> x + y;
      case "-" -> (x, y) -> x - y;
      case "*" -> (x, y) -> x * y;
      case "/" -> (x, y) -> x / y;
      case "^" -> StrictMath::pow;
      case "<" -> (x, y) -> x < y ? 1 : 0;
      case "<=" -> (x, y) -> x <= y ? 1 : 0;
      case ">" -> (x, y) -> x > y ? 1 : 0;
      case ">=" -> (x, y) -> x >= y ? 1 : 0;
      case "==" -> (x, y) -> x == y ? 1 : 0;
      case "!=" -> (x, y) -> x != y ? 1 : 0;
      case "&" -> (x, y) -> x != 0 && y != 0 ? 1 : 0;
      case "|" -> (x, y) -> x != 0 || y != 0 ? 1 : 0;
      default ->
          throw source.mistake(right.at(), "the " + symbol + " before this is no arithmetic");
    };
  }
}
