package proxfit.internal.math.kernel;

import java.io.Serializable;

/**
 * A sum with twice a double's digits, as in Ogita, Rump and Oishi's (2005) Sum2 and Dot2: the
 * rounding error of each operation is exact, and is added up beside the result.
 */
public final class CompensatedSum implements Serializable {
  private double sum;
  private double error;

  public CompensatedSum add(double value) {
    double next = sum + value;
    error += roundingError(sum, value, next);
    sum = next;
    return this;
  }

  public void add(CompensatedSum other) {
    add(other.sum);
    error += other.error;
  }

  public void addProduct(double factor, double other) {
    double product = factor * other;
    error += Math.fma(factor, other, -product);
    add(product);
  }

  public double value() {
    return sum + error;
  }

  /** What was lost when the two terms were added to give this sum. */
  private static double roundingError(double first, double second, double sum) {
    double secondAsAdded = sum - first;
    return (first - (sum - secondAsAdded)) + (second - secondAsAdded);
  }
}
