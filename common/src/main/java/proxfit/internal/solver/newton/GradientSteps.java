package proxfit.internal.solver.newton;

import java.util.function.UnaryOperator;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

/**
 * Minimises a quadratic plus any convex regulariser by accelerated proximal gradient steps.
 *
 * @param matrix multiplies by the quadratic's matrix
 * @param diagonal scales the steps
 */
record GradientSteps(
    UnaryOperator<double[]> matrix,
    double[] diagonal,
    double[] center,
    double[] gradient,
    Regularizer regularizer) {
  /** It stops after so many iterations, or once a move's square is this share of the largest. */
  record Effort(int iterations, double share) {}

  double[] minimise(Effort effort) {

    double[] point = center;
    double[] slope = gradient;
    double[] lookahead = point;
    double[] lookaheadSlope = slope;
    double lipschitz = 1;
    double value = regularizer.value(center);
    double firstMove = 0;
    for (int iteration = 0, streak = 0; iteration < effort.iterations; iteration++) {
      double[] metric = Vec.scale(lipschitz, diagonal.clone());
      double[] from = lookahead;
      double[] fromSlope = lookaheadSlope;
      double[] next =
          regularizer.prox(
              Vec.generate(from.length, i -> from[i] - fromSlope[i] / metric[i]), metric);
      double[] move = Vec.minus(next, from);
      double[] image = matrix.apply(move);
      double moved = Vec.dot(move, Vec.generate(move.length, i -> diagonal[i] * move[i]));
      if (Vec.dot(move, image) > 1.001 * lipschitz * moved) {
        lipschitz = Math.max(1.5 * lipschitz, Vec.dot(move, image) / moved);
        continue;
      }
      double[] nextSlope = Vec.plus(fromSlope, 1, image);
      double nextValue =
          Vec.dot(Vec.minus(next, center), Vec.plus(gradient, 1, nextSlope)) / 2
              + regularizer.value(next);
      if (!(nextValue < value)) {
        if (streak == 0) {
          break;
        }
        streak = 0;
        lookahead = point;
        lookaheadSlope = slope;
        continue;
      }
      double momentum = streak / (streak + 3.0);
      streak++;
      lookahead = Vec.plus(next, momentum, Vec.minus(next, point));
      lookaheadSlope = Vec.plus(nextSlope, momentum, Vec.minus(nextSlope, slope));
      point = next;
      slope = nextSlope;
      value = nextValue;
      firstMove = Math.max(firstMove, lipschitz * lipschitz * moved);
      if (lipschitz * lipschitz * moved < effort.share * firstMove) {
        break;
      }
    }
    return point;
  }
}
