package proxfit.internal.solver.step;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Coupling;
import proxfit.internal.objective.set.Regularizer;

/**
 * The divergence of ‖x‖_p² / 2 on each output's coefficients, for 1 < p ≤ 2. Intercepts take
 * Euclidean steps. The set may have bounds and one coupling.
 */
public record PNorm(double power) implements Geometry {
  private static double norm(double[] x, double power) {
    double largest = Vec.maxAbs(x);
    return largest == 0
        ? 0
        : largest
            * Math.pow(
                Arrays.stream(x).map(value -> Math.pow(Math.abs(value) / largest, power)).sum(),
                1 / power);
  }

  /** The gradient of ‖x‖² / 2 in this norm. The conjugate norm's undoes it. */
  private static double[] mirror(double[] x, double power) {
    double norm = norm(x, power);
    IntToDoubleFunction mirrored =
        j -> x[j] == 0 ? 0 : Math.copySign(norm * Math.pow(Math.abs(x[j]) / norm, power - 1), x[j]);
    return Vec.generate(x.length, mirrored);
  }

  @Override
  public double[] descend(
      double[] point, double[] gradient, double stepSize, Regularizer regularizer) {
    double[] result = Vec.plus(point, -stepSize, gradient);
    int columns = regularizer.columns();
    for (int at = 0; at < point.length; at += columns + 1) {
      double[] mirrored = mirror(Arrays.copyOfRange(point, at, at + columns), power);
      double[] pull = Vec.plus(mirrored, -stepSize, Arrays.copyOfRange(gradient, at, at + columns));
      Output output = new Output(power, pull, stepSize, regularizer, at);
      System.arraycopy(output.solve(), 0, result, at, columns);
    }
    return result;
  }

  /** The step of the output that starts at this coordinate. */
  private record Output(
      double power, double[] pull, double stepSize, Regularizer regularizer, int at) {
    private static final Coupling NONE = new Coupling(0, 0, null, 0, false);

    double[] solve() {
      double[] scales = regularizer.scales();
      List<Coupling> couplings = regularizer.regions().get(at / regularizer.stride()).couplings();
      Coupling coupling = couplings.stream().findFirst().orElse(NONE);
      DoubleUnaryOperator room =
          multiplier -> {
            double[] y = priced(coupling, multiplier);
            return -coupling.excess(Vec.generate(y.length, j -> y[j] / scales[j]));
          };
      double slack = coupling.equals(NONE) ? 0 : room.applyAsDouble(0);
      boolean holds = coupling.equality() ? slack == 0 : slack >= 0;
      return priced(
          coupling,
          holds
              ? 0
              : Bracket.search(room, 0, 1e-3 * (Vec.maxAbs(pull) + 1e-9))
                  .map(Bracket::above)
                  .orElse(Double.NaN));
    }

    private double[] priced(Coupling coupling, double multiplier) {
      double[] scales = regularizer.scales();
      IntToDoubleFunction shrink =
          j ->
              Regularizer.shrink(
                  1,
                  pull[j] - multiplier * coupling.linear(j) / scales[j],
                  stepSize * regularizer.lassoAt(j) + multiplier * coupling.absolute(j) / scales[j],
                  Double.NEGATIVE_INFINITY,
                  Double.POSITIVE_INFINITY);
      double[] shrunk = Vec.generate(pull.length, shrink);
      IntToDoubleFunction ridgeAt =
          j ->
              stepSize * regularizer.ridgeAt(j)
                  + multiplier * coupling.quadratic(j) / (scales[j] * scales[j]);
      double[] ridges = Vec.generate(pull.length, ridgeAt);
      // Without a ridge, and with no bounds but zero, the solution scales with the pull.
      if (Vec.maxAbs(ridges) == 0
          && IntStream.range(at, at + pull.length)
              .allMatch(i -> isCone(regularizer.lowerAt(i)) && isCone(regularizer.upperAt(i)))) {
        return mirror(Vec.generate(pull.length, j -> clip(shrunk[j], j)), power / (power - 1));
      }
      // Given the solution's norm, the coordinates are apart.
      DoubleFunction<double[]> given =
          logNorm ->
              Vec.generate(
                  pull.length,
                  j ->
                      clip(
                          Math.copySign(
                              magnitude(Math.abs(shrunk[j]), Math.exp(logNorm), ridges[j]),
                              shrunk[j]),
                          j));
      double guess = Math.log(Vec.maxAbs(shrunk) + 1e-100);
      DoubleUnaryOperator excess =
          logNorm ->
              logNorm < -600
                  ? -1
                  : 1 - Math.min(2, norm(given.apply(logNorm), power) / Math.exp(logNorm));
      return given.apply(Bracket.search(excess, guess, 1).map(Bracket::above).orElse(guess));
    }

    private static boolean isCone(double bound) {
      return bound == 0 || Double.isInfinite(bound);
    }

    private double clip(double value, int column) {
      return Vec.clip(value, regularizer.lowerAt(at + column), regularizer.upperAt(at + column));
    }

    /** Solves norm (y / norm)^(p − 1) + ridge y = size. */
    private double magnitude(double size, double norm, double ridge) {
      double free = Math.min(1e100, norm * Math.pow(size / norm, 1 / (power - 1)));
      return ridge == 0 || size == 0
          ? free
          : Bracket.narrow(
                  y -> norm * Math.pow(y / norm, power - 1) + ridge * y - size,
                  0,
                  Math.min(free, size / ridge))
              .above();
    }
  }
}
