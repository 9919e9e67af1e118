package proxfit.internal.rounds.pass;

import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.RowTile;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Padded;
import proxfit.internal.math.kernel.Vec;

/** For each output, the sums of rows and of their squares about an origin, times its curvatures. */
final class ClassMoments {
  private final Origin origin;
  private final int outputs;
  private final boolean withSquares;
  private final CurvatureSums sums;
  private @Nullable Tiled tiled;

  /** Many outputs' sums of dense rows, as matrix products. */
  private record Tiled(RowTile rows, Padded first, Padded second) {}

  /** Without squares, the second moments are left undefined. */
  ClassMoments(Origin origin, int outputs, boolean withSquares) {
    this.origin = origin;
    this.outputs = outputs;
    this.withSquares = withSquares;
    sums = new CurvatureSums(outputs, origin.columns());
  }

  /** Its moments are whole only after {@link #finish}. */
  CurvatureSums sums() {
    return sums;
  }

  /** The rows' curvatures begin at this index, and go row by row. */
  void add(Block block, int from, int to, double[] curvatures, int at) {
    boolean inTiles = RowTile.pays(block, outputs);
    double[] own = new double[to - from];
    for (int k = 0; k < outputs; k++) {
      for (int i = 0; i < own.length; i++) {
        own[i] = curvatures[at + i * outputs + k];
      }
      sums.totals[k] += Vec.sum(own);
      if (!inTiles) {
        block.addMoments(from, to, own, origin, sums.firstMoments[k], sums.secondMoments[k]);
      }
    }
    if (inTiles) {
      addInTiles(block, from, to, curvatures, at);
    }
  }

  private void addInTiles(Block block, int from, int to, double[] curvatures, int at) {
    int columns = origin.columns();
    tiled =
        tiled != null
            ? tiled
            : new Tiled(
                new RowTile(columns),
                Padded.zero(outputs, columns),
                Padded.zero(withSquares ? outputs : 0, columns));
    for (int first = from; first < to; first += tiled.rows.capacity()) {
      int place = at + (first - from) * outputs;
      tiled.rows.load(block, first, to);
      tiled.rows.subtract(origin.center());
      tiled.rows.addTo(curvatures, place, tiled.first);
      if (withSquares) {
        tiled.rows.square();
        tiled.rows.addTo(curvatures, place, tiled.second);
      }
    }
  }

  CurvatureSums finish() {
    if (tiled != null) {
      addRows(tiled.first, sums.firstMoments);
      addRows(tiled.second, sums.secondMoments);
    }
    tiled = null;
    return sums;
  }

  private static void addRows(Padded matrix, double[][] rows) {
    for (int k = 0; k < matrix.rows(); k++) {
      Kernels.ACTIVE.axpy(1, matrix.values(), k * matrix.stride(), rows[k], 0, matrix.columns());
    }
  }
}
