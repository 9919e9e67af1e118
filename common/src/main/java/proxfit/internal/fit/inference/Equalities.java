package proxfit.internal.fit.inference;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Coupling;

/**
 * Linear equations A x = 0 on the changes of a fit. With the curvature H, the map x − H⁻¹Aᵀ(A
 * H⁻¹Aᵀ)⁻¹A x takes the free fit's error to the constrained one's (Aitchison and Silvey, 1958).
 */
final class Equalities {
  private final double[][] rows;
  private final Cholesky products;

  /** On these coordinates of one output's point. */
  Equalities(List<Coupling> equations, double[] scales, int[] order) {
    Function<Coupling, double[]> scaled =
        own ->
            Vec.generate(
                order.length,
                e -> order[e] < scales.length ? own.linear(order[e]) / scales[order[e]] : 0);
    Predicate<double[]> isBinding = row -> Vec.maxAbs(row) > 0;
    Function<double[], double[]> normalised =
        row -> Vec.scale(1 / Math.sqrt(Vec.dot(row, row)), row);
    rows =
        equations.stream().map(scaled).filter(isBinding).map(normalised).toArray(double[][]::new);
    products = productsWith(rows);
  }

  private Cholesky productsWith(double[][] others) {
    return new Cholesky(
        Arrays.stream(others).map(other -> Vec.times(rows, other)).toArray(double[][]::new),
        ActiveConstraints.REDUNDANT);
  }

  int rank() {
    return products.rank();
  }

  /**
   * Adds a multiple of AᵀA. That changes no allowed direction, and mends a curvature that only the
   * equations make regular.
   */
  void stiffen(double[][] curvature) {
    double typical = Vec.sum(curvature.length, e -> curvature[e][e]) / curvature.length;
    for (double[] row : rows) {
      IntStream.range(0, row.length).forEach(e -> Vec.axpy(typical * row[e], row, curvature[e]));
    }
  }

  /** Whether the equations alone give this coordinate. */
  boolean determines(int place) {
    double[] column = Vec.generate(rows.length, r -> rows[r][place]);
    return rows.length > 0
        && Vec.dot(column, products.solve(column)) > 1 - ActiveConstraints.REDUNDANT;
  }

  UnaryOperator<double[]> projection(Cholesky curvature) {
    double[][] responses = Arrays.stream(rows).map(curvature::solve).toArray(double[][]::new);
    Cholesky between = productsWith(responses);
    return change -> {
      double[] multipliers = between.solve(Vec.times(rows, change));
      double[] allowed = change.clone();
      IntStream.range(0, rows.length)
          .forEach(r -> Vec.axpy(-multipliers[r], responses[r], allowed));
      return allowed;
    };
  }
}
