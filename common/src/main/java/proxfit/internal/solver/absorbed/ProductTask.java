package proxfit.internal.solver.absorbed;

import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Task;

/** Multiplies vectors by the shared levels' matrix, as it is with the local factor eliminated. */
record ProductTask(Factors factors, double[][] vectors) implements Task.Streaming<double[][]> {
  @Override
  public Reader<double[][]> open(int partition) {
    double[][] products = new double[vectors.length][factors.levels()];
    return Task.reader(block -> add(block, products), () -> products);
  }

  private void add(Block block, double[][] products) {
    Runs runs = new Runs(block, factors);
    double[] values = new double[block.rows()];
    for (int j = 0; j < vectors.length; j++) {
      Arrays.fill(values, 0);
      factors.addEffects(block, 1, vectors[j], values);
      runs.centre(values);
      factors.addByLevel(block, runs.weights, values, products[j]);
    }
  }

  @Override
  public double[][] merge(double[][] first, double[][] second) {
    return Vec.addAll(second, first);
  }

  @Override
  public String purpose() {
    return "a step of the absorbed effects";
  }

  @Override
  public long answerBytes() {
    return 8L * vectors.length * factors.levels();
  }
}
