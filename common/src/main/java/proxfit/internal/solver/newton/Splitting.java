package proxfit.internal.solver.newton;

import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.Route;

/**
 * Minimises a quadratic plus any convex regulariser by the alternating direction method of
 * multipliers. One factor serves many steps, and the proximal map gives exact zeros.
 */
final class Splitting {
  private static final int MAX_STEPS = 20_000;

  /** The error and the balance are looked at after so many steps, since that costs two. */
  private static final int STEPS_PER_LOOK = 20;

  /** A new factor has to change the stiffness by this much, and by no more than its square. */
  private static final double REBALANCE = 4;

  /** Of the diagonal; columns are standardised, so their curvatures lie around it. */
  private static final double FIRST_STIFFNESS = 0.1;

  /** Over-relaxation, in the range that Eckstein (1994) recommends. */
  private static final double RELAXATION = 1.6;

  private final Quadratic quadratic;
  private final Regularizer regularizer;
  private final double[] diagonal;
  private double[] point;

  /** A subgradient of the regulariser at the point, after the first step. */
  private double[] pull;

  Splitting(Quadratic quadratic, Regularizer regularizer) {
    this.quadratic = quadratic;
    this.regularizer = regularizer;
    diagonal = Vec.generate(quadratic.size(), i -> quadratic.hessian()[i][i]);
    point = quadratic.center();
    pull = Vec.scale(-1, quadratic.gradient().clone());
  }

  Quadratic.Minimum minimise(double accuracy) {
    Cholesky whole = new Cholesky(quadratic.hessian());
    double stiffness = FIRST_STIFFNESS;
    Cholesky factor = factor(stiffness);
    for (int steps = 0; steps < MAX_STEPS; steps += STEPS_PER_LOOK) {
      double[] metric = Vec.scale(stiffness, diagonal.clone());
      double imbalance = 1;
      for (int step = 0; step < STEPS_PER_LOOK; step++) {
        imbalance = step(factor, metric);
      }
      double[] residual = Vec.plus(quadratic.gradientAt(point), 1, pull);
      // The second bound is for aliased columns, along which the quadratic is flat.
      double size = norm(residual, -1) * (norm(point, 1) + norm(quadratic.center(), 1));
      double error = Math.min(Vec.dot(residual, whole.solve(residual)) / 2, size);
      if (error <= accuracy) {
        return new Quadratic.Minimum(point, true, Route.SPLITTING);
      }
      if (imbalance > REBALANCE || imbalance < 1 / REBALANCE) {
        double bounded = Vec.clip(imbalance, Math.pow(REBALANCE, -2), REBALANCE * REBALANCE);
        stiffness = Vec.clip(stiffness * bounded, 1e-9, 1e3);
        factor = factor(stiffness);
      }
    }
    return new Quadratic.Minimum(point, false, Route.SPLITTING);
  }

  private Cholesky factor(double stiffness) {
    double[][] matrix = Vec.copy(quadratic.hessian());
    IntStream.range(0, matrix.length).forEach(i -> matrix[i][i] *= 1 + stiffness);
    return new Cholesky(matrix);
  }

  /** Returns the factor on the stiffness that would balance the two relative residuals. */
  private double step(Cholesky factor, double[] metric) {
    double[] before = point;
    double[] move = Vec.scale(-1, factor.solve(Vec.plus(quadratic.gradientAt(before), 1, pull)));
    double[] aim =
        Vec.generate(move.length, i -> before[i] + RELAXATION * move[i] + pull[i] / metric[i]);
    point = regularizer.prox(aim, metric);
    pull = Vec.generate(aim.length, i -> metric[i] * (aim[i] - point[i]));
    double[] change = Vec.minus(point, before);
    double primal = norm(Vec.minus(move, change), 1) / norm(point, 1);
    double dual = metric[0] / diagonal[0] * norm(change, 1) / norm(pull, -1);
    return primal > 0 && dual >= 0 && Double.isFinite(primal + dual) ? Math.sqrt(primal / dual) : 1;
  }

  /** In the diagonal's metric, or with the power −1 in its dual. */
  private double norm(double[] vector, int power) {
    IntToDoubleFunction scaled = i -> power > 0 ? vector[i] * diagonal[i] : vector[i] / diagonal[i];
    return Math.sqrt(Vec.dot(vector, Vec.generate(vector.length, scaled)));
  }
}
