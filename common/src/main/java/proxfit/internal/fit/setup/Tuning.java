package proxfit.internal.fit.setup;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Smoothing;
import proxfit.internal.objective.set.TermGroup;

/**
 * What a fit estimates before its coefficients.
 *
 * @param covariance of the random effects, in their order
 * @param dispersion of a row of weight 1; it is 1 where the loss fixes it
 * @param start a point near the solution; or none
 */
public record Tuning(
    Optional<Double> theta,
    Smoothing smoothing,
    List<Held> strengths,
    double[][] covariance,
    double dispersion,
    double[] start,
    List<String> notes) {
  /** Before anything is estimated. */
  static Tuning from(double[] start) {
    return new Tuning(
        Optional.empty(), Smoothing.NONE, List.of(), new double[0][], 1, start, List.of());
  }

  /**
   * The penalty of one spline or random effect.
   *
   * @param held the degrees of freedom that it takes away
   * @param repeats its terms that others explain in spite of the penalty, as a slope does a
   *     spline's line
   */
  public record Held(TermGroup group, double held, int repeats) {}

  /** The random effects' variances, and then, if any is not zero, their covariances row by row. */
  public double[] variances() {
    Stream<DoubleStream> rows =
        IntStream.range(0, covariance.length).mapToObj(i -> Arrays.stream(covariance[i], 0, i));
    double[] between = rows.flatMapToDouble(row -> row).toArray();
    return DoubleStream.concat(
            IntStream.range(0, covariance.length).mapToDouble(i -> covariance[i][i]),
            Arrays.stream(between).limit(Vec.maxAbs(between) > 0 ? between.length : 0))
        .toArray();
  }

  /** Those whose terms a point uses. */
  public Stream<Held> inUse(double[] point) {
    return strengths.stream().filter(own -> Vec.maxAbs(Vec.gather(point, own.group.terms())) > 0);
  }

  /** The degrees of freedom that their penalties take. */
  public double held(double[] point) {
    return inUse(point).mapToDouble(Held::held).sum();
  }

  public Tuning with(Optional<Double> estimated) {
    return new Tuning(estimated, smoothing, strengths, covariance, dispersion, start, notes);
  }
}
