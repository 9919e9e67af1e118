package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;

/**
 * A penalty on the differences of some neighbouring coefficients.
 *
 * @param terms in their order; a −1 is zero
 * @param prices of the difference between each and the next
 */
public record Chain(int[] terms, double[] prices) implements Serializable {
  Contrast link(int k) {
    return Contrast.of(new int[] {terms[k], terms[k + 1]}, -1, 1);
  }

  double value(double[] w) {
    double[] own = Vec.gatherOrZero(w, terms);
    return Vec.sum(prices.length, k -> prices[k] * Math.abs(own[k + 1] - own[k]));
  }

  Chain times(double factor) {
    return new Chain(terms, Vec.scale(factor, prices.clone()));
  }

  /** Only neighbours may fold into one. */
  Chain folded(Folding folding) {
    int[] moved = Arrays.stream(terms).map(j -> j < 0 ? -1 : folding.places()[j]).toArray();
    int[] links = Vec.indicesWhere(prices.length, k -> moved[k] != moved[k + 1]);
    return new Chain(
        Vec.indices(links.length + 1, k -> moved[k == 0 ? 0 : links[k - 1] + 1]),
        Vec.gather(prices, links));
  }

  /** The least factor on the prices that holds all at zero against these pulls. */
  double holding(double[] pulls) {
    double[] own = Vec.gatherOrZero(pulls, terms);
    int zero = IntStream.range(0, terms.length).filter(k -> terms[k] < 0).findFirst().orElse(0);
    double total = Vec.sum(own);
    Arrays.parallelPrefix(own, Double::sum);
    return Vec.maxAbs(
        prices.length, k -> prices[k] == 0 ? 0 : (k < zero ? own[k] : total - own[k]) / prices[k]);
  }
}
