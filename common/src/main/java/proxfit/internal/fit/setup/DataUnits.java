package proxfit.internal.fit.setup;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntFunction;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

/**
 * Turns points in working coordinates into coefficients in the data's own units.
 *
 * @param constantColumn the column that was fitted as the intercept, or −1
 * @param constant that column's value
 * @param balancesColumns whether nothing pins down the sum of a column's coefficients over the
 *     classes
 * @param classes whether the outputs are classes
 */
public record DataUnits(
    Coordinates coordinates,
    int constantColumn,
    double constant,
    boolean classes,
    boolean balancesColumns,
    Optional<JointFit> joint) {
  /** For each output, the coefficients of a feasible point and then the intercept. */
  public double[][] ofPoint(double[] point, Regularizer regularizer) {
    return convert(point, k -> regularizer.coefficients(point, k));
  }

  /** The same for a change of a point; this map is linear. */
  public double[][] ofChange(double[] change) {
    int size = coordinates.columns();
    return convert(
        change, k -> Vec.generate(size, j -> change[k * (size + 1) + j] / coordinates.scales()[j]));
  }

  private double[][] convert(double[] point, IntFunction<double[]> coefficients) {
    int size = coordinates.columns();
    double[][] vectors = new double[point.length / (size + 1)][];
    for (int k = 0; k < vectors.length; k++) {
      vectors[k] = Arrays.copyOf(coefficients.apply(k), size + 1);
      vectors[k][size] =
          coordinates.intercept()
              ? point[k * (size + 1) + size] - Vec.dot(coordinates.centers(), vectors[k])
              : 0;
      if (constantColumn >= 0) {
        vectors[k][constantColumn] += vectors[k][size] / constant;
        vectors[k][size] = 0;
      }
    }
    joint.ifPresent(
        own -> Arrays.stream(vectors).forEach(vector -> own.present(vector, coordinates)));
    // The same number added to every class's score changes nothing, so free terms are made to sum
    // to zero.
    for (int j = balancesColumns ? 0 : size; j <= size && classes; j++) {
      double mean = 0;
      for (double[] vector : vectors) {
        mean += vector[j] / vectors.length;
      }
      for (double[] vector : vectors) {
        vector[j] -= mean;
      }
    }
    return vectors;
  }
}
