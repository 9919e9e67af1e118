package proxfit.internal.math.kernel;

import java.util.ArrayList;
import java.util.List;

/**
 * The state of conjugate gradients from zero, whose caller forms the products. The preconditioner
 * may change between steps (Notay, 2000), and the matrix may be singular if the system has a
 * solution.
 */
public final class ConjugateGradients {
  public final double[] solution;
  public final double[] residual;
  private double[] direction = {};
  private double[] product = {};
  private double curvature;

  /** What the steps so far have gained, after each. */
  private final List<Double> gains = new ArrayList<>();

  public ConjugateGradients(double[] target) {
    solution = new double[target.length];
    residual = target.clone();
  }

  /** The next direction, from the preconditioned residual. */
  public double[] turn(double[] preconditioned) {
    direction =
        curvature > 0
            ? Vec.plus(preconditioned, -Vec.dot(preconditioned, product) / curvature, direction)
            : preconditioned;
    return direction;
  }

  /** Takes the matrix's product with that direction. */
  public void step(double[] ofDirection) {
    product = ofDirection;
    curvature = Vec.dot(direction, product);
    double slope = Vec.dot(residual, direction);
    double length = curvature > 0 ? slope / curvature : 0;
    Vec.axpy(length, direction, solution);
    Vec.axpy(-length, product, residual);
    gains.add(length * slope);
  }

  /** How far the error's squared length in the matrix's metric has fallen. */
  public double gained() {
    return gainSince(0);
  }

  /**
   * About what is left of that: the gain of the last eighth of the steps (Hestenes and Stiefel,
   * 1952). A slow run so looks further back.
   */
  public double remaining() {
    return gains.isEmpty()
        ? Double.POSITIVE_INFINITY
        : gainSince(gains.size() - 1 - gains.size() / 8);
  }

  private double gainSince(int step) {
    return gains.subList(step, gains.size()).stream().mapToDouble(Double::doubleValue).sum();
  }
}
