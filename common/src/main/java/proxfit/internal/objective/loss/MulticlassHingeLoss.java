package proxfit.internal.objective.loss;

import java.util.Arrays;
import java.util.Optional;

/**
 * The largest margin m_j = [j ≠ y] + z_j − z_y, or its Moreau envelope.
 *
 * <p>The envelope's slopes are π − e_y, where π is the projection of e_y + m / width on the
 * simplex.
 */
record MulticlassHingeLoss(double width) implements Loss, Pieces {
  private static double margin(int truth, double[] scores, int k) {
    return k == truth ? 0 : 1 + scores[k] - scores[truth];
  }

  private static int worst(int truth, double[] scores) {
    int worst = truth;
    for (int k = 0; k < scores.length; k++) {
      worst = margin(truth, scores, k) > margin(truth, scores, worst) ? k : worst;
    }
    return worst;
  }

  /** Writes levels whose positive parts are π, by Michelot's (1986) algorithm. */
  private void levels(int truth, double[] scores, double[] out) {
    double top = margin(truth, scores, worst(truth, scores));
    for (int k = 0; k < scores.length; k++) {
      out[k] = (margin(truth, scores, k) - top) / width + (k == truth ? 1 : 0);
    }
    double threshold = Double.NEGATIVE_INFINITY;
    while (true) {
      double sum = 0;
      int count = 0;
      for (double level : out) {
        sum += level > threshold ? level : 0;
        count += level > threshold ? 1 : 0;
      }
      if (!((sum - 1) / count > threshold) || count == 0) {
        break;
      }
      threshold = (sum - 1) / count;
    }
    for (int k = 0; k < scores.length; k++) {
      out[k] -= threshold;
    }
  }

  @Override
  public double evaluate(double label, double[] scores, double[] slopes) {
    int truth = (int) label;
    if (width == 0) {
      Arrays.fill(slopes, 0);
      slopes[worst(truth, scores)] = 1;
    } else {
      levels(truth, scores, slopes);
    }
    double value = 0;
    for (int k = 0; k < scores.length; k++) {
      slopes[k] = Math.max(0, slopes[k]) - (k == truth ? 1 : 0);
      value += slopes[k] * (margin(truth, scores, k) - width * slopes[k] / 2);
    }
    return value;
  }

  @Override
  public void curvature(double label, double[] scores, double slack, double[] out) {
    if (width == 0) {
      Arrays.fill(out, 0);
      return;
    }
    levels((int) label, scores, out);
    for (int k = 0; k < out.length; k++) {
      out[k] = (out[k] >= 0 ? 1 : slack / (1 - out[k])) / width;
    }
  }

  @Override
  public void prox(double label, double[] scores, double step, double[] out) {
    new MulticlassHingeLoss(width + step).evaluate(label, scores, out);
    for (int k = 0; k < out.length; k++) {
      out[k] = scores[k] - step * out[k];
    }
  }

  @Override
  public Optional<Loss> envelope(double width) {
    return this.width > 0 ? Optional.empty() : Optional.of(new MulticlassHingeLoss(width));
  }

  @Override
  public double dualityGap(double label, double[] scores, double[] slopes) {
    int truth = (int) label;
    double gap = margin(truth, scores, worst(truth, scores));
    for (int k = 0; k < scores.length; k++) {
      gap -= slopes[k] * margin(truth, scores, k);
    }
    return gap;
  }

  @Override
  public Optional<Pieces> pieces() {
    return width > 0 ? Optional.empty() : Optional.of(this);
  }

  @Override
  public int count(int outputs) {
    return outputs;
  }

  @Override
  public void values(double label, double[] scores, double[] out) {
    for (int k = 0; k < scores.length; k++) {
      out[k] = margin((int) label, scores, k);
    }
  }

  @Override
  public void slopes(double label, double[] shares, double[] out) {
    System.arraycopy(shares, 0, out, 0, out.length);
    out[(int) label] -= 1;
  }

  @Override
  public void stiffness(double[] weights, double[] out) {
    System.arraycopy(weights, 0, out, 0, out.length);
  }

  @Override
  public double spread() {
    return 2;
  }

  @Override
  public Labels labels() {
    return Labels.CLASSES;
  }

  @Override
  public boolean hasFlatParts() {
    return true;
  }

  @Override
  public double link(double mean) {
    return 0;
  }
}
