package proxfit.internal.objective.set;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Spec;

/**
 * A constraint such as "2*a + b - `c-d` <= 1", with ≤, ≥ or = between two sums of columns and
 * numbers.
 */
public final class LinearConstraint {
  private static final String FORM =
      "the form linear:2*a+b<=1, with <=, >= or =, and backticks around a name that holds an"
          + " operator";
  private static final String NUMBER = "(?:\\d++\\.?+\\d*+|\\.\\d++)(?:[eE][-+]?\\d++)?";
  private static final Pattern TERM =
      Pattern.compile(
          "\\s*+(?<sign>[-+])?\\s*+(?:(?<constant>"
              + NUMBER
              + ")\\s*+(?=[-+<>=]|$)|(?:(?<factor>"
              + NUMBER
              + ")\\s*+\\*\\s*+)?(?<name>(?:`[^`]*+`)++|[^-+<>=*`]++\\*?))\\s*+");
  private static final Pattern RELATION = Pattern.compile("<=|>=|==?");

  private final Spec spec;
  private final String form;
  private final List<String> names = new ArrayList<>();
  private final List<Double> factors = new ArrayList<>();
  private final String relation;
  private double bound;

  LinearConstraint(Spec spec) {
    this(spec, FORM);
  }

  /** The form is what an error asks for. */
  public LinearConstraint(Spec spec, String form) {
    this.spec = spec;
    this.form = form;
    String text = spec.argument();
    Matcher between = RELATION.matcher(text).region(readSum(0, 1), text.length());
    if (!between.lookingAt()) {
      throw spec.invalid(form);
    }
    relation = between.group();
    if (readSum(between.end(), -1) < text.length() || names.isEmpty()) {
      throw spec.invalid(form);
    }
  }

  /** Moves one side's terms to the left, and returns where that side ends. */
  private int readSum(int start, double side) {
    Matcher term = TERM.matcher(spec.argument());
    int at = start;
    while (term.region(at, spec.argument().length()).lookingAt()
        && (at == start || term.group("sign") != null)) {
      double sign = "-".equals(term.group("sign")) ? -side : side;
      if (term.group("constant") != null) {
        bound -= sign * finite(term.group("constant"));
      } else {
        names.add(term.group("name"));
        factors.add(sign * (term.group("factor") == null ? 1 : finite(term.group("factor"))));
      }
      at = term.end();
    }
    if (at == start) {
      throw spec.invalid(form);
    }
    return at;
  }

  private double finite(String number) {
    return spec.number(number, "finite numbers", Double::isFinite);
  }

  /** The number on the right, once all terms are on the left. */
  public double bound() {
    return bound;
  }

  /** The factor of each term, for an equation in which every name is one term. */
  public double[] equation(TermNames columns) {
    if (!relation.startsWith("=")
        || names.stream()
            .anyMatch(name -> columns.matching(List.of(name), spec.text()).length > 1)) {
      throw spec.invalid(form);
    }
    return weights(columns, 1);
  }

  private double[] weights(TermNames columns, double direction) {
    double[] linear = new double[columns.size()];
    for (int term = 0; term < names.size(); term++) {
      for (int j : columns.matching(List.of(names.get(term)), spec.text())) {
        linear[j] += direction * factors.get(term);
      }
    }
    return linear;
  }

  void addTo(Region.Builder region, TermNames columns) {
    double direction = relation.equals(">=") ? -1 : 1;
    double[] linear = weights(columns, direction);
    boolean equality = relation.startsWith("=");
    int[] used = Vec.indicesWhere(linear.length, j -> linear[j] != 0);
    if (used.length == 1) {
      double factor = linear[used[0]];
      double limit = direction * bound / factor;
      double atLeast = equality || factor < 0 ? limit : Double.NEGATIVE_INFINITY;
      region.bound(used[0], atLeast, equality || factor > 0 ? limit : Double.POSITIVE_INFINITY);
    } else {
      region.couple(new Coupling(0, 0, linear, direction * bound, equality));
    }
  }
}
