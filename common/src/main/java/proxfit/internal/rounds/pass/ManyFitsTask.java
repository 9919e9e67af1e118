package proxfit.internal.rounds.pass;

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
 * The losses and gradients of many fits of one score, each with its own weights of the rows, as two
 * matrix products.
 *
 * @param columns those in which some fit is not zero
 * @param coefficients each fit's in those columns and then its intercept, in the data's coordinates
 * @param width the table's columns if the gradients are to have them all; otherwise as many as are
 *     listed
 */
public record ManyFitsTask(
    Loss loss, int[] columns, double[] coefficients, Weighing weighing, int width)
    implements Task.Streaming<double[][]> {
  /** So many scores stay in the second-level cache, with what the loss makes of them. */
  private static final int TILE_SCORES = 7680;

  private static final int MOST_TILE_ROWS = 160;

  /** How much a row counts in each fit. */
  public interface Weighing extends Serializable {
    int fits();

    /** For one partition. */
    Factors open();

    /** Whether its factors have a second part. */
    default boolean judges() {
      return false;
    }

    /** Of the fits in this range alone. */
    Weighing some(int from, int to);
  }

  /**
   * Gives a row's factors for the training of each fit and, if any is judged on it, then for that.
   * They hold until the next call.
   */
  public interface Factors {
    double[][] of(Block block, int row);
  }

  /** Each fit has its own folds. */
  public record ByFold(List<Folding> foldings) implements Weighing {
    @Override
    public int fits() {
      return foldings.size();
    }

    @Override
    public Factors open() {
      Map<Integer, double[][]> masks = new HashMap<>();
      return (block, row) -> masks.computeIfAbsent(block.fold(row), this::masksOf);
    }

    @Override
    public boolean judges() {
      return true;
    }

    @Override
    public Weighing some(int from, int to) {
      return new ByFold(List.copyOf(foldings.subList(from, to)));
    }

    private double[][] masksOf(int fold) {
      return new double[][] {
        Vec.generate(
            fits(), k -> fold < foldings.get(k).first || fold > foldings.get(k).last ? 1 : 0),
        Vec.generate(fits(), k -> fold == foldings.get(k).first ? 1 : 0)
      };
    }
  }

  /** A fit trains on the rows outside a range of folds, and is judged on the first of those. */
  public record Folding(int first, int last) implements Serializable {
    public static final Folding ALL_ROWS = new Folding(-1, -1);
  }

  /**
   * The answer has the summed losses of the training rows, those of the judged ones, the gradients
   * one after the other, and the training rows' weights.
   */
  @Override
  public Reader<double[][]> open(int partition) {
    return new Sums();
  }

  private final class Sums implements Reader<double[][]> {
    private final int fits = weighing.fits();
    private final int tileRows = (int) Vec.clip((double) TILE_SCORES / fits, 4, MOST_TILE_ROWS);
    private final Predictor.Evaluator scoring = new Linear(fits).at(coefficients);
    private final Predictor.Evaluator summing =
        width == columns.length ? scoring : new Linear(fits).at(new double[fits * (width + 1)]);
    private final LossTile tile = new LossTile(tileRows * fits, 1, false, 0);
    private final double[] labels = new double[tileRows * fits];
    private final double[] trained = new double[fits];
    private final double[] judged = new double[fits];

    private final double[] weights = new double[fits];
    private final Factors factors = weighing.open();

    @Override
    public void accept(Block block) {
      Block narrow =
          columns.length == block.columns() ? block : Blocks.selectColumns(block, columns);
      for (int from = 0; from < block.rows(); from += tileRows) {
        int to = Math.min(block.rows(), from + tileRows);
        scoring.scores(narrow, from, to, tile.scores);
        for (int i = from; i < to; i++) {
          Arrays.fill(labels, (i - from) * fits, (i - from + 1) * fits, block.label(i));
        }
        loss.evaluate(labels, 0, (to - from) * fits, tile);
        for (int i = from; i < to; i++) {
          weigh((i - from) * fits, block.weight(i), factors.of(block, i));
        }
        summing.addGradient(width == columns.length ? narrow : block, from, to, tile.slopes);
      }
    }

    private void weigh(int at, double weight, double[][] own) {
      double[] training = own[0];
      for (int k = 0; k < fits; k++) {
        double share = weight * training[k];
        weights[k] += share;
        trained[k] += share * tile.values[at + k];
        tile.slopes[at + k] *= share;
      }
      for (int k = 0; k < fits && own.length > 1; k++) {
        judged[k] += weight * own[1][k] * tile.values[at + k];
      }
    }

    @Override
    public double[][] finish() {
      return new double[][] {trained, judged, summing.takeGradient(), weights};
    }
  }

  @Override
  public double[][] merge(double[][] first, double[][] second) {
    return Vec.addAll(second, first);
  }

  @Override
  public String purpose() {
    return "the gradients of " + weighing.fits() + " fits at once";
  }

  @Override
  public long answerBytes() {
    return 8L * weighing.fits() * (width + 4);
  }
}
