package proxfit.internal.metrics;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;

/**
 * The weight of each class at each score. Beyond a size, neighbouring scores share an entry, by
 * losing their last bits.
 */
public final class ScoreCounts implements Serializable {
  private static final int MAX_ENTRIES = 100_000;

  private final Histogram weights = new Histogram(MAX_ENTRIES, 2);

  public void add(double score, boolean positive, double weight) {
    weights.add(score, positive ? 0 : weight, positive ? weight : 0);
  }

  void merge(ScoreCounts other) {
    weights.merge(other.weights);
  }

  /**
   * The shares of negative and of positive rows above a falling threshold, at a few hundred
   * corners.
   */
  public double[][] roc() {
    List<double[]> corners = new ArrayList<>(List.of(new double[2]));
    List<Histogram.Bucket> rising = weights.buckets();
    double negatives = Histogram.total(rising, 0);
    double positives = Histogram.total(rising, 1);
    double[] at = new double[2];
    for (int k = rising.size() - 1; k >= 0; k--) {
      double[] entry = rising.get(k).sums();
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
    for (Histogram.Bucket bucket : weights.buckets()) {
      double[] entry = bucket.sums();
      area += entry[1] * (negatives + entry[0] / 2);
      negatives += entry[0];
      positives += entry[1];
    }
    return area / (negatives * positives);
  }
}
