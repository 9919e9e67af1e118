package proxfit.internal.solver.newton;

import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.SparseCurvature;
import proxfit.internal.rounds.task.Route;

/**
 * The model g·d + dᵀ H d / 2 + regulariser of a step d: an exact gradient, and a curvature that
 * secants keep up to date.
 */
final class QuadraticModel {
  private final Regularizer regularizer;
  private final boolean keepsSecants;
  private final SecantPairs pairs = new SecantPairs();
  private Curvature base;

  /**
   * @param keepsSecants whether secants still add something to a fresh full matrix
   */
  QuadraticModel(Regularizer regularizer, Curvature base, boolean keepsSecants) {
    this.regularizer = regularizer;
    this.base = base;
    this.keepsSecants = keepsSecants;
  }

  /** Whether the model's predicted decrease is a fair estimate of the whole gap. */
  boolean isFull() {
    return (isDense() || (base instanceof SparseCurvature && regularizer.isSeparable()))
        && !keepsSecants;
  }

  /** Whether it is solved exactly, so that no slow direction can hide. */
  boolean isExact() {
    return isDense() && isFull();
  }

  private boolean isDense() {
    return base.matrix().isPresent();
  }

  void update(SmoothFunction.Evaluation before, SmoothFunction.Evaluation after) {
    Curvature fresh = after.curvature();
    base = fresh == null ? base : fresh;
    if (fresh != null && (isFull() || fresh.outdatesSecants())) {
      pairs.clear();
      return;
    }
    double[] change = Vec.minus(after.gradient(), before.gradient());
    SecantPairs.Pair.of(Vec.minus(after.point(), before.point()), change).ifPresent(this::add);
  }

  private void add(SecantPairs.Pair pair) {
    if (regularizer.isZero() || base.matrix().isEmpty()) {
      pairs.add(pair);
      return;
    }
    fold(pair, base.matrix().orElseThrow());
  }

  /** A BFGS update in place. */
  private static void fold(SecantPairs.Pair pair, double[][] matrix) {
    double[] image = Vec.times(matrix, pair.step());
    double modelled = Vec.dot(pair.step(), image);
    for (int i = 0; i < matrix.length && modelled > 0; i++) {
      Vec.axpy(pair.change()[i] / pair.product(), pair.change(), matrix[i]);
      Vec.axpy(-image[i] / modelled, image, matrix[i]);
    }
  }

  Curvature base() {
    return base;
  }

  void forgetSecants() {
    pairs.clear();
  }

  /** The model's minimiser, to within an absolute accuracy in value. */
  Quadratic.Minimum minimise(double[] point, double[] gradient, double accuracy) {
    if (regularizer.isZero()) {
      return new Quadratic.Minimum(
          Vec.minus(point, pairs.solve(base, isFull() ? 1 : pairs.rescaling(base), gradient)),
          true,
          Route.LINEAR_SOLVE);
    }
    if (base.isOperator()) {
      return new Quadratic.Minimum(
          metric(accuracy).minimise(point, gradient, regularizer), true, Route.GRADIENT_STEPS);
    }
    return base.matrix()
        .map(matrix -> new Quadratic(matrix, point, gradient).minimise(regularizer, accuracy))
        .orElseGet(() -> WideQuadratic.minimise(base, pairs, point, gradient, regularizer));
  }

  Metric metric(double accuracy) {
    if (isDense()) {
      double[][] matrix = Vec.copy(base.matrix().orElseThrow());
      pairs.list().forEach(pair -> fold(pair, matrix));
      return new Metric.Full(matrix, accuracy);
    }
    if (base.isOperator()) {
      return new SecantOperator(base, pairs.latest());
    }
    int[] columns = Vec.indices(regularizer.columns());
    return new Metric.Wide(
        WideQuadratic.matrix(base, pairs, columns, regularizer.coordinatesOf(columns)),
        base instanceof SparseCurvature);
  }
}
