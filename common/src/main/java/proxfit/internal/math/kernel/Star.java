package proxfit.internal.math.kernel;

import java.util.Arrays;

/**
 * The weighted edges of one vertex of a graph. Eliminating the vertex joins each pair of its
 * neighbours by the product of their weights over the sum of all.
 */
public final class Star {
  /** Takes an edge. */
  public interface Edges {
    void add(int one, int other, double weight);
  }

  /** By vertex, its place among the neighbours plus one. */
  private final int[] places;

  private int[] neighbours = new int[16];
  private double[] weights = new double[16];
  private int size;
  private double total;

  /** Room for {@link #eliminate}. */
  private long[] order = {};

  private double[] tails = {};

  public Star(int vertices) {
    places = new int[vertices];
  }

  public void clear() {
    for (int k = 0; k < size; k++) {
      places[neighbours[k]] = 0;
    }
    size = 0;
    total = 0;
  }

  public void add(int neighbour, double weight) {
    if (places[neighbour] == 0) {
      if (size == weights.length) {
        neighbours = Arrays.copyOf(neighbours, 2 * size);
        weights = Arrays.copyOf(weights, 2 * size);
      }
      neighbours[size] = neighbour;
      weights[size] = 0;
      places[neighbour] = ++size;
    }
    weights[places[neighbour] - 1] += weight;
    total += weight;
  }

  public int size() {
    return size;
  }

  public int neighbour(int k) {
    return neighbours[k];
  }

  public double weight(int k) {
    return weights[k];
  }

  /** With one neighbour, exactly its weight. */
  public double total() {
    return total;
  }

  /**
   * Gives those edges if there are at most so many neighbours. Otherwise it gives a random tree on
   * them with the same expectation (Gao, Kyng and Spielman, 2023).
   */
  public void eliminate(int exactUpTo, long seed, Edges edges) {
    if (size <= exactUpTo) {
      for (int k = 1; k < size; k++) {
        for (int j = 0; j < k; j++) {
          edges.add(neighbours[j], neighbours[k], weights[j] * (weights[k] / total));
        }
      }
      return;
    }
    if (order.length < size) {
      order = new long[weights.length];
      tails = new double[weights.length + 1];
    }
    // A positive double's leading bits sort as it does.
    for (int k = 0; k < size; k++) {
      order[k] = Double.doubleToRawLongBits(weights[k]) >>> Integer.SIZE << Integer.SIZE | k;
    }
    Arrays.sort(order, 0, size);
    tails[size] = 0;
    for (int k = size - 1; k >= 0; k--) {
      tails[k] = tails[k + 1] + weights[(int) order[k]];
    }
    for (int k = 0; k + 1 < size; k++) {
      int partner = lastAbove(k + 1, tails[k + 1] * (Seeds.mix(seed, k) >>> 11) * 0x1p-53);
      edges.add(
          neighbours[(int) order[k]],
          neighbours[(int) order[partner]],
          weights[(int) order[k]] * (tails[k + 1] / total));
    }
  }

  private int lastAbove(int low, double level) {
    for (int high = size; high - low > 1; ) {
      int middle = (low + high) >>> 1;
      low = tails[middle] > level ? middle : low;
      high = tails[middle] > level ? high : middle;
    }
    return low;
  }
}
