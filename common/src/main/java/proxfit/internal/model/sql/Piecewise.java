package proxfit.internal.model.sql;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.ToIntBiFunction;
import java.util.stream.IntStream;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Spline;
import proxfit.internal.math.kernel.Vec;

/**
 * A part of a feature, in a form that SQL can take: a row falls into one of some pieces, and there
 * each of the part's terms is a combination of a few values.
 *
 * @param piece empty if there is only one; null if the row has no term
 * @param pieces the most that any group has
 * @param weights for a model's own part and a piece: by term, the weight of each value
 */
record Piecewise(
    Optional<Sql> piece,
    int pieces,
    List<Sql> values,
    BiFunction<Feature, Integer, Map<Integer, double[]>> weights) {
  /** Each value is a term. */
  static Piecewise ofTerms(List<Sql> values) {
    Map<Integer, double[]> weights = new TreeMap<>();
    IntStream.range(0, values.size())
        .forEach(k -> weights.put(k, Vec.generate(values.size(), j -> j == k ? 1 : 0)));
    return new Piecewise(Optional.empty(), 1, values, (part, piece) -> weights);
  }

  /** Each piece is a term, or none. */
  static Piecewise ofLevels(Sql piece, int pieces, ToIntBiFunction<Feature, Integer> term) {
    BiFunction<Feature, Integer, Map<Integer, double[]>> weights =
        (part, at) -> {
          int own = term.applyAsInt(part, at);
          return own >= 0 && own < part.width() ? Map.of(own, new double[] {1}) : Map.of();
        };
    return new Piecewise(Optional.of(piece), pieces, List.of(Sql.ONE), weights);
  }

  /**
   * For the powers of the distance from the piece's first knot. Piece 0 lies below all knots, and
   * is measured from the first.
   */
  static Map<Integer, double[]> powers(Spline spline, int piece) {
    double[] knots = spline.knots();
    if (piece > knots.length) {
      return Map.of();
    }
    double origin = knots[Math.max(0, piece - 1)];
    boolean line = piece == 0 || piece == knots.length;
    double step =
        line
            ? (piece == 0 ? -1 : 1) * (knots[knots.length - 1] - knots[0])
            : (knots[piece] - origin) / spline.span();
    double[] places = Vec.generate(line ? 2 : spline.span(), k -> (origin + k * step) - origin);
    double[][] values = new double[places.length][spline.span()];
    int first = 0;
    for (int k = 0; k < places.length; k++) {
      first = spline.expand(origin + places[k], values[k]);
    }
    Map<Integer, double[]> weights = new TreeMap<>();
    for (int j = Math.max(0, -first); j < spline.span(); j++) {
      int term = j;
      double[] polynomial = through(places, Vec.generate(places.length, k -> values[k][term]));
      weights.put(first + j, Arrays.copyOf(polynomial, spline.span()));
    }
    return weights;
  }

  /** The coefficients of the polynomial through some points, by Newton's divided differences. */
  private static double[] through(double[] x, double[] y) {
    for (int order = 1; order < x.length; order++) {
      for (int k = x.length - 1; k >= order; k--) {
        y[k] = (y[k] - y[k - 1]) / (x[k] - x[k - order]);
      }
    }
    for (int order = x.length - 2; order >= 0; order--) {
      for (int k = order; k < x.length - 1; k++) {
        y[k] -= x[order] * y[k + 1];
      }
    }
    return y;
  }
}
