package proxfit.internal.objective.predictor;

import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;

/**
 * Σ_k (u·x_k)(v·y_k), where a row is u and then v. That is blind deconvolution with one output, and
 * an entry of X Yᵀ when u and v are indicators of a row's and a column's id.
 *
 * @param split the number of columns of u
 * @param averagesUnseen whether a side with no entry takes the mean of its factors
 */
record Bilinear(int outputs, int split, boolean averagesUnseen) implements QuadraticForm {
  @Override
  public double steepness(RowView row) {
    double[] squares = new double[2];
    for (int e = 0; e < row.length(); e++) {
      squares[row.index(e) < split ? 0 : 1] += row.value(e) * row.value(e);
    }
    return Math.sqrt(squares[0] * squares[1]) / 2;
  }

  @Override
  public boolean isSaddle() {
    return true;
  }

  @Override
  public Predictor within(int[] columns) {
    int found = Arrays.binarySearch(columns, split);
    return new Bilinear(outputs, found >= 0 ? found : -found - 1, false);
  }

  private static double[] transposed(double[] matrix, int height) {
    int width = matrix.length / height;
    double[] result = new double[matrix.length];
    for (int j = 0; j < width; j++) {
      for (int i = 0; i < height; i++) {
        result[j * height + i] = matrix[i * width + j];
      }
    }
    return result;
  }

  @Override
  public Evaluator at(double[] coefficients) {
    return new ByColumn(this, transposed(coefficients, outputs));
  }

  /**
   * Keeps each column's factors side by side, so that a rating touches a few cache lines and not
   * two for each output.
   */
  private static final class ByColumn extends Gathering {
    private final Bilinear form;
    private final int rank;

    /** The sums u·x_k and then v·y_k of the current row. */
    private final double[] sides;

    private double[] means = {};

    ByColumn(Bilinear form, double[] factors) {
      super(factors);
      this.form = form;
      rank = form.outputs;
      sides = new double[2 * rank];
    }

    /**
     * Whether a row of a block with these pairs is an entry of a matrix, whose sums are then its
     * ids' own factors.
     */
    private boolean isEntry(int[] pairs, int row) {
      return pairs.length > 0 && pairs[2 * row] < form.split && pairs[2 * row + 1] >= form.split;
    }

    private void load(RowView row) {
      Arrays.fill(sides, 0);
      int seen = 0;
      for (int e = 0; e < row.length(); e++) {
        int side = row.index(e) < form.split ? 0 : 1;
        seen |= row.value(e) == 0 ? 0 : 1 << side;
        for (int k = 0; k < rank; k++) {
          sides[side * rank + k] += row.value(e) * coefficients[row.index(e) * rank + k];
        }
      }
      for (int side = 0; side < 2 && form.averagesUnseen; side++) {
        if ((seen >> side & 1) == 0) {
          System.arraycopy(means(), side * rank, sides, side * rank, rank);
        }
      }
    }

    private double[] means() {
      if (means.length == 0) {
        means = new double[2 * rank];
        int columns = coefficients.length / rank - 1;
        for (int i = 0; i < columns * rank; i++) {
          boolean left = i / rank < form.split;
          means[(left ? 0 : rank) + i % rank] +=
              coefficients[i] / (left ? form.split : columns - form.split);
        }
      }
      return means;
    }

    @Override
    public void scores(Block rows, int from, int to, double[] scores) {
      int[] pairs = rows.pairs();
      for (int i = from; i < to; i++) {
        if (isEntry(pairs, i)) {
          scores[i - from] =
              Kernels.ACTIVE.dot(
                      coefficients,
                      pairs[2 * i] * rank,
                      coefficients,
                      pairs[2 * i + 1] * rank,
                      rank)
                  + rows.offset(i);
        } else {
          load(rows.row(i, view));
          scores[i - from] = Kernels.ACTIVE.dot(sides, 0, sides, rank, rank) + rows.offset(i);
        }
      }
    }

    @Override
    public void addGradient(Block rows, int from, int to, double[] slopes) {
      double[] gradient = gradient();
      int[] pairs = rows.pairs();
      for (int i = from; i < to; i++) {
        double slope = slopes[i - from];
        if (isEntry(pairs, i)) {
          int left = pairs[2 * i] * rank;
          int right = pairs[2 * i + 1] * rank;
          for (int k = 0; k < rank; k++) {
            gradient[left + k] += slope * coefficients[right + k];
            gradient[right + k] += slope * coefficients[left + k];
          }
        } else {
          spread(rows.row(i, view), slope, false, gradient);
        }
      }
    }

    @Override
    public void addSquares(Block rows, int row, double weight, double[] squares) {
      int[] pairs = rows.pairs();
      if (!isEntry(pairs, row)) {
        spread(rows.row(row, view), weight, true, squares);
        return;
      }
      int left = pairs[2 * row] * rank;
      int right = pairs[2 * row + 1] * rank;
      for (int k = 0; k < rank; k++) {
        squares[left + k] += weight * coefficients[right + k] * coefficients[right + k];
        squares[right + k] += weight * coefficients[left + k] * coefficients[left + k];
      }
    }

    /** Each column's derivative is its value times the other side's sums. */
    private void spread(RowView row, double weight, boolean squared, double[] target) {
      load(row);
      for (int e = 0; e < row.length(); e++) {
        int other = row.index(e) < form.split ? rank : 0;
        for (int k = 0; k < rank; k++) {
          double derivative = row.value(e) * sides[other + k];
          target[row.index(e) * rank + k] += weight * derivative * (squared ? derivative : 1);
        }
      }
    }

    @Override
    public double[] arrange(double[] byColumn) {
      return transposed(byColumn, byColumn.length / rank);
    }

    @Override
    public double[] takeGradient() {
      return arrange(super.takeGradient());
    }
  }
}
