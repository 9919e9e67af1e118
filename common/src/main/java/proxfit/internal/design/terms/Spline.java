package proxfit.internal.design.terms;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Variable;

/**
 * Cubic B-splines, which go on as straight lines beyond the outer knots. The first has no term, so
 * the effect is zero at the first knot. This record is part of the saved format.
 *
 * @param knots increasing; the outer two count four times
 */
public record Spline(String column, String name, double mean, double[] knots)
    implements Feature.OfNumber {
  private static final int DEGREE = 3;

  /** With about as many rows between each two knots. */
  static Spline of(Variable variable, double mean, Histogram spread) {
    List<List<Histogram.Bucket>> runs = spread.runs(variable.size() - DEGREE);
    List<Histogram.Bucket> last = runs.get(runs.size() - 1);
    DoubleStream knots =
        DoubleStream.concat(
                runs.stream().mapToDouble(run -> run.get(0).least()),
                DoubleStream.of(last.get(last.size() - 1).greatest()))
            .map(knot -> knot + 0.0);
    return new Spline(variable.column(), variable.name(), mean, knots.distinct().toArray());
  }

  @Override
  public int width() {
    return knots.length + 1;
  }

  @Override
  public int span() {
    return DEGREE + 1;
  }

  @Override
  public String term(int index) {
    return name + "_" + (index + 1);
  }

  private double knot(int index) {
    return knots[Math.max(0, Math.min(knots.length - 1, index))];
  }

  /** Greville's places, from the first knot: a line has its values there for coefficients. */
  double[] places() {
    return Vec.generate(
        width() + 1,
        k ->
            IntStream.rangeClosed(k - 2, k).mapToDouble(index -> knot(index) - knots[0]).sum()
                / DEGREE);
  }

  @Override
  public int expand(double number, double[] values) {
    int last = knots.length - 2;
    int interval = Math.max(0, Math.min(last, Bins.atOrBelow(knots, number) - 1));
    if (number < knots[0] || number > knots[last + 1]) {
      boolean above = number > knots[0];
      double beyond = DEGREE * Math.abs(number - knots[above ? last + 1 : 0]);
      double reach = beyond / (knots[interval + 1] - knots[interval]);
      Arrays.fill(values, 0, span(), 0);
      values[above ? DEGREE : 0] = 1 + reach;
      values[above ? DEGREE - 1 : 1] = -reach;
      return interval - 1;
    }
    // The recurrence of Cox and de Boor.
    values[0] = 1;
    for (int degree = 1; degree <= DEGREE; degree++) {
      double carried = 0;
      for (int k = 0; k < degree; k++) {
        double right = knot(interval + k + 1);
        double left = knot(interval + k + 1 - degree);
        double share = values[k] / (right - left);
        values[k] = carried + (right - number) * share;
        carried = (number - left) * share;
      }
      values[degree] = carried;
    }
    return interval - 1;
  }
}
