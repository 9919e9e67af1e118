package proxfit.internal.solver.step;

import java.util.Arrays;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Regularizer;

/**
 * The Kullback–Leibler divergence on each output's simplex, in unscaled coordinates. Intercepts
 * take Euclidean steps.
 */
public record Entropy() implements Geometry {
  /** A share that underflowed to zero could never grow again. */
  private static final double SMALLEST = 1e-300;

  @Override
  public double[] descend(
      double[] point, double[] gradient, double stepSize, Regularizer regularizer) {
    double[] result = Vec.plus(point, -stepSize, gradient);
    for (int at = 0; at < point.length; at += regularizer.stride()) {
      int first = at;
      IntToDoubleFunction logAt =
          j ->
              Math.log(Math.max(point[first + j], SMALLEST))
                  - stepSize * (gradient[first + j] + regularizer.lassoAt(j));
      double[] logs = Vec.generate(regularizer.columns(), logAt);
      double[] shares =
          regularizer.ridge() == 0 ? logs : withRidge(logs, j -> stepSize * regularizer.ridgeAt(j));
      Losses.softmax(shares);
      System.arraycopy(shares, 0, result, at, shares.length);
    }
    return result;
  }

  /** The logarithms u of shares that add up to 1 and solve u + ridge e^u = log − level. */
  private static double[] withRidge(double[] logs, IntToDoubleFunction ridge) {
    DoubleFunction<double[]> at =
        level ->
            Vec.generate(
                logs.length, j -> Bracket.logRoot(logs[j] - level, ridge.applyAsDouble(j)));
    DoubleUnaryOperator excess = level -> 1 - Arrays.stream(at.apply(level)).map(Math::exp).sum();
    double largest = Arrays.stream(logs).max().orElseThrow();
    return at.apply(Bracket.search(excess, largest, 1).map(Bracket::above).orElse(Double.NaN));
  }
}
