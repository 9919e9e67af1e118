package proxfit.internal.solver.kink;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Pieces;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Task;

/**
 * Splits a table at a point. Rows near a kink are kept whole. Each other row is replaced by its top
 * piece, so together they are one affine function, which never exceeds their loss.
 *
 * @param coefficients in the data's coordinates
 * @param band only the rows that its last point adds are sent
 * @param rowLimit more near rows than this are not sent
 * @param partitionLimit the same for one partition, so that ties cannot flood the driver from many
 */
record KinkRows(
    Pieces pieces,
    int outputs,
    double[] coefficients,
    Band band,
    long rowLimit,
    long partitionLimit)
    implements Task.Streaming<KinkRows.Split> {
  /** A partition may send this many times its share and a few rows more, which bounds a round. */
  private static final long CROWDING = 4;

  private static final long SPARE_ROWS = 20;

  /** One pass. The point is in working coordinates. */
  static Split split(Problem problem, double[] point, Band band, long rowLimit) {
    if (band.isAll() && problem.rows().count() <= rowLimit) {
      return all(problem);
    }
    long share =
        band.isAll()
            ? rowLimit
            : Math.min(
                rowLimit, CROWDING * rowLimit / problem.rows().partitions().count() + SPARE_ROWS);
    Pieces pieces = problem.loss().pieces().orElseThrow();
    double[] coefficients = problem.coordinates().toData(point);
    KinkRows task = new KinkRows(pieces, problem.outputs(), coefficients, band, rowLimit, share);
    Split split = problem.rows().round(task);
    problem.monitor().countRows(problem.rows().count());
    return split;
  }

  /** All rows count as near, so none needs its scores. */
  static Split all(Problem problem) {
    Split all = new Split(problem.size());
    Blocks.repack(problem.rows().fetch().blocks()).forEachRemaining(all.near::add);
    all.nearRows = all.near.stream().mapToLong(Block::rows).sum();
    problem.monitor().countRows(all.nearRows);
    return all;
  }

  /** The near rows, and the weighted sums of the others' losses and gradients. */
  static final class Split implements Serializable {
    final ArrayList<Block> near = new ArrayList<>();
    final double[] farGradient;
    long nearRows;
    double farLoss;

    Split(int size) {
      farGradient = new double[size];
    }
  }

  @Override
  public Reader<Split> open(int partition) {
    Split split = new Split(coefficients.length);
    BlockBuilder builder = new BlockBuilder(coefficients.length / outputs - 1, 256);
    return Task.reader(
        block -> divide(block, split, builder),
        () -> {
          if (builder.rows() > 0 && split.nearRows <= rowLimit) {
            split.near.add(builder.build());
          }
          return split;
        });
  }

  static int top(double[] heights) {
    int top = 0;
    for (int j = 1; j < heights.length; j++) {
      top = heights[j] > heights[top] ? j : top;
    }
    return top;
  }

  /** Of the top piece over the next. */
  static double lead(double[] heights, int top) {
    double second = Double.NEGATIVE_INFINITY;
    for (int j = 0; j < heights.length; j++) {
      second = j == top ? second : Math.max(second, heights[j]);
    }
    return heights[top] - second;
  }

  private void divide(Block block, Split split, BlockBuilder builder) {
    int stride = coefficients.length / outputs;
    RowView row = new RowView();
    double[] scores = new double[outputs];
    double[] values = new double[pieces.count(outputs)];
    for (int i = 0; i < block.rows() && split.nearRows <= rowLimit; i++) {
      block.row(i, row).scores(coefficients, block.offset(i), scores);
      pieces.values(block.label(i), scores, values);
      int top = top(values);
      double topValue = values[top];
      int stage =
          lead(values, top) < band.reachOf(row) ? 0 : crossing(block, i, row, top, scores, values);
      if (stage < band.later().size()) {
        continue;
      }
      if (stage == band.later().size()) {
        if (++split.nearRows > partitionLimit) {
          split.nearRows = rowLimit + 1;
          return;
        }
        builder.add(block, i);
        continue;
      }
      split.farLoss += block.weight(i) * topValue;
      Arrays.fill(values, 0);
      values[top] = 1;
      pieces.slopes(block.label(i), values, scores);
      for (int k = 0; k < outputs; k++) {
        if (scores[k] != 0) {
          row.addTo(block.weight(i) * scores[k], split.farGradient, k * stride);
          split.farGradient[(k + 1) * stride - 1] += block.weight(i) * scores[k];
        }
      }
    }
  }

  /**
   * The first of the later points, from 1, at which another piece is on top; one more than there
   * are if none.
   */
  private int crossing(Block block, int i, RowView row, int top, double[] scores, double[] values) {
    for (int stage = 1; stage <= band.later().size(); stage++) {
      row.scores(band.later().get(stage - 1), block.offset(i), scores);
      pieces.values(block.label(i), scores, values);
      for (double value : values) {
        if (value > values[top]) {
          return stage;
        }
      }
    }
    return band.later().size() + 1;
  }

  @Override
  public Split merge(Split first, Split second) {
    first.nearRows += second.nearRows;
    first.farLoss += second.farLoss;
    Vec.axpy(1, second.farGradient, first.farGradient);
    first.near.addAll(second.near);
    if (first.nearRows > rowLimit) {
      first.near.clear();
    }
    return first;
  }

  @Override
  public String purpose() {
    return "rows near a kink";
  }

  @Override
  public long answerBytes() {
    return ROWS;
  }
}
