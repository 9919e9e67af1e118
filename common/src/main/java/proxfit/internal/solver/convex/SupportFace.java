package proxfit.internal.solver.convex;

import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;

/**
 * The convex problem that remains of a sparse one when its support is fixed, on the columns that
 * the support uses.
 */
public final class SupportFace {
  private final int fullSize;
  private final int[] columns;
  private final int[] coordinates;
  private final Regularizer regularizer;

  public SupportFace(Regularizer full, BitSet support) {
    fullSize = full.size();
    IntStream used = support.stream().map(i -> i % full.stride());
    columns = used.filter(j -> j < full.columns()).distinct().sorted().toArray();
    int[] kept = full.coordinatesOf(columns);
    coordinates = kept;
    regularizer = full.restrict(columns).face(i -> support.get(kept[i]));
  }

  public int[] columns() {
    return columns;
  }

  public int[] coordinates() {
    return coordinates;
  }

  public Regularizer regularizer() {
    return regularizer;
  }

  /** In the face's own coordinates. */
  public Optional<double[]> feasiblePointNear(double[] fullPoint) {
    return regularizer
        .withoutPenalty()
        .tryProx(Vec.gather(fullPoint, coordinates), Vec.filled(coordinates.length, 1));
  }

  public double[] embed(double[] point) {
    return Vec.scatter(point, coordinates, new double[fullSize]);
  }
}
