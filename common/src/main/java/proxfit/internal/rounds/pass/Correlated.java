package proxfit.internal.rounds.pass;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.SketchedMatrix;
import proxfit.internal.math.kernel.Vec;

/**
 * A diagonal model, with the correlations of one matrix that all outputs share.
 *
 * <p>Output k has the curvature t_k (G + D / t_k), where t_k is its mean curvature, G the shared
 * covariance and D the penalty's curvature: a Kronecker product, plus the penalty. It is then
 * rescaled to that output's exact variances, and centred at its own means. Outputs with about the
 * same t_k share one factorisation.
 */
final class Correlated implements Curvature {
  private static final long serialVersionUID = 1;

  /** Each factorisation serves mean curvatures within a factor of two of its own. */
  private static final double LEVEL_RATIO = 4;

  /** Outputs that are flatter still count as the flattest level, which the penalty then rules. */
  private static final int MOST_LEVELS = 5;

  /** Of a standardised column's variance, so that one that the sample has missed is solvable. */
  private static final double LEAST_VARIANCE = 1e-10;

  private final Centred exact;
  private final SketchedMatrix shared;
  private final int stride;
  private final int[] levels;

  /** D / t of each level. */
  private final double[][] extras;

  /** What takes G + D / t to the exact variances; the intercepts have none. */
  private final double[] scales;

  private transient @Nullable Map<Integer, UnaryOperator<double[]>> inverses;

  /** The penalty is the curvature of each column. */
  Correlated(Centred exact, SketchedMatrix shared, double[] penalty) {
    this.exact = exact;
    this.shared = shared;
    stride = penalty.length + 1;
    double[] means = Vec.generate(exact.outputs(), k -> exact.variances()[(k + 1) * stride - 1]);
    double largest = Vec.maxAbs(means);
    levels =
        Vec.indices(
            means.length,
            k ->
                (int)
                    Math.min(
                        MOST_LEVELS - 1, Math.log(largest / means[k]) / Math.log(LEVEL_RATIO)));
    extras =
        Vec.rows(
            MOST_LEVELS,
            level -> {
              double typical =
                  IntStream.range(0, means.length)
                      .filter(k -> levels[k] == level)
                      .mapToDouble(k -> means[k])
                      .average()
                      .orElse(largest);
              return Vec.generate(stride - 1, j -> penalty[j] / typical + LEAST_VARIANCE);
            });
    scales =
        Vec.generate(
            exact.variances().length,
            i -> {
              int j = i % stride;
              return j == stride - 1
                  ? 0
                  : Math.sqrt(
                      exact.variances()[i]
                          / (shared.diagonal()[j] + extras[levels[i / stride]][j]));
            });
  }

  private synchronized Map<Integer, UnaryOperator<double[]>> inverses() {
    if (inverses == null) {
      inverses =
          Arrays.stream(levels).distinct().boxed().toList().parallelStream()
              .collect(
                  Collectors.toMap(level -> level, level -> shared.inversePlus(extras[level])));
    }
    return inverses;
  }

  @Override
  public double[] solve(double[] vector) {
    Map<Integer, UnaryOperator<double[]>> known = inverses();
    return exact.solve(
        vector,
        centred -> {
          for (int k = 0; k < levels.length; k++) {
            int at = k * stride;
            double[] solved =
                requireNonNull(known.get(levels[k]))
                    .apply(Vec.generate(stride - 1, j -> centred[at + j] / scales[at + j]));
            for (int j = 0; j < solved.length; j++) {
              centred[at + j] = solved[j] / scales[at + j];
            }
            centred[at + stride - 1] /= exact.variances()[at + stride - 1];
          }
        });
  }

  @Override
  public double[] times(double[] vector) {
    double[] scaled = Vec.generate(vector.length, i -> scales[i] * vector[i]);
    double[] image = shared.times(scaled, stride);
    for (int k = 0; k < levels.length; k++) {
      double[] extra = extras[levels[k]];
      for (int j = 0, i = k * stride; j < extra.length; j++, i++) {
        image[i] = scales[i] * (image[i] + extra[j] * scaled[i]);
      }
    }
    return exact.addMeans(vector, image);
  }

  @Override
  public double[] diagonal() {
    return exact.diagonal();
  }

  @Override
  public boolean isOperator() {
    return true;
  }
}
