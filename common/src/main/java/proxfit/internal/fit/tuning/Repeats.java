package proxfit.internal.fit.tuning;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import proxfit.internal.fit.collinearity.Collinearity;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.CurvatureConverter;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Posterior;
import proxfit.internal.rounds.pass.Problem;

/**
 * The terms that repeat others in spite of the estimated penalties, and so use up no degree of
 * freedom.
 *
 * @param coordinates those of them that are known by place, increasing
 */
record Repeats(double count, int[] coordinates) {
  static final Repeats NONE = new Repeats(0, new int[0]);

  /**
   * Of a model with one output. A random effect never repeats anything, since its ridge tells it
   * apart.
   */
  static Repeats of(Expansion model, Problem problem, List<TermGroup> penalised) {
    Coordinates all = problem.coordinates();
    BitSet counted = new BitSet();
    IntStream.range(0, all.columns())
        .filter(j -> all.inverseScales()[j] != 0)
        .forEach(counted::set);
    penalised.forEach(
        group -> counted.set(group.start(), group.start() + group.width(), !group.isRandom()));
    int[] fixed = counted.stream().filter(j -> !problem.regularizer().region().fixes(j)).toArray();
    if (fixed.length >= problem.limits().matrixSide()) {
      return new Repeats(byProbes(model, problem), new int[0]);
    }
    int[] places = problem.regularizer().coordinatesOf(fixed);
    // A narrower problem would sum its rows in another frame.
    Coordinates frame = Expansion.frame(problem).restrict(fixed);
    Cholesky factor =
        new Cholesky(
            CurvatureConverter.full(
                model.picked(places), frame, problem.regularizer().restrict(fixed), false),
            Collinearity.ALIASED_IN_SUMS);
    int[] found =
        IntStream.range(0, fixed.length).filter(factor::isDependent).map(c -> fixed[c]).toArray();
    return new Repeats(found.length, found);
  }

  /**
   * Solving for a product with the matrix gives a vector back, but for its part in the null space.
   */
  private static double byProbes(Expansion model, Problem problem) {
    Coordinates all = problem.coordinates();
    Regularizer penalty = problem.regularizer();
    Posterior posterior =
        new Posterior(problem, model, Vec.indices(problem.size()), true, Cholesky::new);
    double rank =
        posterior.trace(
            probe -> {
              double[] image = posterior.times(model.curvature(), probe);
              penalty.addQuadraticSlope(probe, image);
              return image;
            });
    int live =
        Vec.indicesWhere(all.columns(), j -> all.inverseScales()[j] != 0 || penalty.ridgeAt(j) > 0)
            .length;
    return Math.max(0, live + (all.intercept() ? 1 : 0) - rank);
  }
}
