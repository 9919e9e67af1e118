package proxfit.internal.objective.formula;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * One part of a term.
 *
 * @param column the column that it encodes: one of the table's, or a calculation's text
 * @param derived whether it is the latter
 * @param size the degree, or the number of bins or B-splines
 */
public record Variable(String name, Kind kind, String column, boolean derived, int size) {
  /** How a column is encoded, and the least, usual and most of its size. */
  public enum Kind {
    /** As a number or a category, as its cells tell. */
    PLAIN(0, 0, 0),
    CATEGORY(0, 0, 0),
    /** Beyond the twelfth degree, a spline is better in every way. */
    POLY(1, 0, 12),
    BINS(2, 10, 1000),
    /** Bins at given edges, which its size counts. */
    CUT(1, 0, 1000),
    SPLINE(4, 20, 200);

    private final int least;
    private final int usual;
    private final int most;

    Kind(int least, int usual, int most) {
      this.least = least;
      this.usual = usual;
      this.most = most;
    }

    public boolean isBasis() {
      return most > 0;
    }
  }

  public static Variable ofColumn(String name) {
    return new Variable(name, Kind.PLAIN, name, false, 0);
  }

  /** A calculation or a column, with no encoding of its own. */
  public static Variable ofValue(Node node) {
    return node instanceof Node.Name column
        ? ofColumn(column.name())
        : new Variable(node.text(), Kind.PLAIN, node.text(), true, 0);
  }

  /** The same, after a check of the calculation. */
  static Variable checked(Source source, Node node) {
    if (new Calculation(source, node).inputs.isEmpty()) {
      throw source.mistake(node.at(), "this uses no column");
    }
    return ofValue(node);
  }

  static Variable of(Source source, Node node) {
    if (!(node instanceof Node.Call call)) {
      return checked(source, node);
    }
    Node first = call.children().get(0);
    Predicate<Kind> isNamed =
        kind -> kind.isBasis() && kind.name().toLowerCase(Locale.ROOT).equals(call.function());
    Optional<Kind> basis = Arrays.stream(Kind.values()).filter(isNamed).findFirst();
    if (basis.isPresent()) {
      Variable value = checked(source, first);
      return new Variable(
          call.text(),
          basis.get(),
          value.column,
          value.derived,
          basis.get() == Kind.CUT ? edges(source, call).length : size(source, call, basis.get()));
    }
    Variable whole = checked(source, call);
    boolean category = call.function().equals("C");
    return category && first instanceof Node.Name
        ? ofValue(first).asCategory()
        : category || DatePart.named(call.function()).filter(part -> part.cyclic).isPresent()
            ? whole.asCategory()
            : whole;
  }

  private static int size(Source source, Node.Call call, Kind kind) {
    Node last = call.children().get(call.children().size() - 1);
    double size =
        call.children().size() == 1
            ? kind.usual
            : call.children().size() == 2 && last instanceof Node.Numeral given ? given.value() : 0;
    if (size < kind.least || size > kind.most || size != Math.rint(size)) {
      throw source.mistake(
          last.at(),
          "%s takes a column and a whole number from %s to %s"
              .formatted(call.function(), kind.least, kind.most));
    }
    return (int) size;
  }

  private static double[] edges(Source source, Node.Call call) {
    double[] edges = new double[call.children().size() - 1];
    String form =
        "cut takes a column and up to %s rising numbers, as in cut(age, 25, 40, 60)"
            .formatted(Kind.CUT.most);
    if (edges.length < Kind.CUT.least || edges.length > Kind.CUT.most) {
      throw source.mistake(call.at(), form);
    }
    for (int k = 0; k < edges.length; k++) {
      Node node = call.children().get(k + 1);
      Calculation edge = new Calculation(source, node);
      edges[k] = edge.inputs.isEmpty() ? edge.of(new double[0][], 1)[0] + 0.0 : Double.NaN;
      if (!Double.isFinite(edges[k]) || (k > 0 && edges[k] <= edges[k - 1])) {
        throw source.mistake(node.at(), form);
      }
    }
    return edges;
  }

  /** Of a cut. */
  public double[] edges() {
    return edges(new Source(name), (Node.Call) Calculation.tree(name));
  }

  Variable asCategory() {
    return new Variable(name, Kind.CATEGORY, column, derived, 0);
  }

  /** As an operand of a calculation. */
  public Node node() {
    return derived ? new Parser(new Source(column)).rest() : new Node.Name(0, column);
  }
}
