package proxfit.internal.fit.inference;

import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.KeyedSums;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.task.Task;

/**
 * For each cluster: the sum of its rows' weighted gradients, or of their products with some
 * directions.
 *
 * @param coefficients in the data's coordinates, as are the directions of one output, which follow
 *     one another; none stands for the whole gradient
 * @param expected about how many clusters there are
 */
record ClusterSums(
    Loss loss,
    int outputs,
    double[] coefficients,
    double[] directions,
    Grouping clusters,
    double expected)
    implements Task.Streaming<KeyedSums> {
  int width() {
    return directions.length == 0 ? coefficients.length : directions.length / coefficients.length;
  }

  @Override
  public Reader<KeyedSums> open(int partition) {
    KeyedSums sums = new KeyedSums(width());
    return Task.reader(block -> add(block, sums), () -> sums);
  }

  private void add(Block block, KeyedSums sums) {
    int stride = coefficients.length / outputs;
    double[] scores = new double[outputs];
    double[] slopes = new double[outputs];
    double[] along = new double[width()];
    RowView row = new RowView();
    long[] keys = clusters.keys(block);
    for (int i = 0; i < keys.length; i++) {
      int at = sums.placeOf(keys[i]);
      block.row(i, row).scores(coefficients, block.offset(i), scores);
      loss.evaluate(block.label(i), scores, slopes);
      if (directions.length > 0) {
        row.scores(directions, 0, along);
        Kernels.ACTIVE.axpy(block.weight(i) * slopes[0], along, 0, sums.values(), at, along.length);
      }
      for (int k = 0; k < outputs && directions.length == 0; k++) {
        row.addTo(block.weight(i) * slopes[k], sums.values(), at + k * stride);
        sums.values()[at + (k + 1) * stride - 1] += block.weight(i) * slopes[k];
      }
    }
  }

  @Override
  public KeyedSums merge(KeyedSums one, KeyedSums other) {
    return one.merge(other);
  }

  @Override
  public String purpose() {
    return "the clusters' gradients";
  }

  @Override
  public long answerBytes() {
    return (long) (8 * expected * (width() + 1));
  }
}
