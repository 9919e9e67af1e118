package proxfit.internal.rounds.pass;

import java.util.List;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.task.Task;

/** One pass for how the labels lie about the scores of one output. */
public record Residuals(Predictor predictor, double[] coefficients, Tally tally)
    implements Task.Streaming<Histogram> {
  /** What a bucket sums. */
  public enum Tally {
    /** The rows' weight, in enough buckets for a median to about three digits. */
    WEIGHT(1 << 12, 1, 96) {
      @Override
      void add(double residual, Block block, int row, Histogram sums) {
        sums.add(residual, block.weight(row));
      }
    },

    /**
     * The residuals' number, sum and sum of squares. The quartiles of as many as there are buckets
     * are exact, and those of more good to three digits.
     */
    MOMENTS(1 << 14, 3, 80) {
      @Override
      void add(double residual, Block block, int row, Histogram sums) {
        double count = block.frequency(row);
        sums.add(residual, count, count * residual, count * residual * residual);
      }
    };

    private final int buckets;
    private final int amounts;
    private final long bucketBytes;

    Tally(int buckets, int amounts, long bucketBytes) {
      this.buckets = buckets;
      this.amounts = amounts;
      this.bucketBytes = bucketBytes;
    }

    abstract void add(double residual, Block block, int row, Histogram sums);
  }

  public static List<Histogram.Bucket> at(Problem problem, double[] point, Tally tally) {
    problem.monitor().countRows(problem.rows().count());
    Residuals task = new Residuals(problem.predictor(), problem.coordinates().toData(point), tally);
    return problem.rows().round(task).buckets();
  }

  @Override
  public Reader<Histogram> open(int partition) {
    Predictor.Evaluator evaluator = predictor.at(coefficients);
    Histogram residuals = new Histogram(tally.buckets, tally.amounts);
    return Task.reader(
        block -> {
          double[] scores = new double[block.rows()];
          evaluator.scores(block, 0, scores.length, scores);
          for (int i = 0; i < scores.length; i++) {
            tally.add(block.label(i) - scores[i], block, i, residuals);
          }
        },
        () -> residuals);
  }

  @Override
  public Histogram merge(Histogram first, Histogram second) {
    return first.merge(second);
  }

  @Override
  public String purpose() {
    return "the spread of the residuals";
  }

  @Override
  public long answerBytes() {
    return tally.bucketBytes * tally.buckets;
  }
}
