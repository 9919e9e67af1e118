package proxfit.internal.fit.absorbed;

import java.util.BitSet;
import java.util.List;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.WorkingLoss;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;

/**
 * A few rows with the same least squares as what the effects leave of a table. Penalties,
 * constraints and the estimates of strengths so work on the slopes as in any other fit.
 */
final class StandIn {
  private StandIn() {}

  /**
   * Each row of the products' Cholesky factor comes with both signs, so that every column's mean is
   * zero.
   *
   * @param products of the columns, and then of the residual at the given slopes and intercept
   */
  static Problem of(
      FitTable table, double[][] products, BitSet explained, double[] slopes, double intercept) {
    int width = slopes.length;
    Cholesky factor = new Cholesky(products, Instruments.ALIASED);
    int count = 2 * (width + 1);
    double weight = table.summary.weight() / count;
    BlockBuilder builder = new BlockBuilder(width, count);
    for (int k = 0; k < count; k++) {
      double[] row = Vec.scale((k % 2 == 0 ? 1 : -1) / Math.sqrt(2 * weight), factor.column(k / 2));
      builder.add(
          new RowView().dense(row, 0, width),
          intercept + Vec.dot(slopes, row) + row[width],
          weight,
          0);
    }
    Problem whole = table.problem;
    Rows rows =
        new Rows(
            new MemoryPartitions(List.of(List.of(builder.build()))),
            RowFilter.NONE,
            new long[] {count},
            count,
            weight,
            width,
            false,
            whole.monitor().apart());
    Coordinates given = whole.coordinates();
    double[] inverses = Vec.generate(width, j -> explained.get(j) ? 0 : given.inverseScales()[j]);
    return new Problem(
        rows,
        new WorkingLoss(whole.loss()),
        new Coordinates(new double[width], given.scales(), inverses, given.intercept()),
        whole.regularizer(),
        whole.seed());
  }
}
