package proxfit.internal.solver.newton;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.SparseCurvature;

/** A curvature model as it stands, for steps that others take. Threads may share it. */
public sealed interface Metric extends Serializable
    permits Metric.Full, Metric.Wide, SecantOperator {
  double[] times(double[] vector);

  /** H⁻¹ v. */
  double[] solve(double[] vector);

  /** About vᵀ H⁻¹ v. */
  double inverseSquare(double[] vector);

  /**
   * Minimises gradient·d + dᵀ H d / 2 + regularizer(point + d), from a feasible point. The
   * regulariser is convex, and has no ridge.
   */
  double[] minimise(double[] point, double[] gradient, Regularizer regularizer);

  /** A full matrix. Each JVM factors it once. */
  final class Full implements Metric {
    private final double[][] matrix;
    private final double accuracy;
    private transient @Nullable Cholesky factor;

    Full(double[][] matrix, double accuracy) {
      this.matrix = matrix;
      this.accuracy = accuracy;
    }

    private synchronized Cholesky factor() {
      factor = factor == null ? new Cholesky(matrix) : factor;
      return factor;
    }

    @Override
    public double[] times(double[] vector) {
      return Vec.times(matrix, vector);
    }

    @Override
    public double[] solve(double[] vector) {
      return factor().solve(vector);
    }

    @Override
    public double inverseSquare(double[] vector) {
      return Vec.dot(vector, solve(vector));
    }

    @Override
    public double[] minimise(double[] point, double[] gradient, Regularizer regularizer) {
      return new Quadratic(matrix, point, gradient).minimise(regularizer, accuracy).point();
    }
  }

  /** A sparse or a diagonal matrix, and secants. */
  final class Wide implements Metric {
    private final SplitMatrix matrix;
    private final boolean sparse;

    Wide(SplitMatrix matrix, boolean sparse) {
      this.matrix = matrix;
      this.sparse = sparse;
    }

    @Override
    public double[] times(double[] vector) {
      return matrix.times(vector);
    }

    @Override
    public double[] solve(double[] vector) {
      return SparseCurvature.solve(matrix, vector);
    }

    @Override
    public double inverseSquare(double[] vector) {
      return Vec.dot(vector, Vec.generate(vector.length, i -> vector[i] / matrix.metric()[i]));
    }

    @Override
    public double[] minimise(double[] point, double[] gradient, Regularizer regularizer) {
      return WideQuadratic.minimise(matrix, sparse, point, gradient, regularizer).point();
    }
  }
}
