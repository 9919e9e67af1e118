package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.LossTile;
import proxfit.internal.rounds.pass.ExpansionTask;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * Turns rows whose offsets are their scores into the least squares of a Newton step: a label is the
 * move that its row asks for, and its weight is multiplied by its curvature.
 *
 * @param slack as for {@link Loss#curvature}
 * @param damping multiplies every curvature
 * @param expected whether the curvature is that of a label equal to its prediction
 * @param least stands in for a curvature that has vanished
 */
public record WorkingRows(Loss loss, double slack, double damping, boolean expected, double least)
    implements RowFilter {
  @Override
  public UnaryOperator<Block> open(int partition) {
    return block -> {
      LossTile tile = evaluated(block);
      double[] moves = new double[block.rows()];
      double[] weights = new double[block.rows()];
      for (int i = 0; i < moves.length; i++) {
        double curvature = curvature(tile, i);
        moves[i] = -tile.slopes[i] / curvature;
        weights[i] = block.weight(i) * curvature;
      }
      return block.with(block.targets().reweighted(moves, weights));
    };
  }

  private LossTile evaluated(Block block) {
    LossTile tile = new LossTile(block.rows(), 1, true, slack);
    Arrays.setAll(tile.scores, block::offset);
    loss.evaluate(block.targets().labels(), 0, block.rows(), tile);
    return tile;
  }

  private double curvature(LossTile tile, int row) {
    return damping
        * Math.max(
            least,
            expected
                ? ExpansionTask.expectedCurvature(loss, tile.scores[row])
                : tile.curvatures[row]);
  }

  /**
   * The weighted sums of such rows' losses, of their squared slopes over their curvatures, and of
   * their second derivatives.
   */
  public record Totals(double losses, double pearson, double curved) implements Serializable {}

  public Totals totals(Rows scored) {
    scored.monitor().countRows(scored.count());
    return scored.round(new Sum(this));
  }

  private record Sum(WorkingRows working) implements Task.Streaming<Totals> {
    @Override
    public Reader<Totals> open(int partition) {
      double[] sums = new double[3];
      return Task.reader(
          block -> {
            LossTile tile = working.evaluated(block);
            sums[0] += Vec.sum(block.rows(), i -> block.weight(i) * tile.values[i]);
            sums[1] +=
                Vec.sum(
                    block.rows(),
                    i ->
                        block.weight(i)
                            * tile.slopes[i]
                            * tile.slopes[i]
                            / working.curvature(tile, i));
            sums[2] += Vec.sum(block.rows(), i -> block.weight(i) * tile.curvatures[i]);
          },
          () -> new Totals(sums[0], sums[1], sums[2]));
    }

    @Override
    public Totals merge(Totals one, Totals other) {
      return new Totals(
          one.losses + other.losses, one.pearson + other.pearson, one.curved + other.curved);
    }

    @Override
    public String purpose() {
      return "the objective";
    }

    @Override
    public long answerBytes() {
      return 0;
    }
  }
}
