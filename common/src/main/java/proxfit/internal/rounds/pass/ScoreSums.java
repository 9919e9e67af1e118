package proxfit.internal.rounds.pass;

import java.io.Serializable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.task.Task;

/** One pass for a few sums of a function of each row's label and scores. */
public record ScoreSums(Predictor predictor, double[] coefficients, int count, Summand summand)
    implements Task.Streaming<double[]> {
  /** Adds one row to the sums. */
  public interface Summand extends Serializable {
    void add(double label, double weight, double[] scores, double[] sums);
  }

  public static double[] at(Problem problem, double[] point, int count, Summand summand) {
    problem.monitor().countRows(problem.rows().count());
    double[] coefficients = problem.coordinates().toData(point);
    return problem.rows().round(new ScoreSums(problem.predictor(), coefficients, count, summand));
  }

  @Override
  public Reader<double[]> open(int partition) {
    Predictor.Evaluator evaluator = predictor.at(coefficients);
    double[] sums = new double[count];
    double[] own = new double[predictor.scores()];
    return Task.reader(
        block -> {
          double[] scores = new double[block.rows() * own.length];
          evaluator.scores(block, 0, block.rows(), scores);
          for (int i = 0; i < block.rows(); i++) {
            System.arraycopy(scores, i * own.length, own, 0, own.length);
            summand.add(block.label(i), block.weight(i), own, sums);
          }
        },
        () -> sums);
  }

  @Override
  public double[] merge(double[] first, double[] second) {
    return Vec.plus(first, 1, second);
  }

  @Override
  public String purpose() {
    return "the dispersion";
  }

  @Override
  public long answerBytes() {
    return 8L * count;
  }
}
