package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The range of the labels and, when they number classes, the weight of each class. */
public final class LabelSummary implements Serializable {
  /** Labels 0, 1, … below this count as classes. */
  public static final int MAX_CLASSES = 10_000;

  private double min = Double.POSITIVE_INFINITY;
  private double max = Double.NEGATIVE_INFINITY;
  private @Nullable Double noClass;
  private double[] classWeights = {};
  private long[] classRows = {};
  private long belowZero;

  public void add(double label, double weight) {
    min = Math.min(min, label);
    max = Math.max(max, label);
    belowZero += label < 0 ? 1 : 0;
    if (noClass != null) {
      return;
    }
    if (label >= 0 && label < MAX_CLASSES && label == Math.rint(label)) {
      addClass((int) label, weight, 1);
    } else {
      noClass = label;
    }
  }

  private void addClass(int label, double weight, long rows) {
    if (label >= classWeights.length) {
      classWeights = Arrays.copyOf(classWeights, label + 1);
      classRows = Arrays.copyOf(classRows, label + 1);
    }
    classWeights[label] += weight;
    classRows[label] += rows;
  }

  public LabelSummary merge(LabelSummary other) {
    min = Math.min(min, other.min);
    max = Math.max(max, other.max);
    belowZero += other.belowZero;
    noClass = noClass == null ? other.noClass : noClass;
    for (int k = 0; k < other.classWeights.length; k++) {
      addClass(k, other.classWeights[k], other.classRows[k]);
    }
    return this;
  }

  public double min() {
    return min;
  }

  public double max() {
    return max;
  }

  /** A label that is no class number, if there is one. */
  public Optional<Double> noClass() {
    return Optional.ofNullable(noClass);
  }

  public double[] classWeights() {
    return classWeights;
  }

  public long[] classRows() {
    return classRows;
  }

  /** How many rows have a negative label. */
  public long belowZero() {
    return belowZero;
  }
}
