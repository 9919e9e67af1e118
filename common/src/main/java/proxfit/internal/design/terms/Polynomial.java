package proxfit.internal.design.terms;

import java.util.List;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Variable;

/**
 * R's poly: polynomials of the degrees 1, 2, … that are orthonormal on the training rows. This
 * record is part of the saved format.
 *
 * @param centers with the norms, the recurrence q′ = ((x − center) q − norm q″) / norm′
 * @param norms one more; the first is the root of the number of rows
 */
public record Polynomial(String column, String name, double mean, double[] centers, double[] norms)
    implements Feature.OfNumber {
  /** By Stieltjes's procedure. */
  static Polynomial of(
      Variable variable, double mean, List<Histogram.Bucket> values, double rowsPerWeight) {
    int count = values.size();
    double[] x = Vec.generate(count, i -> values.get(i).middle() - mean);
    double[] centers = new double[variable.size()];
    double[] norms = new double[variable.size() + 1];
    double[] earlier = new double[count];
    double[] next = Vec.generate(count, i -> Math.sqrt(values.get(i).weight() * rowsPerWeight));
    for (int k = 0; k < centers.length; k++) {
      norms[k] = Math.sqrt(Vec.dot(next, next));
      double[] current = Vec.scale(1 / norms[k], next);
      double[] moved = Vec.generate(count, i -> x[i] * current[i]);
      double center = Vec.dot(moved, current);
      centers[k] = mean + center;
      next = Vec.plus(Vec.plus(moved, -center, current), -norms[k], earlier);
      earlier = current;
    }
    norms[centers.length] = Math.sqrt(Vec.dot(next, next));
    return new Polynomial(variable.column(), variable.name(), mean, centers, norms);
  }

  @Override
  public int width() {
    return centers.length;
  }

  @Override
  public int span() {
    return width();
  }

  @Override
  public String term(int index) {
    return name + "_" + (index + 1);
  }

  @Override
  public int expand(double number, double[] values) {
    double earlier = 0;
    double current = 1 / norms[0];
    for (int k = 0; k < centers.length; k++) {
      values[k] = ((number - centers[k]) * current - norms[k] * earlier) / norms[k + 1];
      earlier = current;
      current = values[k];
    }
    return 0;
  }
}
