package proxfit.internal.fit.setup;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Smoothing;
import proxfit.internal.objective.set.TermGroup;

/**
 * What a fit estimates before its coefficients.
 *
 * @param dispersion of a row of weight 1; it is 1 where the loss fixes it
 * @param start a point near the solution; or none
 */
public record Tuning(
    Optional<Double> theta,
    Smoothing smoothing,
    List<Strength> strengths,
    double dispersion,
    double[] start,
    List<String> notes) {
  public static final Tuning NONE =
      new Tuning(Optional.empty(), Smoothing.NONE, List.of(), 1, new double[0], List.of());

  /**
   * The penalty of one spline or random effect.
   *
   * @param held the degrees of freedom that it takes away
   * @param repeats its terms that others explain in spite of the penalty, as a slope does a
   *     spline's line
   * @param variance of a random effect with this penalty
   */
  public record Strength(TermGroup group, double held, int repeats, double variance) {}

  /** Of the random effects, in their order. */
  public double[] variances() {
    return strengths.stream()
        .filter(own -> own.group.isRandom())
        .mapToDouble(Strength::variance)
        .toArray();
  }

  /** Those whose terms a point uses. */
  public Stream<Strength> inUse(double[] point) {
    return strengths.stream().filter(own -> Vec.maxAbs(Vec.gather(point, own.group.terms())) > 0);
  }

  /** The degrees of freedom that their penalties take. */
  public double held(double[] point) {
    return inUse(point).mapToDouble(Strength::held).sum();
  }
}
