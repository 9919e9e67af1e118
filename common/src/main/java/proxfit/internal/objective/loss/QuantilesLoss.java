package proxfit.internal.objective.loss;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.kernel.Vec;

/**
 * The mean pinball loss of several quantiles, with a score for each. A fit takes them one by one,
 * so only measuring uses it.
 */
public final class QuantilesLoss implements Loss {
  private final double[] levels;

  /** They increase. */
  QuantilesLoss(double[] levels) {
    this.levels = levels;
  }

  /** As the names of columns and outputs have them. */
  public List<String> names() {
    return Arrays.stream(levels)
        .mapToObj(level -> BigDecimal.valueOf(level).stripTrailingZeros().toPlainString())
        .toList();
  }

  /** The level that is nearest to the median. */
  @Override
  public int leadingScore() {
    return Vec.largest(Vec.generate(levels.length, k -> -Math.abs(levels[k] - 0.5)), 1)[0];
  }

  private Loss part(int level) {
    return PiecewiseLoss.quantile(levels[level]);
  }

  @Override
  public Labels labels() {
    return Labels.REAL;
  }

  @Override
  public double evaluate(double label, double[] scores, double[] slopes) {
    double[] slope = new double[1];
    double sum = 0;
    for (int k = 0; k < levels.length; k++) {
      sum += part(k).evaluate(label, new double[] {scores[k]}, slope);
      slopes[k] = slope[0] / levels.length;
    }
    return sum / levels.length;
  }

  @Override
  public void curvature(double label, double[] scores, double slack, double[] out) {
    Arrays.fill(out, 0);
  }

  @Override
  public void prox(double label, double[] scores, double step, double[] out) {
    double[] one = new double[1];
    for (int k = 0; k < levels.length; k++) {
      part(k).prox(label, new double[] {scores[k]}, step / levels.length, one);
      out[k] = one[0];
    }
  }

  @Override
  public boolean isSmooth() {
    return false;
  }
}
