package proxfit.internal.metrics;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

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
