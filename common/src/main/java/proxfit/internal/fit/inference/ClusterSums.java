package proxfit.internal.fit.inference;

import java.util.Arrays;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Task;

/**
 * For each cluster of a range: the sum of its rows' weighted gradients, or of their products with
 * some directions; and then its weight.
 *
 * @param coefficients in the data's coordinates, as are the directions of one output, which follow
 *     one another; none stands for the whole gradient
 */
record ClusterSums(
    Loss loss, int outputs, double[] coefficients, double[] directions, int first, int count)
    implements Task.Streaming<double[]> {
  /** One answer takes at most 32 MB; more clusters take more passes. */
  private static final int MOST_ENTRIES = 1 << 22;

  /** The sum of the outer products of the clusters' sums, and how many clusters have rows. */
  record Scatter(double[][] matrix, int clusters) {}

  /** The directions and the result are in working coordinates. */
  static Scatter at(Problem problem, double[] point, double[] directions, int clusters) {
    Coordinates coordinates = problem.coordinates();
    int width = directions.length == 0 ? point.length : directions.length / point.length;
    int atOnce = Math.max(1, MOST_ENTRIES / (width + 1));
    Gram products = new Gram(width);
    int found = 0;
    for (int first = 0; first < clusters; first += atOnce) {
      double[] inData = coordinates.toData(point);
      double[] along = coordinates.toData(directions);
      int count = Math.min(atOnce, clusters - first);
      ClusterSums task =
          new ClusterSums(problem.loss(), problem.outputs(), inData, along, first, count);
      double[] sums = problem.rows().round(task);
      problem.monitor().countRows(problem.rows().count());
      for (int at = 0; at < sums.length; at += width + 1) {
        if (sums[at + width] > 0) {
          double[] own = Arrays.copyOfRange(sums, at, at + width);
          double[] standard =
              directions.length == 0 ? coordinates.convertSum(own, coordinates.centers(), 1) : own;
          products.add(1, new RowView().dense(standard, 0, width));
          found++;
        }
      }
    }
    if (found < 2) {
      throw new UnusableDataException(
          "The rows to fit are all in one cluster, so they cannot show how clusters vary.");
    }
    return new Scatter(Gram.unpack(products.packed(), width), found);
  }

  private int width() {
    return directions.length == 0 ? coefficients.length : directions.length / coefficients.length;
  }

  @Override
  public Reader<double[]> open(int partition) {
    int width = width();
    int stride = coefficients.length / outputs;
    double[] sums = new double[count * (width + 1)];
    double[] scores = new double[outputs];
    double[] slopes = new double[outputs];
    double[] along = new double[width];
    RowView row = new RowView();
    return Task.reader(
        block -> {
          for (int i = 0; i < block.rows(); i++) {
            if (block.cluster(i) < first || block.cluster(i) >= first + count) {
              continue;
            }
            int at = (block.cluster(i) - first) * (width + 1);
            block.row(i, row).scores(coefficients, block.offset(i), scores);
            loss.evaluate(block.label(i), scores, slopes);
            sums[at + width] += block.weight(i);
            if (directions.length > 0) {
              row.scores(directions, 0, along);
              Kernels.ACTIVE.axpy(block.weight(i) * slopes[0], along, 0, sums, at, width);
            }
            for (int k = 0; k < outputs && directions.length == 0; k++) {
              row.addTo(block.weight(i) * slopes[k], sums, at + k * stride);
              sums[at + (k + 1) * stride - 1] += block.weight(i) * slopes[k];
            }
          }
        },
        () -> sums);
  }

  @Override
  public double[] merge(double[] one, double[] other) {
    Vec.axpy(1, other, one);
    return one;
  }

  @Override
  public String purpose() {
    return "the clusters' gradients";
  }

  @Override
  public long answerBytes() {
    return 8L * count * (width() + 1);
  }
}
