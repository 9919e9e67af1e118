package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Task;

/** Sums up what some effects leave of each column. */
record SweepTask(Demeaning demeaning) implements Task.Streaming<SweepTask.Sums> {
  /** So many rows of many columns stay in the cache while their products are summed. */
  private static final int TILE_ROWS = 256;

  /**
   * All are weighted.
   *
   * @param byLevel for each column, its sums in the shared levels; zero at the right effects
   * @param products their lower triangle
   * @param squares about the centres, with the effects still in
   */
  record Sums(double[][] byLevel, double[] products, double[] squares) implements Serializable {
    double left(int column) {
      return products[column * (column + 3) / 2];
    }
  }

  @Override
  public Reader<Sums> open(int partition) {
    int width = demeaning.centres().length;
    Sums sums =
        new Sums(
            new double[width][demeaning.factors().levels()],
            new double[width * (width + 1) / 2],
            new double[width]);
    return Task.reader(block -> add(block, sums), () -> sums);
  }

  private void add(Block block, Sums sums) {
    Runs runs = new Runs(block, demeaning.factors());
    double[][] columns = demeaning.centred(block);
    for (int j = 0; j < columns.length; j++) {
      sums.squares[j] += squares(runs.weights, columns[j]);
    }
    demeaning.takeOut(block, runs, columns);
    for (int j = 0; j < columns.length; j++) {
      demeaning.factors().addByLevel(block, runs.weights, columns[j], sums.byLevel[j]);
    }
    for (int from = 0; from < block.rows(); from += TILE_ROWS) {
      addProducts(
          columns, runs.weights, from, Math.min(TILE_ROWS, block.rows() - from), sums.products);
    }
  }

  private static double squares(double[] weights, double[] values) {
    double sum = 0;
    for (int i = 0; i < values.length; i++) {
      sum += weights[i] * values[i] * values[i];
    }
    return sum;
  }

  private static void addProducts(
      double[][] columns, double[] weights, int from, int rows, double[] products) {
    Kernels kernels = Kernels.forColumns(columns.length);
    double[] weighted = new double[rows];
    for (int j = 0, at = 0; j < columns.length; j++) {
      for (int i = 0; i < rows; i++) {
        weighted[i] = weights[from + i] * columns[j][from + i];
      }
      for (int k = 0; k <= j; k++) {
        products[at++] += kernels.dot(weighted, 0, columns[k], from, rows);
      }
    }
  }

  @Override
  public Sums merge(Sums first, Sums second) {
    return new Sums(
        Vec.addAll(second.byLevel, first.byLevel),
        Vec.plus(first.products, 1, second.products),
        Vec.plus(first.squares, 1, second.squares));
  }

  @Override
  public String purpose() {
    return "what the effects leave";
  }

  @Override
  public long answerBytes() {
    long width = demeaning.centres().length;
    return 8 * width * (demeaning.factors().levels() + width);
  }
}
