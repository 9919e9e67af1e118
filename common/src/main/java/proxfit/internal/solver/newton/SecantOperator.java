package proxfit.internal.solver.newton;

import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;

/** A curvature that is known by its solves and products, with the BFGS updates of some secants. */
final class SecantOperator implements Metric {
  private static final long serialVersionUID = 1;

  /** Its steps gain little from a finer solve, and each product costs as much as many rows. */
  private static final GradientSteps.Effort EFFORT = new GradientSteps.Effort(300, 1e-4);

  private final Curvature base;
  private final SecantPairs pairs;
  private final double scale;
  private final double[] diagonal;

  /** The updates alone. Each JVM works them out once. */
  private transient @Nullable SplitMatrix updates;

  SecantOperator(Curvature base, SecantPairs pairs) {
    this.base = base;
    this.pairs = pairs;
    scale = 1 / pairs.rescaling(base);
    diagonal = Vec.scale(scale, base.diagonal());
  }

  private synchronized SplitMatrix updates() {
    if (updates == null) {
      SplitMatrix none = new SplitMatrix(SplitMatrix.Lower.NONE, new double[diagonal.length]);
      updates = SecantPairs.corrected(none, pairs.list(), this::timesWith);
    }
    return updates;
  }

  private double[] timesWith(SplitMatrix terms, double[] vector) {
    return Vec.plus(terms.times(vector), scale, base.times(vector));
  }

  @Override
  public double[] times(double[] vector) {
    return timesWith(updates(), vector);
  }

  @Override
  public double[] solve(double[] vector) {
    return pairs.solve(base, 1 / scale, vector);
  }

  @Override
  public double inverseSquare(double[] vector) {
    return Vec.dot(vector, solve(vector));
  }

  @Override
  public double[] minimise(double[] point, double[] gradient, Regularizer regularizer) {
    return new GradientSteps(this::times, diagonal, point, gradient, regularizer).minimise(EFFORT);
  }
}
