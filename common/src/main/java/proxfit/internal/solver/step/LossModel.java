package proxfit.internal.solver.step;

import java.io.Serializable;
import proxfit.internal.objective.set.Regularizer;

/**
 * A model of a minibatch's loss (Asi and Duchi 2019, section 2; Davis and Drusvyatskiy, section
 * 4.2), with its step.
 */
public sealed interface LossModel extends Serializable {
  /** Minimises the model plus the proximity. */
  double[] step(Minibatch loss, Proximity near);

  /** The tangent: stochastic (projected, proximal) subgradient descent. */
  record Tangent() implements LossModel {
    @Override
    public double[] step(Minibatch loss, Proximity near) {
      return near.descend(loss.tangent(near.point()).gradient());
    }
  }

  /** The tangent, cut off at zero, below which no loss goes. */
  record Truncated() implements LossModel {
    @Override
    public double[] step(Minibatch loss, Proximity near) {
      return Planes.truncated(loss.tangent(near.point()), near);
    }
  }

  /** The largest of several tangents, each taken at the end of the step on those before. */
  record Bundle(int lines) implements LossModel {
    @Override
    public double[] step(Minibatch loss, Proximity near) {
      Planes planes = new Planes(loss.tangent(near.point()), near);
      for (int line = 1; line < lines; line++) {
        planes.add(loss.tangent(planes.solution()));
      }
      return planes.solution();
    }
  }

  /** The loss of the linearised scores. */
  record Composite() implements LossModel {
    @Override
    public double[] step(Minibatch loss, Proximity near) {
      return new Exact(false).step(loss.linearised(near.point()), near);
    }
  }

  /**
   * The loss itself.
   *
   * @param convexifies whether ρ ‖y − point‖² / 2 is added, for a ρ-weakly convex loss
   */
  record Exact(boolean convexifies) implements LossModel {
    @Override
    public double[] step(Minibatch loss, Proximity given) {
      Proximity near = convexifies ? given.firmer(loss.weakConvexity(), given.point()) : given;
      Regularizer regularizer = near.regularizer();
      if (regularizer.region().isConvex() || loss.isOneDimensional()) {
        return loss.prox(near);
      }
      // The best support is out of reach, so solve exactly on two good ones.
      double[] jump = regularizer.project(loss.prox(near.with(regularizer.withoutConstraints())));
      return near.better(
          loss.prox(near.with(regularizer.face(i -> jump[i] != 0))),
          loss.prox(near.with(regularizer.face(i -> near.point()[i] != 0))),
          y -> loss.tangent(y).value());
    }
  }
}
