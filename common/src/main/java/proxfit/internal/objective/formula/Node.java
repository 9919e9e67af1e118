package proxfit.internal.objective.formula;

import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A piece of a formula. Its text is written as R would, and parses to the same piece. */
public sealed interface Node extends Serializable {
  /** Where it starts in the formula, from 0. */
  int at();

  String text();

  default List<Node> children() {
    return List.of();
  }

  /** With each name replaced. */
  default Node renamed(Function<Name, String> rename) {
    return this;
  }

  /** The columns that it reads. */
  default List<String> columns() {
    return children().stream().flatMap(child -> child.columns().stream()).distinct().toList();
  }

  /** A column. */
  record Name(int at, String name) implements Node {
    static final Pattern PLAIN =
        Pattern.compile("(?:[\\p{L}_]|\\.(?=[\\p{L}_.]))[\\p{L}\\p{M}\\d_.]*+");

    @Override
    public String text() {
      return PLAIN.matcher(name).matches() ? name : "`" + name.replace("`", "``") + "`";
    }

    @Override
    public Node renamed(Function<Name, String> rename) {
      return new Name(at, rename.apply(this));
    }

    @Override
    public List<String> columns() {
      return List.of(name);
    }
  }

  /** All other columns. */
  record Dot(int at) implements Node {
    @Override
    public String text() {
      return ".";
    }
  }

  /** A number, as it was written. */
  record Numeral(int at, String text) implements Node {
    double value() {
      return Double.parseDouble(text);
    }
  }

  /** A level to compare with. */
  record Quoted(int at, String level) implements Node {
    @Override
    public String text() {
      return "'" + level.replace("'", "''") + "'";
    }
  }

  /** A function's value. Brackets are the function with no name. */
  record Call(int at, String function, List<Node> children) implements Node {
    @Override
    public String text() {
      return children.stream()
          .map(Node::text)
          .collect(Collectors.joining(", ", function + "(", ")"));
    }

    @Override
    public Node renamed(Function<Name, String> rename) {
      return new Call(at, function, children.stream().map(child -> child.renamed(rename)).toList());
    }
  }

  /** A sign or a negation before its operand. */
  record Prefix(int at, String operator, Node operand) implements Node {
    @Override
    public String text() {
      return operator + operand.text();
    }

    @Override
    public List<Node> children() {
      return List.of(operand);
    }

    @Override
    public Node renamed(Function<Name, String> rename) {
      return new Prefix(at, operator, operand.renamed(rename));
    }
  }

  /**
   * Operands with operators of one precedence between them, taken from the left. A long sum so
   * stays shallow.
   */
  record Chain(List<Node> children, List<String> operators) implements Node {
    /** The operands, each in brackets if it needs them, around one operator. */
    public static Node of(List<Node> operands, String operator) {
      return operands.size() == 1
          ? operands.get(0)
          : new Chain(
              operands.stream()
                  .map(own -> own instanceof Chain ? new Call(own.at(), "", List.of(own)) : own)
                  .toList(),
              Collections.nCopies(operands.size() - 1, operator));
    }

    @Override
    public int at() {
      return children.get(0).at();
    }

    @Override
    public String text() {
      StringBuilder text = new StringBuilder(children.get(0).text());
      for (int k = 0; k < operators.size(); k++) {
        String gap = "^:/".contains(operators.get(k)) ? "" : " ";
        text.append(gap).append(operators.get(k)).append(gap).append(children.get(k + 1).text());
      }
      return text.toString();
    }

    @Override
    public Node renamed(Function<Name, String> rename) {
      return new Chain(children.stream().map(child -> child.renamed(rename)).toList(), operators);
    }
  }
}
