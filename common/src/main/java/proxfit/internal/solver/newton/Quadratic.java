package proxfit.internal.solver.newton;

import java.util.Optional;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.ActiveSet;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.TiedPoint;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.task.Route;

/** The function g·d + dᵀ H d / 2 of d = x − center, with a dense positive definite H. */
public record Quadratic(double[][] hessian, double[] center, double[] gradient) {
  /**
   * A feasible point.
   *
   * @param solved false if the point may be far from the minimiser
   */
  public record Minimum(double[] point, boolean solved, Route by) {}

  public int size() {
    return center.length;
  }

  public double[] gradientAt(double[] point) {
    return Vec.plus(gradient, 1, Vec.times(hessian, Vec.minus(point, center)));
  }

  public double valueAt(double[] point) {
    return Vec.dot(Vec.minus(point, center), Vec.plus(gradient, 1, gradientAt(point))) / 2;
  }

  /** Minimises this plus a convex regulariser with no ridge, for which the centre is feasible. */
  public Minimum minimise(Regularizer regularizer, double accuracy) {
    if (regularizer.region().hasTies() && !regularizer.isJoint()) {
      TiedPoint tied = TiedPoint.of(regularizer);
      Minimum found =
          new Quadratic(tied.hessian(hessian), tied.point(center), tied.gradient(gradient))
              .minimise(tied.regularizer(), accuracy);
      return new Minimum(tied.whole(found.point), found.solved, found.by);
    }
    return switch (Routes.step(regularizer)) {
      case LINEAR_SOLVE ->
          new Minimum(
              Vec.minus(center, new Cholesky(hessian).solve(gradient)), true, Route.LINEAR_SOLVE);
      case SPLITTING -> new Splitting(this, regularizer).minimise(accuracy);
      case ACTIVE_SET -> inBox(regularizer);
      case BALL_SEARCH ->
          new BallSearch(this, regularizer)
              .search(accuracy)
              .orElseGet(() -> fromInside(regularizer, accuracy, Route.FALLBACK_FROM_BALL_SEARCH));
      default -> fromInside(regularizer, accuracy, Route.INTERIOR_STEP);
    };
  }

  /**
   * The same for any regulariser, from its feasible point that is nearest to this one; empty if it
   * has none.
   */
  public Optional<double[]> minimiseFrom(double[] near, Regularizer regularizer, double accuracy) {
    return regularizer
        .withoutPenalty()
        .tryProx(near, Vec.generate(size(), i -> hessian[i][i]))
        .map(
            start ->
                new Quadratic(hessian, start, gradientAt(start))
                    .minimise(regularizer, accuracy)
                    .point);
  }

  private Minimum inBox(Regularizer box) {
    double[] lasso = Vec.generate(size(), box::lassoAt);
    double[] lower = Vec.generate(size(), box::lowerAt);
    ActiveSet search =
        new ActiveSet(hessian, center, gradient, lasso, lower, Vec.generate(size(), box::upperAt));
    boolean solved = search.minimise();
    return new Minimum(search.point(), solved, Route.ACTIVE_SET);
  }

  private Minimum fromInside(Regularizer regularizer, double accuracy, Route leg) {
    Minimum inside = new InteriorPoint(this, regularizer).minimise(accuracy);
    double[] metric = Vec.generate(size(), i -> hessian[i][i]);
    double[] projected = regularizer.withoutPenalty().tryProx(inside.point, metric).orElse(center);
    // An interior point is near zeros and bounds but not on them; a short proximal step lands
    // there.
    double[] slope = gradientAt(projected);
    double[] firm = Vec.scale(size(), metric);
    double[] stepped = Vec.generate(size(), i -> projected[i] - slope[i] / firm[i]);
    double[] landed = regularizer.tryProx(stepped, firm).orElse(projected);
    double value = valueAt(landed) + regularizer.value(landed);
    double loss = value - valueAt(inside.point) - regularizer.value(inside.point);
    return new Minimum(
        landed, inside.solved && loss <= 100 * accuracy + 1e-14 * regularizer.value(landed), leg);
  }
}
