package proxfit.internal.fit.tuning;

import java.util.List;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Task;

/** One pass for how the labels lie about the scores of one output. */
record Residuals(Predictor predictor, double[] coefficients) implements Task.Streaming<Histogram> {
  /** A median to about three digits. */
  private static final int BUCKETS = 1 << 12;

  static List<Histogram.Bucket> at(Problem problem, double[] point) {
    problem.monitor().countRows(problem.rows().count());
    Residuals task = new Residuals(problem.predictor(), problem.coordinates().toData(point));
    return problem.rows().round(task).buckets();
  }

  @Override
  public Reader<Histogram> open(int partition) {
    Predictor.Evaluator evaluator = predictor.at(coefficients);
    Histogram residuals = new Histogram(BUCKETS, 1);
    return Task.reader(
        block -> {
          double[] scores = new double[block.rows()];
          evaluator.scores(block, 0, scores.length, scores);
          for (int i = 0; i < scores.length; i++) {
            residuals.add(block.label(i) - scores[i], block.weight(i));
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
    return 96L * BUCKETS;
  }
}
