package proxfit.internal.math.block;

import java.io.Serializable;
import proxfit.internal.math.kernel.Vec;

/**
 * The different rows that some terms have in a block, such as a spline's at each value of its
 * column. Each has equally many places, of which some may be zero; the first pattern is all zeros.
 *
 * @param terms from the first one of the feature, and increasing within a pattern
 */
record Patterns(int span, int[] terms, double[] values) implements Serializable {
  int count() {
    return terms.length / span;
  }

  double score(int pattern, double[] coefficients, int at) {
    double sum = 0;
    for (int e = pattern * span; e < (pattern + 1) * span; e++) {
      sum += values[e] * coefficients[at + terms[e]];
    }
    return sum;
  }

  void addTo(int pattern, double scale, double[] sums, int at) {
    for (int e = pattern * span; e < (pattern + 1) * span; e++) {
      sums[at + terms[e]] += scale * values[e];
    }
  }

  /** For each, the sum of its non-zero entries' hashes. */
  long[] hashes(Hash hash) {
    long[] sums = new long[count()];
    for (int e = 0; e < terms.length; e++) {
      sums[e / span] += values[e] == 0 ? 0 : hash.of(values[e], terms[e]);
    }
    return sums;
  }

  interface Hash {
    long of(double value, int term);
  }

  Patterns select(int[] patterns) {
    int[] places = Vec.indices(patterns.length * span, e -> patterns[e / span] * span + e % span);
    return new Patterns(
        span, Vec.indices(places.length, e -> terms[places[e]]), Vec.gather(values, places));
  }
}
