package proxfit.internal.fit.setup;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import proxfit.FitResult;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;

/** A user's estimates by term as a point to start from. */
final class Starts {
  private Starts() {}

  /**
   * The null point, if there is one, stands in for an intercept that is clearly off. A whole start
   * may leave no term out.
   */
  static double[] given(
      Map<Integer, Map<String, Double>> estimates,
      List<String> names,
      Coordinates coordinates,
      int outputs,
      Loss loss,
      Optional<double[]> nullPoint,
      boolean whole) {
    int size = names.size();
    double[] point = new double[outputs * (size + 1)];
    for (int k = 0; k < outputs; k++) {
      Map<String, Double> unused = new HashMap<>(estimates.getOrDefault(k, Map.of()));
      if (whole && !names.stream().allMatch(unused::containsKey)) {
        throw new InvalidSettingsException(
            "The start of this problem needs every term, but lacks '"
                + names.stream().filter(name -> !unused.containsKey(name)).findFirst().orElseThrow()
                + "'.");
      }
      double[] given =
          Vec.generate(
              size + 1,
              j ->
                  Objects.requireNonNullElse(
                      unused.remove(j < size ? names.get(j) : FitResult.INTERCEPT), 0.0));

      double[] own = coordinates.toPoint(given);
      // A column that has gone took its mean out of every score, which may leave the intercept far
      // off.
      if (nullPoint.isPresent() && unused.values().stream().anyMatch(estimate -> estimate != 0)) {
        double level = nullPoint.get()[k * (size + 1) + size];
        boolean isFar = Math.abs(own[size] - level) > (loss.labels() == Loss.Labels.REAL ? 0 : 1);
        own[size] = isFar ? level : own[size];
      }
      System.arraycopy(own, 0, point, k * (size + 1), size + 1);
    }
    return point;
  }
}
