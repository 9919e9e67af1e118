package proxfit.internal.solver.newton;

import java.util.ArrayList;
import java.util.List;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.SparseCurvature;
import proxfit.internal.rounds.task.Route;

/**
 * A step's model where there is no full matrix: a sparse or a diagonal one, corrected by secants,
 * plus a convex regulariser.
 *
 * <p>In a box it works only on the columns that are non-zero or want to be.
 */
final class WideQuadratic {

  /** A diagonal is too rough a model to solve well; a sparse matrix spares passes if it is. */
  private static final GradientSteps.Effort ROUGH = new GradientSteps.Effort(60, 1e-3);

  private static final GradientSteps.Effort THOROUGH = new GradientSteps.Effort(3000, 1e-6);

  private WideQuadratic() {}

  static Quadratic.Minimum minimise(
      Curvature base, SecantPairs pairs, double[] point, double[] fullGradient, Regularizer full) {
    boolean box = full.isSeparable();

    int[] columns =
        full.columnsWhere(
            i ->
                !box
                    || point[i] != 0
                    || Regularizer.shrink(
                            1, -fullGradient[i], full.lassoAt(i), full.lowerAt(i), full.upperAt(i))
                        != 0);
    int[] coordinates = full.coordinatesOf(columns);
    Quadratic.Minimum found =
        minimise(
            matrix(base, pairs, columns, coordinates),
            base instanceof SparseCurvature,
            Vec.gather(point, coordinates),
            Vec.gather(fullGradient, coordinates),
            full.restrict(columns));
    double[] whole = Vec.scatter(found.point(), coordinates, new double[point.length]);
    return new Quadratic.Minimum(whole, found.solved(), found.by());
  }

  static Quadratic.Minimum minimise(
      SplitMatrix matrix,
      boolean sparse,
      double[] center,
      double[] gradient,
      Regularizer regularizer) {
    return Routes.wideStep(regularizer, sparse) == Route.FACE_SEARCH
        ? new FaceSearch(matrix, center, gradient, regularizer).minimise()
        : new Quadratic.Minimum(
            new GradientSteps(matrix::times, matrix.metric(), center, gradient, regularizer)
                .minimise(sparse ? THOROUGH : ROUGH),
            true,
            Route.GRADIENT_STEPS);
  }

  /** The model among these columns, which have these coordinates. */
  static SplitMatrix matrix(Curvature base, SecantPairs pairs, int[] columns, int[] coordinates) {
    List<SecantPairs.Pair> kept = new ArrayList<>();
    for (SecantPairs.Pair pair : pairs.latest().list()) {
      SecantPairs.Pair.of(
              Vec.gather(pair.step(), coordinates), Vec.gather(pair.change(), coordinates))
          .ifPresent(kept::add);
    }
    return SecantPairs.corrected(
        base instanceof SparseCurvature sampled
            ? sampled.among(columns)
            : scaled(Vec.gather(base.diagonal(), coordinates), kept),
        kept,
        SplitMatrix::times);
  }

  /** A diagonal's size is set by the latest secant. */
  private static SplitMatrix scaled(double[] diagonal, List<SecantPairs.Pair> pairs) {
    if (!pairs.isEmpty()) {
      SecantPairs.Pair last = pairs.get(pairs.size() - 1);
      double[] scaled = Vec.generate(diagonal.length, i -> last.change()[i] / diagonal[i]);
      Vec.scale(Vec.dot(last.change(), scaled) / last.product(), diagonal);
    }
    return new SplitMatrix(SplitMatrix.Lower.NONE, diagonal);
  }
}
