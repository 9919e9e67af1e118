package proxfit.internal.design.terms;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Variable;
import proxfit.internal.text.Decimal;

/**
 * A term for each interval of a number; each includes its lower edge, and the outer two have no
 * end. This record is part of the saved format.
 *
 * @param centers the mean of the training rows in each
 * @param reference whether the first has no term
 * @param labels of the levels that they stand for; or none
 */
public record Bins(
    String column,
    String name,
    double mean,
    double[] edges,
    double[] centers,
    boolean reference,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> labels)
    implements Feature.OfNumber {
  public Bins {
    labels = Objects.requireNonNullElse(labels, List.of());
  }

  Bins(
      String column,
      String name,
      double mean,
      double[] edges,
      double[] centers,
      boolean reference) {
    this(column, name, mean, edges, centers, reference, List.of());
  }

  /**
   * A category of rising numbers as a bin from each, so that a number between two has a place.
   * Empty for any other.
   */
  static Optional<Feature> ofLevels(Feature.Categorical levels) {
    List<String> all = levels.ordered();
    double[] numbers = Vec.generate(all.size(), k -> Decimal.PLAIN.parse(all.get(k)));
    return all.size() < 2
            || levels.referencePlace() > 0
            || !IntStream.range(1, numbers.length).allMatch(k -> numbers[k] > numbers[k - 1])
        ? Optional.empty()
        : Optional.of(
            new Bins(
                levels.column(),
                levels.name(),
                Decimal.PLAIN.parse(levels.mostCommon()),
                Arrays.copyOfRange(numbers, 1, numbers.length),
                numbers,
                levels.reference() != null,
                all));
  }

  /** With about as many rows in each. */
  static Bins of(Variable variable, double mean, Histogram spread, boolean reference) {
    List<List<Histogram.Bucket>> runs = spread.runs(variable.size());
    IntToDoubleFunction edge =
        k ->
            roundest(
                runs.get(k).get(runs.get(k).size() - 1).greatest(), runs.get(k + 1).get(0).least());
    IntToDoubleFunction center =
        k ->
            runs.get(k).stream().mapToDouble(own -> own.middle() * own.weight()).sum()
                / Histogram.total(runs.get(k), 0);
    double[] centers = Vec.generate(runs.size(), center);
    double[] edges = Vec.generate(runs.size() - 1, edge);
    return new Bins(variable.column(), variable.name(), mean, edges, centers, reference);
  }

  /** At the variable's own edges. */
  static Bins at(Variable variable, double mean, Histogram spread) {
    double[] edges = variable.edges();
    double[] sums = new double[edges.length + 1];
    double[] weights = new double[sums.length];
    for (Histogram.Bucket own : spread.buckets()) {
      sums[atOrBelow(edges, own.middle())] += own.middle() * own.weight();
      weights[atOrBelow(edges, own.middle())] += own.weight();
    }
    // An empty bin's centre only has to keep its place in the order.
    double[] centers =
        Vec.generate(
            sums.length,
            k -> weights[k] > 0 ? sums[k] / weights[k] : k == 0 ? edges[0] - 1 : edges[k - 1]);
    return new Bins(variable.column(), variable.name(), mean, edges, centers, true);
  }

  /** The number with the fewest digits above one and up to the other. */
  private static double roundest(double below, double atMost) {
    IntStream lengths = IntStream.rangeClosed(1, 17);
    IntToDoubleFunction rounded =
        digits ->
            BigDecimal.valueOf(atMost)
                .round(new MathContext(digits, RoundingMode.FLOOR))
                .doubleValue();
    return lengths.mapToDouble(rounded).filter(edge -> edge > below).findFirst().orElse(atMost);
  }

  Bins withReference(boolean wanted) {
    return new Bins(column, name, mean, edges, centers, wanted, labels);
  }

  @Override
  public int width() {
    return edges.length + (reference ? 0 : 1);
  }

  @Override
  public int span() {
    return 1;
  }

  /** Of the interval at this place among all. */
  String interval(int bin) {
    String lower = (bin == 0 ? "(-inf" : "[" + Cells.level(edges[bin - 1])) + ";";
    return lower + (bin == edges.length ? "inf" : Cells.level(edges[bin])) + ")";
  }

  @Override
  public String term(int index) {
    int bin = index + (reference ? 1 : 0);
    return name + "=" + (labels.isEmpty() ? interval(bin) : labels.get(bin));
  }

  /** How many of these increasing numbers are at most this one. */
  static int atOrBelow(double[] edges, double number) {
    int found = Arrays.binarySearch(edges, number + 0.0);
    return found < 0 ? -found - 1 : found + 1;
  }

  @Override
  public int expand(double number, double[] values) {
    values[0] = 1;
    return atOrBelow(edges, number) - (reference ? 1 : 0);
  }
}
