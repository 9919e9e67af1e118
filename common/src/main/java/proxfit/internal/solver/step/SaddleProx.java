package proxfit.internal.solver.step;

import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.predictor.QuadraticForm;

/**
 * The exact proximal step of one row whose score is a quadratic form: the global minimiser, though
 * the problem is not convex.
 *
 * <p>With m and n the point's parts in the eigenspaces of λ and −λ, the score is λ (‖m‖² − ‖n‖²),
 * and the step divides them by 1 + τ and 1 − τ, where τ / (2λ) is the step size times a slope of
 * the loss. At the absolute loss's kink that makes a quadratic equation in τ for phase retrieval,
 * and a quartic for a saddle. The minimiser is the one root at which both divisors are positive.
 */
final class SaddleProx {
  private SaddleProx() {}

  static double[] step(QuadraticForm form, Block row, Loss loss, double stepSize, double[] point) {
    double steepness = form.steepness(row.row(0, new RowView()));
    if (steepness == 0) {
      return point;
    }
    double[] from = point;
    double[][] parts = parts(form, row, steepness, from);
    if (Vec.maxAbs(parts[0]) == 0 || (form.isSaddle() && Vec.maxAbs(parts[1]) == 0)) {
      // A part that is zero can grow in any direction, and a nudge picks one.
      double nudge = 1e-13 * (Vec.maxAbs(point) + Math.sqrt(Math.abs(row.label(0)) / steepness));
      double[] noise = new SplittableRandom(0).doubles(point.length, -nudge, nudge).toArray();
      double[][] any = parts(form, row, steepness, noise);
      for (int side = 0; side < 2; side++) {
        from = Vec.maxAbs(parts[side]) == 0 ? Vec.plus(from, 1, any[side]) : from;
        parts[side] = Vec.maxAbs(parts[side]) == 0 ? any[side] : parts[side];
      }
    }
    double rising = steepness * Vec.dot(parts[0], parts[0]);
    double falling = steepness * Vec.dot(parts[1], parts[1]);
    // A saddle's offset is added to its score; any other is part of m.
    double offset = form.isSaddle() ? row.offset(0) : 0;
    double scale = 4 * steepness * (rising + falling + Math.abs(row.label(0))) + Double.MIN_NORMAL;
    double[] moved = new double[1];
    // The unknown θ covers the whole range of τ, and keeps its precision at the ends.
    DoubleUnaryOperator growth =
        theta -> Math.expm1(-Vec.clip(theta, -150, 150)) / (form.isSaddle() ? 2 : 1);
    DoubleUnaryOperator mismatch =
        theta -> {
          double first = growth.applyAsDouble(theta);
          double score =
              rising * Math.pow(1 + first, 2)
                  + offset
                  - (form.isSaddle() ? falling * Math.pow(1 + growth.applyAsDouble(-theta), 2) : 0);
          double pull =
              (form.isSaddle() ? Math.tanh(theta / 2) : Math.expm1(Math.min(theta, 150)))
                  / (2 * steepness);
          double pushed = score + scale * pull;
          loss.prox(row.label(0), new double[] {pushed}, scale * stepSize, moved);
          // Where the score dwarfs the pull, only the slope tells the sign.
          if (Math.abs(score) > 1e6 * scale * (Math.abs(pull) + stepSize)) {
            loss.evaluate(row.label(0), new double[] {score}, moved);
            return scale * (pull - stepSize * moved[0]);
          }
          return moved[0] - score;
        };
    double theta = Bracket.search(mismatch, 0, 0.5).map(Bracket::above).orElse(0.0);
    double[] result = Vec.plus(from, growth.applyAsDouble(theta), parts[0]);
    return form.isSaddle() ? Vec.plus(result, growth.applyAsDouble(-theta), parts[1]) : result;
  }

  /** m and n, from the gradient 2λ (m − n) and, for a saddle, the gradient 2λ (m + n) at m − n. */
  private static double[][] parts(QuadraticForm form, Block row, double steepness, double[] point) {
    double[] difference = Vec.scale(0.5 / steepness, form.at(point).jacobian(row, 0));
    if (!form.isSaddle()) {
      return new double[][] {difference, new double[point.length]};
    }
    double[] sum = Vec.scale(0.5 / steepness, form.at(difference).jacobian(row, 0));
    return new double[][] {
      Vec.scale(0.5, Vec.plus(sum, 1, difference)), Vec.scale(0.5, Vec.minus(sum, difference))
    };
  }
}
