package proxfit.internal.math.kernel;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * An order in which to eliminate the unknowns of a sparse symmetric matrix: by least degree, until
 * what is left is nearly full.
 *
 * @param order the unknowns, with that full core last
 * @param patterns for each one before the core, the increasing places in the order of its factor's
 *     entries
 */
public record Elimination(int[] order, int[][] patterns) {
  /** The graph takes the square of this in bits. */
  private static final int MOST_UNKNOWNS = 20_000;

  /** A dense multiply-add is about this many times as quick as a scattered one. */
  private static final double DENSE_SPEED = 6;

  /** Empty if a factorisation would cost more than so many scattered multiply-adds. */
  public static Optional<Elimination> of(SplitMatrix.Lower lower, double mostWork) {
    int size = lower.starts().length - 1;
    if (size > MOST_UNKNOWNS) {
      return Optional.empty();
    }
    BitSet[] graph = Stream.generate(BitSet::new).limit(size).toArray(BitSet[]::new);
    for (int j = 0; j < size; j++) {
      for (int e = lower.starts()[j]; e < lower.starts()[j + 1]; e++) {
        graph[j].set(lower.columns()[e]);
        graph[lower.columns()[e]].set(j);
      }
    }
    int[] degrees = Arrays.stream(graph).mapToInt(BitSet::cardinality).toArray();
    List<Integer> eliminated = new ArrayList<>();
    double work = 0;
    for (int left = size; left > 0 && work <= mostWork; left--) {
      int next = least(degrees);
      double squared = (double) degrees[next] * degrees[next];
      if (DENSE_SPEED * squared > (double) left * left) {
        break;
      }
      work += squared / 2;
      eliminated.add(next);
      degrees[next] = Integer.MAX_VALUE;
      graph[next].stream()
          .forEach(
              neighbour -> {
                graph[neighbour].or(graph[next]);
                graph[neighbour].clear(neighbour);
                graph[neighbour].clear(next);
                degrees[neighbour] = graph[neighbour].cardinality();
              });
    }
    if (work + Math.pow(size - eliminated.size(), 3) / 6 / DENSE_SPEED > mostWork) {
      return Optional.empty();
    }
    IntStream remaining = IntStream.range(0, size).filter(j -> degrees[j] < Integer.MAX_VALUE);
    int[] order =
        IntStream.concat(eliminated.stream().mapToInt(Integer::intValue), remaining).toArray();
    int[] places = placesIn(order);
    Stream<int[]> patterns =
        eliminated.stream().map(j -> graph[j].stream().map(k -> places[k]).sorted().toArray());
    return Optional.of(new Elimination(order, patterns.toArray(int[][]::new)));
  }

  private static int least(int[] values) {
    int least = 0;
    for (int j = 1; j < values.length; j++) {
      least = values[j] < values[least] ? j : least;
    }
    return least;
  }

  static int[] placesIn(int[] order) {
    int[] places = new int[order.length];
    IntStream.range(0, order.length).forEach(place -> places[order[place]] = place);
    return places;
  }
}
