package proxfit.internal.solver.newton;

import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.ActiveSet;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.SparseCurvature;
import proxfit.internal.rounds.task.Route;

/**
 * Minimises a quadratic with a sparse matrix plus a lasso penalty in a box. Coordinate descent
 * proposes which coordinates are free, and conjugate gradients move those together.
 */
final class FaceSearch {
  private static final int MAX_TURNS = 100;
  private static final int SWEEPS = 2;

  /** A face is seldom the last, and may have no minimum, so its solve is short. */
  private static final int FACE_STEPS = 25;

  /** The search ends with a turn that adds less than this share to the gain. */
  private static final double LAST_SHARE = 3e-3;

  /** A step that the bounds spoil is cut to a quarter, at most so often. */
  private static final int CUTS = 5;

  private final SplitMatrix matrix;
  private final double[] lasso;
  private final double[] lower;
  private final double[] upper;
  private final double[] point;
  private final double[] gradient;

  FaceSearch(SplitMatrix matrix, double[] center, double[] gradient, Regularizer regularizer) {
    this.matrix = matrix;
    lasso = Vec.generate(center.length, regularizer::lassoAt);
    lower = Vec.generate(center.length, regularizer::lowerAt);
    upper = Vec.generate(center.length, regularizer::upperAt);
    point = center.clone();
    this.gradient = gradient.clone();
  }

  Quadratic.Minimum minimise() {
    double total = 0;
    for (int turn = 0; turn < MAX_TURNS; turn++) {
      double gain = solveFace();
      for (int sweep = 0; sweep < SWEEPS; sweep++) {
        gain += sweep();
      }
      total += gain;
      if (!(gain > LAST_SHARE * total)) {
        return new Quadratic.Minimum(point, true, Route.FACE_SEARCH);
      }
    }
    return new Quadratic.Minimum(point, false, Route.FACE_SEARCH);
  }

  private double sweep() {
    double[] diagonal = matrix.diagonal();
    double[] target = new double[point.length];
    matrix.sweep(
        Vec.indices(point.length),
        (i, earlier) -> {
          double pull = diagonal[i] * point[i] - gradient[i] - earlier;
          target[i] = Regularizer.shrink(diagonal[i], pull, lasso[i], lower[i], upper[i]);
          return target[i] - point[i];
        });
    return moveIfLower(target);
  }

  private double solveFace() {
    int[] free =
        Vec.indicesWhere(
            point.length, i -> ActiveSet.isFree(point[i], lasso[i], lower[i], upper[i]));
    double[] downhill =
        Vec.generate(point.length, i -> -gradient[i] - lasso[i] * Math.signum(point[i]));
    double[] direction =
        matrix.solve(free, downhill, SparseCurvature.SOLVED_SHARE, FACE_STEPS).solution();
    for (int cut = 0; cut <= CUTS; cut++, Vec.scale(0.25, direction)) {
      IntToDoubleFunction stepped =
          i -> {
            double wall = ActiveSet.wall(point[i], direction[i], lasso[i], lower[i], upper[i]);
            return (point[i] + direction[i] - wall) * direction[i] > 0
                ? wall
                : point[i] + direction[i];
          };
      double gain = moveIfLower(Vec.generate(point.length, stepped));
      if (gain > 0) {
        return gain;
      }
    }
    return 0;
  }

  /** Returns the decrease, or 0 if there is none. */
  private double moveIfLower(double[] target) {
    double[] move = Vec.minus(target, point);
    double[] image = matrix.times(move);
    IntToDoubleFunction gainAt =
        i ->
            lasso[i] * (Math.abs(point[i]) - Math.abs(target[i]))
                - move[i] * (gradient[i] + image[i] / 2);
    double gain = Vec.sum(move.length, gainAt);
    if (!(gain > 0)) {
      return 0;
    }
    System.arraycopy(target, 0, point, 0, point.length);
    Vec.axpy(1, image, gradient);
    return gain;
  }
}
