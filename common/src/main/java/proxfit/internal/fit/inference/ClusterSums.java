package proxfit.internal.fit.inference;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.IntFunction;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Routing;
import proxfit.internal.rounds.task.Rows;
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
  /** After a shuffle, a task has about so many rows, unless their clusters' sums are too large. */
  private static final long TASK_ROWS = 2_000_000;

  /** The sum of the outer products of the clusters' sums, and how many clusters have rows. */
  record Scatter(double[][] matrix, int clusters) {}

  /** The directions and the result are in working coordinates. */
  static Scatter at(Problem problem, double[] point, double[] directions, int clusters) {
    Coordinates coordinates = problem.coordinates();
    Rows rows = problem.rows();
    double[] inData = coordinates.toData(point);
    double[] along = coordinates.toData(directions);
    IntFunction<ClusterSums> task =
        count -> new ClusterSums(problem.loss(), problem.outputs(), inData, along, 0, count);
    ClusterSums all = task.apply(clusters);
    double entries = clusters * (all.width() + 1.0);
    double room = (double) problem.limits().driverEntries();
    // Each partition sends every cluster's sum, unless sending the rows costs less.
    double affordable = Math.max(room, rows.count() * (rows.entries() + 4));
    Outer.Sum sum;
    if (entries <= room && entries * rows.partitions().count() <= affordable) {
      sum = new Outer(all, coordinates).of(rows.round(all));
    } else {
      double tasks = Math.max(2 * entries / room, (double) rows.count() / TASK_ROWS);
      int each = (int) Math.ceil(clusters / Math.ceil(tasks));
      Routing.Rule byCluster = (block, row, number) -> block.cluster(row) / each;
      sum =
          rows.roundAfter(
              (clusters - 1) / each + 1, byCluster, new Outer(task.apply(each), coordinates));
    }
    problem.monitor().countRows(rows.count());
    if (sum.clusters < 2) {
      throw new UnusableDataException(
          "The rows to fit are all in one cluster, so they cannot show how clusters vary.");
    }
    return new Scatter(Gram.unpack(sum.packed, all.width()), sum.clusters);
  }

  /** For partitions that each hold a whole range of clusters, as long as that of the first. */
  private record Outer(ClusterSums range, Coordinates coordinates) implements Task<Outer.Sum> {
    record Sum(double[] packed, int clusters) implements Serializable {}

    @Override
    public Sum run(int partition, Iterator<Block> blocks) {
      return of(range.from(partition * range.count).run(partition, blocks));
    }

    Sum of(double[] sums) {
      int width = range.width();
      Gram products = new Gram(width);
      int found = 0;
      for (int at = 0; at < sums.length; at += width + 1) {
        if (sums[at + width] > 0) {
          double[] own = Arrays.copyOfRange(sums, at, at + width);
          double[] standard =
              range.directions.length == 0
                  ? coordinates.convertSum(own, coordinates.centers(), 1)
                  : own;
          products.add(1, new RowView().dense(standard, 0, width));
          found++;
        }
      }
      return new Sum(products.packed(), found);
    }

    @Override
    public Sum merge(Sum one, Sum other) {
      return new Sum(range.merge(one.packed, other.packed), one.clusters + other.clusters);
    }

    @Override
    public String purpose() {
      return range.purpose();
    }

    @Override
    public long answerBytes() {
      return 4L * range.width() * range.width();
    }
  }

  private ClusterSums from(int cluster) {
    return new ClusterSums(loss, outputs, coefficients, directions, cluster, count);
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
