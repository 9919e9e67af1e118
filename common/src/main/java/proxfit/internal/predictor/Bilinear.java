package proxfit.internal.predictor;

import java.util.Arrays;
import proxfit.internal.data.Block;
import proxfit.internal.data.RowView;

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

    private boolean isPair(RowView row) {
      return row.length() == 2
          && row.value(0) == 1
          && row.value(1) == 1
          && row.index(0) < form.split
          && row.index(1) >= form.split;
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

    private double dot(double[] values, int first, int second) {
      double sum = 0;
      for (int k = 0; k < rank; k++) {
        sum += values[first + k] * values[second + k];
      }
      return sum;
    }

    @Override
    public void scores(Block rows, int from, int to, double[] scores) {
      for (int i = from; i < to; i++) {
        if (isPair(rows.row(i, view))) {
          scores[i - from] =
              dot(coefficients, view.index(0) * rank, view.index(1) * rank) + rows.offset(i);
        } else {
          load(view);
          scores[i - from] = dot(sides, 0, rank) + rows.offset(i);
        }
      }
    }

    @Override
    public void addGradient(Block rows, int from, int to, double[] slopes) {
      double[] gradient = gradient();
      for (int i = from; i < to; i++) {
        spread(rows.row(i, view), slopes[i - from], false, gradient);
      }
    }

    @Override
    public void addSquares(Block rows, int row, double weight, double[] squares) {
      spread(rows.row(row, view), weight, true, squares);
    }

    /** Each column's derivative is its value times the other side's sums. */
    private void spread(RowView row, double weight, boolean squared, double[] target) {
      boolean pair = isPair(row);
      if (!pair) {
        load(row);
      }
      double[] source = pair ? coefficients : sides;
      for (int e = 0; e < row.length(); e++) {
        int at = row.index(e) * rank;
        int other = pair ? row.index(1 - e) * rank : row.index(e) < form.split ? rank : 0;
        double scale = weight * row.value(e) * (squared ? row.value(e) : 1);
        for (int k = 0; k < rank; k++) {
          target[at + k] += scale * source[other + k] * (squared ? source[other + k] : 1);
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
