package proxfit.internal.rounds.pass;

import java.io.Reader;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.LossTile;
import proxfit.internal.objective.predictor.Linear;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.task.Task;

/**
 * The losses and gradients of many fits of one score, each on its own folds, as two matrix
 * products.
 *
 * @param columns those in which some fit is not zero
 * @param coefficients each fit's in those columns and then its intercept, in the data's coordinates
 * @param width the table's columns if the gradients are to have them all; otherwise as many as are
 *     listed
 */
public record ManyFitsTask(
    Loss loss, int[] columns, double[] coefficients, List<Folding> foldings, int width)
    implements Task.Streaming<double[][]> {
  /** Their scores for some dozens of fits stay in the second-level cache. */
  private static final int TILE_ROWS = 160;

  /** A fit trains on the rows outside a range of folds, and is judged on the first of those. */
  public record Folding(int first, int last) implements Serializable {
    public static final Folding ALL_ROWS = new Folding(-1, -1);
  }

  /**
   * The answer has the summed losses of the training rows, those of the judged ones, and the
   * gradients one after the other.
   */
  @Override
  public Reader<double[][]> open(int partition) {
    return new Sums();
  }

  private final class Sums implements Reader<double[][]> {
    private final int fits = foldings.size();
    private final Predictor.Evaluator scoring = new Linear(fits).at(coefficients);
    private final Predictor.Evaluator summing =
        width == columns.length ? scoring : new Linear(fits).at(new double[fits * (width + 1)]);
    private final LossTile tile = new LossTile(TILE_ROWS * fits, 1, false, 0);
    private final double[] labels = new double[TILE_ROWS * fits];
    private final double[] trained = new double[fits];
    private final double[] judged = new double[fits];

    /** By fold: 1 for each fit that trains on it, and for each that is judged on it. */
    private final Map<Integer, double[][]> masks = new HashMap<>();

    @Override
    public void accept(Block block) {
      Block narrow =
          columns.length == block.columns() ? block : Blocks.selectColumns(block, columns);
      for (int from = 0; from < block.rows(); from += TILE_ROWS) {
        int to = Math.min(block.rows(), from + TILE_ROWS);
        scoring.scores(narrow, from, to, tile.scores);
        for (int i = from; i < to; i++) {
          Arrays.fill(labels, (i - from) * fits, (i - from + 1) * fits, block.label(i));
        }
        loss.evaluate(labels, 0, (to - from) * fits, tile);
        for (int i = from; i < to; i++) {
          weigh(
              (i - from) * fits,
              block.weight(i),
              masks.computeIfAbsent(block.fold(i), this::masksOf));
        }
        summing.addGradient(width == columns.length ? narrow : block, from, to, tile.slopes);
      }
    }

    private double[][] masksOf(int fold) {
      return new double[][] {
        Vec.generate(
            fits, k -> fold < foldings.get(k).first || fold > foldings.get(k).last ? 1 : 0),
        Vec.generate(fits, k -> fold == foldings.get(k).first ? 1 : 0)
      };
    }

    private void weigh(int at, double weight, double[][] own) {
      for (int k = 0; k < fits; k++) {
        trained[k] += weight * own[0][k] * tile.values[at + k];
        judged[k] += weight * own[1][k] * tile.values[at + k];
        tile.slopes[at + k] *= weight * own[0][k];
      }
    }

    @Override
    public double[][] finish() {
      return new double[][] {trained, judged, summing.takeGradient()};
    }
  }

  @Override
  public double[][] merge(double[][] first, double[][] second) {
    return Vec.addAll(second, first);
  }

  @Override
  public String purpose() {
    return "the gradients of " + foldings.size() + " fits at once";
  }

  @Override
  public long answerBytes() {
    return 8L * foldings.size() * (width + 3);
  }
}
