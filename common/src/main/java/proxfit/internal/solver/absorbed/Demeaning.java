package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.ColumnBlock;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.rounds.task.RowFilter;

/**
 * Takes effects out of a block's columns, and of its labels less their offsets.
 *
 * @param centres taken from each column first, which keeps its digits; one more is the label's
 * @param effects the shared ones of each of those
 */
public record Demeaning(Factors factors, double[] centres, double[][] effects)
    implements Serializable {
  /** With the effects still in. */
  double[][] centred(Block block) {
    double[][] columns = new double[centres.length][block.rows()];
    block.addToColumns(columns, 0);
    double[] labels = columns[block.columns()];
    for (int i = 0; i < labels.length; i++) {
      labels[i] = block.label(i) - block.offset(i);
    }
    for (int j = 0; j < columns.length; j++) {
      double[] column = columns[j];
      for (int i = 0; i < column.length; i++) {
        column[i] -= centres[j];
      }
    }
    return columns;
  }

  void takeOut(Block block, Runs runs, double[][] columns) {
    for (int j = 0; j < columns.length; j++) {
      factors.addEffects(block, -1, effects[j], columns[j]);
      runs.centre(columns[j]);
    }
  }

  /**
   * A view of combinations of what is left.
   *
   * @param combinations each new column's multiples of the columns and the label; the last is the
   *     new label
   * @param keepsLabel whether the label is a residual already
   */
  public RowFilter combined(double[][] combinations, boolean keepsLabel) {
    return partition ->
        block -> {
          double[][] columns = centred(block);
          takeOut(block, new Runs(block, factors), columns);
          columns[block.columns()] =
              keepsLabel ? block.targets().labels() : columns[block.columns()];
          double[][] made = new double[combinations.length][block.rows()];
          for (int k = 0; k < made.length; k++) {
            for (int j = 0; j < columns.length; j++) {
              if (combinations[k][j] != 0) {
                Kernels.forColumns(columns.length)
                    .axpy(combinations[k][j], columns[j], 0, made[k], 0, block.rows());
              }
            }
          }
          int last = made.length - 1;
          return ColumnBlock.of(
              Arrays.copyOf(made, last),
              block.targets().reweighted(made[last], block.targets().weights()));
        };
  }
}
