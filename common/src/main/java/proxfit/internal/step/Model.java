package proxfit.internal.step;

import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;
import proxfit.internal.kernel.Bracket;
import proxfit.internal.kernel.Vec;
import proxfit.internal.set.Regularizer;

/** The models of Asi and Duchi (2019, section 2), each with its step. */
public enum Model {
  /** The tangent: stochastic (projected, proximal) subgradient descent. */
  LINEAR {
    @Override
    public double[] step(Minibatch loss, double[] point, double stepSize, Regularizer regularizer) {
      return regularizer.prox(Vec.plus(point, -stepSize, loss.tangent(point).gradient()), stepSize);
    }
  },

  /** The tangent, cut off at the loss's infimum, which is zero. */
  TRUNCATED {
    @Override
    public double[] step(Minibatch loss, double[] point, double stepSize, Regularizer regularizer) {
      return onTwoPlanes(
          loss.tangent(point),
          new Minibatch.Tangent(point, 0, new double[point.length]),
          stepSize,
          regularizer);
    }
  },

  /** The larger of the tangents here and at the end of the linear step. */
  BUNDLE {
    @Override
    public double[] step(Minibatch loss, double[] point, double stepSize, Regularizer regularizer) {
      Minibatch.Tangent here = loss.tangent(point);
      double[] probe = regularizer.prox(Vec.plus(point, -stepSize, here.gradient()), stepSize);
      return onTwoPlanes(here, loss.tangent(probe), stepSize, regularizer);
    }
  },

  /** The loss itself. */
  EXACT {
    @Override
    public double[] step(Minibatch loss, double[] point, double stepSize, Regularizer regularizer) {
      if (regularizer.region().isConvex() || loss.isOneDimensional()) {
        return loss.prox(point, stepSize, regularizer);
      }
      // The best support is out of reach, so solve exactly on two good ones.
      double[] jump =
          regularizer.project(loss.prox(point, stepSize, regularizer.withoutConstraints()));
      return better(
          loss.prox(point, stepSize, regularizer.face(i -> jump[i] != 0)),
          loss.prox(point, stepSize, regularizer.face(i -> point[i] != 0)),
          y -> loss.tangent(y).value(),
          point,
          stepSize,
          regularizer);
    }
  };

  /**
   * Minimises model(y) + regularizer(y) + ‖y − point‖² / (2 stepSize) over the constraints. The
   * point is feasible.
   */
  public abstract double[] step(
      Minibatch loss, double[] point, double stepSize, Regularizer regularizer);

  /** The step on the maximum of two planes, through its dual: the share that the first one gets. */
  private static double[] onTwoPlanes(
      Minibatch.Tangent first, Minibatch.Tangent second, double stepSize, Regularizer regularizer) {
    double[] point = first.point();
    double[] onSecond = Vec.plus(point, -stepSize, second.gradient());
    double[] difference = Vec.minus(first.gradient(), second.gradient());
    DoubleFunction<double[]> at =
        share -> regularizer.prox(Vec.plus(onSecond, -stepSize * share, difference), stepSize);
    if (regularizer.isZero()) {
      double rate = stepSize * Vec.dot(difference, difference);
      return at.apply(
          rate == 0 ? 1 : Vec.clip((first.at(onSecond) - second.at(onSecond)) / rate, 0, 1));
    }
    Bracket shares =
        Bracket.narrow(
            share -> {
              double[] y = at.apply(share);
              return second.at(y) - first.at(y);
            },
            0,
            1);
    return better(
        at.apply(shares.below()),
        at.apply(shares.above()),
        y -> Math.max(first.at(y), second.at(y)),
        point,
        stepSize,
        regularizer);
  }

  /**
   * On a non-convex set the dual's root can be a jump between two supports, so both are compared.
   */
  static double[] better(
      double[] one,
      double[] other,
      ToDoubleFunction<double[]> model,
      double[] point,
      double stepSize,
      Regularizer regularizer) {
    ToDoubleFunction<double[]> cost =
        y ->
            model.applyAsDouble(y)
                + regularizer.value(y)
                + Vec.squaredDistance(y, point) / (2 * stepSize);
    return cost.applyAsDouble(one) <= cost.applyAsDouble(other) ? one : other;
  }
}
