package proxfit.internal.rounds.pass;

import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.block.Sketch;
import proxfit.internal.math.block.SketchPlan;
import proxfit.internal.math.block.SketchedMatrix;
import proxfit.internal.math.kernel.Vec;

/**
 * One matrix of the drawn rows for all outputs, in which a row counts with the sum of its
 * curvatures. Each output's own sum of those rows lets the driver centre them output by output.
 */
final class SharedProducts {
  private final Origin origin;
  private final int outputs;
  private final Sketch sketch;
  private final ClassMoments means;
  private final RowView view = new RowView();
  private final double[] centred;

  SharedProducts(CurvatureRequest request, SketchPlan plan, int outputs) {
    origin = request.origin();
    this.outputs = outputs;
    sketch = new Sketch(plan, plan.loadings(request.precision()));
    means = new ClassMoments(origin, outputs, false);
    centred = new double[origin.columns()];
  }

  /** The curvatures are those of the picked rows, row by row, over their probabilities. */
  void add(Block block, int[] picked, double[] curvatures) {
    Block rows = block.view(picked);
    means.add(rows, 0, picked.length, curvatures, 0);
    for (int i = 0; i < picked.length; i++) {
      rows.row(i, view);
      if (!origin.sparse()) {
        view.copyTo(centred, 0, centred.length);
        Vec.axpy(-1, origin.center(), centred);
        view.dense(centred, 0, centred.length);
      }
      sketch.add(Vec.sum(Arrays.copyOfRange(curvatures, i * outputs, (i + 1) * outputs)), view);
    }
  }

  void finish(CurvatureSums sums) {
    CurvatureSums own = means.finish();
    int width = centred.length + 1;
    sums.blocks[0] = sketch.packed();
    sums.between = new double[outputs * width];
    for (int k = 0; k < outputs; k++) {
      System.arraycopy(own.firstMoments[k], 0, sums.between, k * width, width - 1);
      sums.between[(k + 1) * width - 1] = own.totals[k];
    }
  }

  /** From all partitions' sums: the mean of the outputs' covariances, in working coordinates. */
  static SketchedMatrix matrix(
      CurvatureRequest request, SketchPlan plan, CurvatureSums sums, Coordinates coordinates) {
    int columns = plan.columns();
    double[] loadings = plan.loadings(request.precision());
    Sketch ofMeans = new Sketch(plan, loadings);
    double total = 0;
    for (int at = 0; at < sums.between.length; at += columns + 1) {
      double weight = sums.between[at + columns];
      total += weight;
      if (coordinates.intercept() && weight > Double.MIN_NORMAL) {
        ofMeans.add(1 / weight, new RowView().dense(sums.between, at, columns));
      }
    }
    double[] scales =
        Vec.scale(
            total > Double.MIN_NORMAL ? 1 / Math.sqrt(total) : 0,
            coordinates.inverseScales().clone());
    return new SketchedMatrix(plan, Vec.minus(sums.blocks[0], ofMeans.packed()), loadings, scales);
  }
}
