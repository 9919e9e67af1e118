package proxfit.internal.solver.named;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.newton.Quadratic;
import proxfit.internal.solver.step.Geometry;

/** The divergence (y − x)ᵀ H (y − x) / 2 of a fixed matrix, the same for each output. */
final class Mahalanobis implements Geometry {
  private final double[][] matrix;
  private transient volatile @Nullable Curvature factored;

  private Mahalanobis(double[][] block, int outputs) {
    int stride = block.length;
    matrix = new double[outputs * stride][outputs * stride];
    for (int i = 0; i < matrix.length; i++) {
      System.arraycopy(block[i % stride], 0, matrix[i], i / stride * stride, stride);
    }
  }

  /** The second moments of the features in working coordinates, which whiten them. */
  static Geometry ofRows(Problem problem) {
    double[][] moments = Expansion.meanProducts(problem.rows(), problem.coordinates());
    // Collinear and empty columns still need a definite matrix.
    IntStream.range(0, moments.length)
        .forEach(j -> moments[j][j] = moments[j][j] > 0 ? moments[j][j] * (1 + 1e-8) : 1);
    return new Mahalanobis(moments, problem.outputs());
  }

  /** The user's matrix, for the features in working coordinates. The intercept has a 1. */
  static Geometry given(GeometryChoice choice, Problem problem) {
    int columns = problem.coordinates().columns();
    if (choice.matrix().length != columns) {
      throw choice
          .spec()
          .invalid(columns + " numbers for a diagonal, or as many rows of them between semicolons");
    }
    double[][] block = new double[columns + 1][columns + 1];
    IntStream.range(0, columns)
        .forEach(i -> block[i] = Arrays.copyOf(choice.matrix()[i], columns + 1));
    block[columns][columns] = 1;
    return new Mahalanobis(block, problem.outputs());
  }

  @Override
  public double[] descend(
      double[] point, double[] gradient, double stepSize, Regularizer regularizer) {
    if (regularizer.isZero()) {
      return Vec.plus(point, -stepSize, solve(gradient).orElseThrow());
    }
    double[][] hessian = Vec.copy(matrix);
    for (int i = 0; i < hessian.length; i++) {
      Vec.scale(1 / stepSize, hessian[i])[i] += regularizer.ridgeAt(i);
    }
    double[] slope =
        Vec.generate(point.length, i -> gradient[i] + regularizer.ridgeAt(i) * point[i]);
    double gain = stepSize * Vec.dot(slope, solve(slope).orElseThrow()) + regularizer.value(point);
    return new Quadratic(hessian, point, slope)
        .minimise(regularizer.withoutRidge(), 1e-14 * gain)
        .point();
  }

  @Override
  public Optional<double[]> solve(double[] vector) {
    Curvature known = factored;
    if (known == null) {
      known = new Curvature.Blocks(List.<double[][]>of(matrix));
      double[] unused = known.solve(vector);
      factored = known;
    }
    return Optional.of(known.solve(vector));
  }
}
