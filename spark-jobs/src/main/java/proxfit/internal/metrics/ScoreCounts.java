package proxfit.internal.metrics;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import proxfit.internal.kernel.Vec;

/**
 * The weight of each class at each score. Beyond a size, neighbouring scores share an entry, by
 * losing their last bits.
 */
public final class ScoreCounts implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int MAX_ENTRIES = 100_000;

  private Map<Long, double[]> weights = new HashMap<>();
  private int droppedBits;

  public void add(double score, boolean positive, double weight) {
    long bits = Double.doubleToLongBits(score + 0.0);
    // This makes the order of the longs that of the doubles.
    add((bits ^ ((bits >> 63) >>> 1)) >> droppedBits, positive ? 0 : weight, positive ? weight : 0);
    shrink();
  }

  private void add(long key, double negative, double positive) {
    double[] entry = weights.computeIfAbsent(key, unused -> new double[2]);
    entry[0] += negative;
    entry[1] += positive;
  }

  private void shrink() {
    while (weights.size() > MAX_ENTRIES) {
      dropBits(droppedBits == 0 ? 29 : droppedBits + 1);
    }
  }

  private void dropBits(int bits) {
    Map<Long, double[]> finer = weights;
    int more = bits - droppedBits;
    weights = new HashMap<>();
    droppedBits = bits;
    finer.forEach((key, entry) -> add(key >> more, entry[0], entry[1]));
  }

  void merge(ScoreCounts other) {
    if (other.droppedBits > droppedBits) {
      dropBits(other.droppedBits);
    }
    other.weights.forEach(
        (key, entry) -> add(key >> (droppedBits - other.droppedBits), entry[0], entry[1]));
    shrink();
  }

  /**
   * The shares of negative and of positive rows above a falling threshold, at a few hundred
   * corners.
   */
  public double[][] roc() {
    List<double[]> corners = new ArrayList<>(List.of(new double[2]));
    double negatives = weights.values().stream().mapToDouble(entry -> entry[0]).sum();
    double positives = weights.values().stream().mapToDouble(entry -> entry[1]).sum();
    double[] at = new double[2];
    for (double[] entry : new TreeMap<>(weights).descendingMap().values()) {
      double[] next = {at[0] + entry[0] / negatives, at[1] + entry[1] / positives};
      // The corner before a long stride is kept too, so that no straight part is cut short.
      if (Vec.sum(next) - Vec.sum(corners.get(corners.size() - 1)) > 0.01) {
        corners.addAll(List.of(at, next));
      }
      at = next;
    }
    corners.add(at);
    return corners.toArray(double[][]::new);
  }

  /**
   * The chance that a positive row scores above a negative one, with ties counted half. NaN with a
   * single class.
   */
  public double areaUnderCurve() {
    double negatives = 0;
    double positives = 0;
    double area = 0;
    for (double[] entry : new TreeMap<>(weights).values()) {
      area += entry[1] * (negatives + entry[0] / 2);
      negatives += entry[0];
      positives += entry[1];
    }
    return area / (negatives * positives);
  }
}
