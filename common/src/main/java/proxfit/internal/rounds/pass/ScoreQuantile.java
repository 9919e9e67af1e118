package proxfit.internal.rounds.pass;

import java.io.Serializable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * An exact weighted quantile of a predictor's one score, in at most seven passes: each counts the
 * scores in equal ranges of their bit patterns, and the next looks inside one range.
 *
 * @param coefficients in the data's coordinates
 */
public record ScoreQuantile(Predictor predictor, double[] coefficients, double low, double high)
    implements Task.Streaming<ScoreQuantile.Bins> {
  private static final int BINS = 1024;
  private static final int TILE_ROWS = 128;

  record Bins(double[] weights, double[] least, double[] greatest) implements Serializable {
    Bins() {
      this(
          new double[BINS],
          Vec.filled(BINS, Double.POSITIVE_INFINITY),
          Vec.filled(BINS, Double.NEGATIVE_INFINITY));
    }

    void add(int bin, double weight, double from, double to) {
      weights[bin] += weight;
      least[bin] = Math.min(least[bin], from);
      greatest[bin] = Math.max(greatest[bin], to);
    }
  }

  /** The least score with this share of the weight at or below it. A negative score counts as 0. */
  public static double of(Rows rows, Predictor predictor, double[] coefficients, double level) {
    double low = 0;
    double high = Double.POSITIVE_INFINITY;
    // The allowance keeps rounding from passing over a row that completes the share exactly.
    double wanted = level * (double) rows.count() * rows.meanWeight() * (1 - 1e-12);
    while (low < high) {
      Bins bins = rows.round(new ScoreQuantile(predictor, coefficients, low, high));
      rows.monitor().countRows(rows.count());
      int[] used = Vec.indicesWhere(BINS, bin -> bins.weights[bin] > 0);
      if (used.length == 0) {
        return Double.NaN;
      }
      int at = 0;
      while (at < used.length - 1 && bins.weights[used[at]] < wanted) {
        wanted -= bins.weights[used[at++]];
      }
      low = bins.least[used[at]];
      high = bins.greatest[used[at]];
    }
    return low;
  }

  @Override
  public Reader<Bins> open(int partition) {
    Predictor.Evaluator evaluator = predictor.at(coefficients);
    Bins bins = new Bins();
    double[] scores = new double[TILE_ROWS];
    long first = Double.doubleToLongBits(low);
    long width = (Double.doubleToLongBits(high) - first) / BINS + 1;
    return Task.reader(
        block -> {
          for (int from = 0; from < block.rows(); from += TILE_ROWS) {
            int to = Math.min(block.rows(), from + TILE_ROWS);
            evaluator.scores(block, from, to, scores);
            for (int i = from; i < to; i++) {
              double score = Math.max(0, scores[i - from]);
              if (low <= score && score <= high) {
                int bin = (int) ((Double.doubleToLongBits(score) - first) / width);
                bins.add(bin, block.weight(i), score, score);
              }
            }
          }
        },
        () -> bins);
  }

  @Override
  public Bins merge(Bins first, Bins second) {
    for (int bin = 0; bin < BINS; bin++) {
      first.add(bin, second.weights[bin], second.least[bin], second.greatest[bin]);
    }
    return first;
  }

  @Override
  public String purpose() {
    return "a quantile of the losses";
  }

  @Override
  public long answerBytes() {
    return 3L * Double.BYTES * BINS;
  }
}
