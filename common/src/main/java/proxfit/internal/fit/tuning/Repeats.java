package proxfit.internal.fit.tuning;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.CurvatureConverter;
import proxfit.internal.rounds.pass.Problem;

/**
 * The terms that repeat others in spite of the estimated penalties, and so use up no degree of
 * freedom.
 *
 * @param coordinates those of them that are known by place, increasing
 */
record Repeats(double count, int[] coordinates) {
  static final Repeats NONE = new Repeats(0, new int[0]);

  /** A term that keeps less of its curvature differs from the others by rounding. */
  private static final double ALIASED = 1e-11;

  /**
   * Of a model with one output. A random effect never repeats anything, since its ridge tells it
   * apart.
   */
  static Repeats of(Products curvature, Problem problem, double weight, List<TermGroup> penalised) {
    Coordinates all = problem.coordinates();
    BitSet counted = new BitSet();
    IntStream.range(0, all.columns())
        .filter(j -> all.inverseScales()[j] != 0)
        .forEach(counted::set);
    penalised.forEach(
        group -> counted.set(group.start(), group.start() + group.width(), !group.isRandom()));
    int[] fixed = counted.stream().filter(j -> !problem.regularizer().region().fixes(j)).toArray();
    if (fixed.length >= Problem.LARGEST_MATRIX) {
      return new Repeats(byProbes(curvature, problem, weight), new int[0]);
    }
    int[] places = problem.regularizer().coordinatesOf(fixed);
    Cholesky factor =
        new Cholesky(
            CurvatureConverter.of(
                    curvature.picked(places, Vec.filled(places.length, 1)),
                    all.restrict(fixed),
                    weight,
                    problem.regularizer().restrict(fixed),
                    false)
                .matrix()
                .orElseThrow(),
            ALIASED);
    int[] found =
        IntStream.range(0, fixed.length).filter(factor::isDependent).map(c -> fixed[c]).toArray();
    return new Repeats(found.length, found);
  }

  /**
   * Solving for a product with the matrix gives a vector back, but for its part in the null space.
   */
  private static double byProbes(Products curvature, Problem problem, double weight) {
    Coordinates all = problem.coordinates();
    Regularizer penalty = problem.regularizer();
    double rank =
        new Inverse(
                CurvatureConverter.of(curvature, all, weight, penalty),
                curvature.entries(),
                new int[0])
            .trace(
                problem.size(),
                problem.seed(),
                probe -> {
                  double[] image = Strengths.times(curvature, all, weight, probe);
                  penalty.addQuadraticSlope(probe, image);
                  return image;
                });
    int live =
        Vec.indicesWhere(all.columns(), j -> all.inverseScales()[j] != 0 || penalty.ridgeAt(j) > 0)
            .length;
    return Math.max(0, live + (all.intercept() ? 1 : 0) - rank);
  }
}
