package proxfit.internal.fit.sweep;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Settings;

/**
 * A sweep: each contender at each step size and seed.
 *
 * @param objective the settings that all runs share, by name
 * @param accuracy the gap to the best known objective that counts as reached; NaN for a hundredth
 *     of the gap at the start
 * @param startDeviation of a random start's coordinates; NaN for the problem's own start
 * @param runsOn whether a run takes all its steps, even after it has reached the accuracy
 */
public record SweepPlan(
    Map<String, Serializable> objective,
    List<Contender> contenders,
    double[] stepSizes,
    long[] seeds,
    int steps,
    double accuracy,
    double startDeviation,
    boolean runsOn)
    implements Serializable {
  /**
   * A method in a geometry.
   *
   * @param decay of the step size, or the growth of rho; NaN for the method's default
   */
  public record Contender(String method, String geometry, double decay) implements Serializable {
    /** From "method" or "method/geometry". */
    public static Contender parse(String text, double decay) {
      String[] parts = text.strip().split("/", 2);
      return new Contender(parts[0], parts.length > 1 ? parts[1] : "euclidean", decay);
    }

    public String name() {
      return geometry.equals("euclidean") ? method : method + "/" + geometry;
    }

    /** For spd, the step size is 1 / rho. */
    public FitSettings settings(FitSettings shared, double stepSize) {
      boolean distance = method.equals("spd");
      FitSettings named = shared.with(Setting.METHOD, method).with(Setting.GEOMETRY, geometry);
      FitSettings settings =
          named.with(distance ? Setting.RHO : Setting.STEP, distance ? 1 / stepSize : stepSize);
      settings = method.equals("bundle") ? settings : settings.with(Setting.BUNDLE_LINES, 2);
      settings = method.equals("prox-point") ? settings : settings.with(Setting.CONVEXIFY, false);
      return Double.isNaN(decay)
          ? settings
          : settings.with(distance ? Setting.RHO_GROWTH : Setting.DECAY, decay);
    }
  }

  /** So many values from one to another, evenly spaced in the logarithm. */
  public static double[] grid(double from, double to, int count) {
    return Vec.generate(
        count,
        i ->
            new java.math.BigDecimal(from * Math.pow(to / from, i / Math.max(1.0, count - 1)))
                .round(new java.math.MathContext(12))
                .doubleValue());
  }

  /** The shared settings, without those that fail the test. */
  FitSettings shared(Predicate<Setting<?>> kept) {
    return Settings.restored(objective, kept);
  }

  public FitSettings settings(Contender contender, double stepSize, long seed) {
    FitSettings own = contender.settings(shared(setting -> true), stepSize);
    return own.with(Setting.SEED, seed).with(Setting.ITERATIONS, steps);
  }
}
