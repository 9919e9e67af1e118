package proxfit.internal.solver.kink;

import java.util.Arrays;
import java.util.SplittableRandom;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Pieces;

/** Ranks rows by how much the driver could do for them. */
final class Ranking implements RowSteps.Observer {
  /** A row on its kink is drawn as readily as one that is so many units from it. */
  private static final double ON_THE_KINK = 0.02;

  /** A step may leave a multiplier this far from a piece's slope. */
  private static final double ROUNDING = 1e-12;

  private final Pieces pieces;
  private final int outputs;
  private final double[] heights;
  private final double[] labels;
  private final int[] tops;
  private final double[] distances;

  Ranking(Pieces pieces, int outputs, int rows) {
    this.pieces = pieces;
    this.outputs = outputs;
    heights = new double[pieces.count(outputs)];
    labels = new double[rows];
    tops = new int[rows];
    distances = new double[rows];
  }

  @Override
  public void see(int row, double label, double[] scores) {
    pieces.values(label, scores, heights);
    labels[row] = label;
    tops[row] = KinkRows.top(heights);
    distances[row] = KinkRows.lead(heights, tops[row]);
  }

  /**
   * Positive for a row whose multiplier is not its top piece's slope: those are drawn by how far
   * they are from a kink. The others follow by their nearness to one.
   */
  double[] urgency(RowSteps.Duals duals, double unit, SplittableRandom random) {
    double[] slopes = new double[outputs];
    return Vec.generate(
        labels.length,
        i -> {
          Arrays.fill(heights, 0);
          heights[tops[i]] = 1;
          pieces.slopes(labels[i], heights, slopes);
          boolean settled = true;
          for (int k = 0; k < outputs; k++) {
            settled &= Math.abs(slopes[k] - duals.multipliers()[i * outputs + k]) < ROUNDING;
          }
          return settled
              ? -distances[i]
              : (distances[i] + ON_THE_KINK * unit) / random.nextExponential();
        });
  }
}
