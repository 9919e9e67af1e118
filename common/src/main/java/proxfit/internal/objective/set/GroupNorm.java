package proxfit.internal.objective.set;

import java.util.function.DoubleFunction;
import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Vec;

/**
 * The term ‖weights ∘ w‖ of some increasing columns, which hold whole shapes. It acts as a ridge of
 * the strength 1 / (that norm).
 */
record GroupNorm(int[] columns, double[] weights) {
  /** A ridge of this many times the curvature stands for an infinite one. */
  private static final double ENDLESS = 1e13;

  /** Replaces its part of the minimiser that ignores it. */
  void shrink(Separable function, Region region, double[] w) {
    double free = norm(Vec.gather(w, columns));
    if (!(free > 0)) {
      return;
    }
    Separable own = function.restrict(columns);
    Region set = region.uncoupled(columns);
    DoubleFunction<double[]> at =
        norm ->
            set.minimiseLocally(
                new Separable(
                    Vec.generate(
                        columns.length, c -> own.curvature()[c] + weights[c] * weights[c] / norm),
                    own.pull(),
                    own.lasso()));
    IntToDoubleFunction stiffness =
        c -> weights[c] == 0 ? 0 : own.curvature()[c] / weights[c] / weights[c];
    double least = Math.min(free, 1 / ENDLESS / Vec.maxAbs(columns.length, stiffness));
    // The ratio of the norm tried to the norm found rises, nearly in a line.
    double norm = Bracket.narrow(tried -> tried / norm(at.apply(tried)) - 1, least, free).above();
    double[] found = at.apply(norm);
    for (int c = 0; c < columns.length; c++) {
      w[columns[c]] = norm == least && weights[c] > 0 && set.allowsZero(c) ? 0 : found[c];
    }
  }

  private double norm(double[] own) {
    double[] sizes = Vec.generate(own.length, c -> weights[c] * own[c]);
    return Math.sqrt(Vec.dot(sizes, sizes));
  }
}
