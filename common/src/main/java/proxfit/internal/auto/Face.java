package proxfit.internal.auto;

import java.util.BitSet;
import java.util.Optional;
import proxfit.internal.kernel.Vec;
import proxfit.internal.set.Regularizer;

/**
 * The convex problem that remains of a sparse one when its support is fixed, on the columns that
 * the support uses.
 */
final class Face {
  private final int fullSize;
  private final int[] columns;
  private final int[] coordinates;
  private final Regularizer regularizer;

  Face(Regularizer full, BitSet support) {
    fullSize = full.size();
    columns =
        support.stream()
            .map(i -> i % full.stride())
            .filter(j -> j < full.columns())
            .distinct()
            .sorted()
            .toArray();
    int[] kept = full.coordinatesOf(columns);
    coordinates = kept;
    regularizer = full.restrict(columns).face(i -> support.get(kept[i]));
  }

  int[] columns() {
    return columns;
  }

  int[] coordinates() {
    return coordinates;
  }

  Regularizer regularizer() {
    return regularizer;
  }

  /** In the face's own coordinates. */
  Optional<double[]> feasiblePointNear(double[] fullPoint) {
    return regularizer
        .withoutPenalty()
        .tryProx(Vec.gather(fullPoint, coordinates), Vec.filled(coordinates.length, 1));
  }

  double[] embed(double[] point) {
    return Vec.scatter(point, coordinates, new double[fullSize]);
  }
}
