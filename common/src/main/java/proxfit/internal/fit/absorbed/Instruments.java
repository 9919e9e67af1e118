package proxfit.internal.fit.absorbed;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * Two-stage least squares, from the products of the columns, the instruments and the label. With no
 * instruments, every column stands for itself.
 */
final class Instruments {
  /** A column that keeps less of its squares in such sums repeats earlier ones. */
  static final double ALIASED = 1e-11;

  /**
   * Below this F, estimates lean towards least squares by a tenth or more (Staiger and Stock,
   * 1997).
   */
  private static final double WEAK = 10;

  private final double[][] products;
  private final int exogenous;
  private final List<String> terms;

  /** The first stage's columns: the exogenous ones, and then the instruments. */
  private final int[] sources;

  private final Cholesky firstStage;

  /** What stands for each term and for the label, as multiples of all columns. */
  final double[][] combinations;

  /** The terms' first few are exogenous. */
  Instruments(double[][] products, int exogenous, List<String> terms) {
    this.products = products;
    this.exogenous = exogenous;
    this.terms = terms;
    int label = products.length - 1;
    sources =
        Vec.indicesWhere(
            exogenous < terms.size() ? label : 0, j -> j < exogenous || j >= terms.size());
    firstStage = new Cholesky(Vec.gather(products, sources), ALIASED);
    combinations =
        Vec.rows(
            terms.size() + 1,
            j ->
                j >= exogenous && j < terms.size()
                    ? Vec.scatter(
                        firstStage.solve(Vec.gather(products[j], sources)),
                        sources,
                        new double[products.length])
                    : Vec.generate(products.length, k -> k == (j < exogenous ? j : label) ? 1 : 0));
  }

  /** Those of the second stage's columns and the label. */
  double[][] products() {
    if (sources.length == 0) {
      return products;
    }
    double[][] second =
        Vec.rows(
            combinations.length,
            j -> Vec.times(combinations, Vec.times(products, combinations[j])));
    Cholesky own = new Cholesky(products, ALIASED);
    Cholesky predicted = new Cholesky(second, ALIASED);
    for (int j = exogenous; j < terms.size(); j++) {
      if (!own.isDependent(j) && predicted.pivot(j) <= ALIASED * products[j][j]) {
        throw Faults.unusable(
            "The instruments predict nothing of %s that the other terms and the effects do not;"
                + " each instrumented term needs an instrument of its own.",
            Text.quote(terms.get(j)));
      }
    }
    return second;
  }

  /** The residual at these slopes, as multiples of all columns. */
  double[] residual(double[] slopes) {
    return Vec.generate(
        products.length, j -> j < slopes.length ? -slopes[j] : j == products.length - 1 ? 1 : 0);
  }

  /**
   * For each instrumented term, the classical F of the instruments in its first stage.
   *
   * @param spare the observations less the intercept and the absorbed effects
   */
  Map<String, Double> strengths(double spare) {
    Map<String, Double> found = new LinkedHashMap<>();
    Cholesky without =
        new Cholesky(
            Vec.gather(products, Vec.indices(sources.length == 0 ? 0 : exogenous)), ALIASED);
    for (int j = exogenous; j < terms.size(); j++) {
      double[] own = Arrays.copyOf(products[j], exogenous);
      double explained = Vec.dot(combinations[j], products[j]);
      double gain =
          (explained - Vec.dot(own, without.solve(own))) / (firstStage.rank() - without.rank());
      found.put(
          terms.get(j),
          gain / (Math.max(0, products[j][j] - explained) / (spare - firstStage.rank())));
    }
    found.values().removeIf(value -> !Double.isFinite(value));
    return found;
  }

  static Stream<String> warnings(Map<String, Double> strengths) {
    return strengths.entrySet().stream()
        .filter(own -> own.getValue() < WEAK)
        .map(
            own ->
                Text.format(
                    "The instruments are weak for %s: the first stage's F is %.3g, so its estimate"
                        + " leans towards least squares and its interval is too narrow.",
                    Text.quote(own.getKey()), own.getValue()));
  }
}
