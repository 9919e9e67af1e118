package proxfit.internal.rounds.pass;

import java.io.Serializable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.task.Task;

/**
 * The exact curvature of one output times a few directions, in one pass and at any width.
 *
 * @param coefficients in the data's coordinates, as are the directions, which follow one another
 * @param expected whether the curvature is that at labels equal to their predictions
 */
public record CurvedProducts(
    Loss loss, double[] coefficients, double[] directions, boolean expected)
    implements Task.Streaming<CurvedProducts.Sums> {
  /**
   * Sums over the weighted rows.
   *
   * @param scatter for each direction, of the square of the gradient's product with it
   * @param totals the first two of an {@link Expansion}'s
   */
  public record Sums(double[] products, double[] scatter, double[] totals)
      implements Serializable {}

  @Override
  public Reader<Sums> open(int partition) {
    int count = directions.length / coefficients.length;
    Sums sums = new Sums(new double[directions.length], new double[count], new double[2]);
    return Task.reader(
        block -> {
          for (int from = 0; from < block.rows(); from += block.tileRows()) {
            add(block, from, Math.min(block.rows(), from + block.tileRows()), sums);
          }
        },
        () -> sums);
  }

  private void add(Block block, int from, int to, Sums sums) {
    int count = sums.scatter.length;
    int stride = coefficients.length;
    double[] scores = new double[to - from];
    double[] along = new double[scores.length * count];
    block.multiply(from, to, coefficients, 1, scores);
    block.multiply(from, to, directions, count, along);
    double[] slope = new double[1];
    double[] curvature = new double[1];
    for (int i = from; i < to; i++) {
      double weight = block.weight(i);
      double[] score = {scores[i - from] + coefficients[stride - 1] + block.offset(i)};
      loss.evaluate(block.label(i), score, slope);
      loss.curvature(block.label(i), score, 0, curvature);
      sums.totals[1] += weight * curvature[0];
      if (expected) {
        curvature[0] = ExpansionTask.expectedCurvature(loss, score[0]);
        sums.totals[0] += slope[0] == 0 ? 0 : weight * slope[0] * slope[0] / curvature[0];
      }
      for (int k = 0, at = (i - from) * count; k < count; k++, at++) {
        double change = along[at] + directions[(k + 1) * stride - 1];
        double pull = weight * slope[0] * change;
        sums.scatter[k] += pull * pull / block.frequency(i);
        along[at] = weight * curvature[0] * change;
        sums.products[(k + 1) * stride - 1] += along[at];
      }
    }
    block.addRows(from, to, along, count, sums.products);
  }

  @Override
  public Sums merge(Sums first, Sums second) {
    Vec.axpy(1, second.products, first.products);
    Vec.axpy(1, second.scatter, first.scatter);
    Vec.axpy(1, second.totals, first.totals);
    return first;
  }

  @Override
  public String purpose() {
    return "standard errors";
  }

  @Override
  public long answerBytes() {
    return 8L * directions.length;
  }
}
