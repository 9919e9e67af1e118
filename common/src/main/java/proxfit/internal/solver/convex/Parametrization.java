package proxfit.internal.solver.convex;

import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.newton.SmoothFunction;

/** The unknowns that a descent moves: the coefficients themselves, or factors of them. */
public interface Parametrization {
  /** The function of the unknowns, given the one of the coefficients. */
  SmoothFunction pullBack(SmoothFunction function);

  /** What remains of the regulariser, on the unknowns. */
  Regularizer regularizer();

  double[] point(double[] unknowns);

  boolean isLinear();

  record Identity(Regularizer regularizer) implements Parametrization {
    @Override
    public SmoothFunction pullBack(SmoothFunction function) {
      return function;
    }

    @Override
    public double[] point(double[] unknowns) {
      return unknowns;
    }

    @Override
    public boolean isLinear() {
      return true;
    }
  }

  /** The point's own coordinates. The ridge is left to the smooth part. */
  static Parametrization of(Problem problem) {
    return new Identity(problem.regularizer().withoutRidge());
  }
}
