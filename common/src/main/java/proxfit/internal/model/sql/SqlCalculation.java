package proxfit.internal.model.sql;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.formula.DatePart;
import proxfit.internal.objective.formula.Node;

/**
 * A derived column, as {@link Calculation} works it out. Databases fail where Java gives NaN or an
 * infinity, so those cases are spelt out, and NaN is null.
 */
record SqlCalculation(SqlCells cells, SqlLevels levels, Derived derived) {
  /** Beyond these, an exponential is no normal double. */
  private static final double HIGHEST_POWER = 709.78;

  private static final double LOWEST_POWER = -708;

  /** It may be NaN or infinite. */
  Sql value() {
    return of(Calculation.tree(derived.name()));
  }

  private Sql let(Sql value) {
    return cells.query().let(value);
  }

  private Sql asDouble(Sql value) {
    return cells.dialect().asDouble(value);
  }

  private Sql constant(String name) {
    return asDouble(
        Sql.of("'%s'", name.replace("Infinity", cells.dialect().spelling(Phrase.INFINITY))));
  }

  /** SQL orders NaN above all numbers. A cell is never NaN. */
  private Sql known(Sql value) {
    return cells.query().isFinite(value)
        ? value
        : let(Sql.of("NULLIF(%s, %s)", value, constant("NaN")));
  }

  private Sql truth(Sql condition) {
    return asDouble(Sql.of("CASE WHEN %1$s THEN 1 WHEN NOT (%1$s) THEN 0 END", condition));
  }

  private Sql of(Node node) {
    if (node instanceof Node.Numeral numeral) {
      return asDouble(Sql.number(Double.parseDouble(numeral.text())));
    }
    if (node instanceof Node.Prefix prefix) {
      Sql operand = of(prefix.operand());
      return prefix.operator().equals("!")
          ? truth(Sql.of("%s = 0", known(operand)))
          : Sql.of("(%s %s)", prefix.operator(), operand);
    }
    return node instanceof Node.Call call
        ? call(call)
        : node instanceof Node.Chain chain ? chain(chain) : cells.number(node.columns().get(0));
  }

  private Sql call(Node.Call call) {
    Optional<DatePart> part = DatePart.named(call.function());
    if (part.isPresent()) {
      return new SqlDates(cells, derived).part(call.columns().get(0), part.get());
    }
    Sql x = of(call.children().get(0));
    return switch (call.function()) {
      case "", "I", "C" -> x;
      case "abs" -> Sql.of("ABS(%s)", x);
      case "missing" ->
          asDouble(
              Sql.of("CASE WHEN ABS(%s) < %s THEN 0 ELSE 1 END", known(x), constant("Infinity")));
      case "sin", "cos" ->
          Sql.of(
              "CASE WHEN ABS(%1$s) < %2$s THEN %3$s(%1$s) END",
              known(
                  apply(
                      Sql.of("(%s * %s)", Sql.number(2 * Math.PI), x),
                      "/",
                      of(call.children().get(1)))),
              constant("Infinity"),
              call.function().toUpperCase(Locale.ROOT));
      case "sqrt" -> Sql.of("CASE WHEN %1$s >= 0 THEN SQRT(%1$s) END", known(x));
      case "exp" ->
          Sql.of(
              "CASE WHEN %1$s > %2$s THEN %3$s ELSE %4$s END",
              known(x), HIGHEST_POWER, constant("Infinity"), exp(known(x)));
      case "log" -> ln(x);
      case "log10" -> logarithm(own -> cells.dialect().say(Phrase.LOG10, own), x);
      case "log2" -> Sql.of("(%s / %s)", ln(x), Sql.number(StrictMath.log(2)));
      case "log1p" -> ln(Sql.of("(1 + %s)", x));
      case "pmin", "pmax" ->
          Sql.of(
              "CASE WHEN %1$s %3$s %2$s THEN %1$s WHEN %2$s %3$s %1$s THEN %2$s END",
              known(x),
              known(of(call.children().get(1))),
              call.function().equals("pmin") ? "<=" : ">=");
      default ->
          throw new UnusableDataException(
              "The function " + call.function() + " cannot be exported.");
    };
  }

  /** Of a named value. PostgreSQL fails on an underflow. */
  static Sql exp(Sql power) {
    return Sql.of("CASE WHEN %1$s < %2$s THEN 0E0 ELSE EXP(%1$s) END", power, LOWEST_POWER);
  }

  private Sql ln(Sql x) {
    return logarithm(positive -> Sql.of("LN(%s)", positive), x);
  }

  private Sql logarithm(UnaryOperator<Sql> function, Sql x) {
    return Sql.of(
        "CASE WHEN %1$s > 0 THEN %2$s WHEN %1$s = 0 THEN %3$s END",
        known(x), function.apply(known(x)), constant("-Infinity"));
  }

  private Sql chain(Node.Chain chain) {
    List<Node> operands = chain.children();
    if (operands.get(1) instanceof Node.Quoted quoted) {
      double same = chain.operators().get(0).equals("==") ? 1 : 0;
      SqlLevels.Table table =
          new SqlLevels.Table(Map.of(Cells.level(quoted.level()), new double[] {same}), 1 - same);
      return asDouble(levels.of(operands.get(0).columns().get(0), table).get(0));
    }
    Sql result = of(operands.get(0));
    for (int k = 1; k < operands.size(); k++) {
      result = apply(result, chain.operators().get(k - 1), of(operands.get(k)));
    }
    return result;
  }

  private Sql apply(Sql x, String operator, Sql y) {
    return switch (operator) {
      case "+", "-", "*" -> Sql.of("(%s %s %s)", x, operator, y);
      case "/" ->
          Sql.of(
              "CASE WHEN %2$s <> 0 THEN %1$s / %2$s WHEN %2$s = 0 THEN %1$s * %3$s END",
              let(x), let(y), constant("Infinity"));
      case "^" ->
          Sql.of(
              "CASE WHEN %1$s = 0 AND %2$s < 0 THEN %3$s WHEN %1$s >= 0 OR %2$s - FLOOR(%2$s) = 0"
                  + " THEN POWER(%1$s, %2$s) END",
              known(x), known(y), constant("Infinity"));
      case "&" -> Sql.of("(%s * %s)", isSet(x), isSet(y));
      case "|" -> truth(Sql.of("%s + %s > 0", isSet(x), isSet(y)));
      default ->
          truth(
              Sql.of(
                  "%s %s %s",
                  known(x),
                  operator.equals("==") ? "=" : operator.equals("!=") ? "<>" : operator,
                  known(y)));
    };
  }

  private Sql isSet(Sql x) {
    return truth(Sql.of("%s <> 0", known(x)));
  }
}
