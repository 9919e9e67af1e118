package proxfit.internal.objective.set;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * An effect at some increasing places: a column's ordered levels or bins, or a spline's control
 * points.
 *
 * @param terms the coefficient at each place; they increase, but for a −1 where the effect is zero
 */
public record OrderedEffect(int[] terms, double[] places) {
  /** From zero to one coefficient. */
  public static OrderedEffect ofSlope(int term) {
    return new OrderedEffect(new int[] {-1, term}, new double[] {0, 1});
  }

  /** The rise from each place to the next. */
  List<Contrast> rises() {
    return IntStream.range(1, terms.length).mapToObj(k -> contrast(k - 1, -1, 1)).toList();
  }

  /**
   * The change of slope at each inner place, scaled to be the second difference where places are
   * even.
   */
  public List<Contrast> bends() {
    return IntStream.range(2, terms.length)
        .mapToObj(
            k -> {
              double left = 2 * (places[k] - places[k - 1]) / (places[k] - places[k - 2]);
              return contrast(k - 2, left, -2, 2 - left);
            })
        .toList();
  }

  private Contrast contrast(int first, double... weights) {
    return Contrast.of(Arrays.copyOfRange(terms, first, first + weights.length), weights);
  }
}
