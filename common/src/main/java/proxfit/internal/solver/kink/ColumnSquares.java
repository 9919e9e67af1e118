package proxfit.internal.solver.kink;

import java.util.Iterator;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Task;

/** The rows' share of each column's weighted mean square, and then of the intercept's. */
record ColumnSquares(int columns, double totalWeight) implements Task<double[]> {
  @Override
  public double[] run(int partition, Iterator<Block> blocks) {
    double[] squares = new double[columns + 1];
    RowView row = new RowView();
    blocks.forEachRemaining(
        block -> {
          for (int i = 0; i < block.rows(); i++) {
            add(block.weight(i) / totalWeight, block.row(i, row), squares);
          }
        });
    return squares;
  }

  static void add(double share, RowView row, double[] squares) {
    for (int e = 0; e < row.length(); e++) {
      squares[row.index(e)] += share * row.value(e) * row.value(e);
    }
    squares[squares.length - 1] += share;
  }

  @Override
  public double[] merge(double[] first, double[] second) {
    return Vec.plus(first, 1, second);
  }

  @Override
  public String purpose() {
    return "the columns' squares";
  }

  @Override
  public long answerBytes() {
    return 8L * columns;
  }
}
