package proxfit.internal.solver.kink;

import proxfit.internal.math.block.RowView;

/** Coefficients that give way when a row's multiplier changes. */
interface Yielding {
  /** A pull on more outputs is quicker as one on all of them. */
  int FEW_OUTPUTS = 4;

  /** Writes each output's score. */
  void scores(RowView row, double offset, double[] out);

  /**
   * The most that a row's score gives way to its own pull, if that changes by no more than this.
   */
  double give(RowView row, double change);

  /** Whether {@link #give} depends on the change. */
  default boolean hasLasso() {
    return false;
  }

  /** Adds a row, times each output's scale, to the pull on that output, and follows it. */
  void pull(double[] scales, RowView row);

  /** The scores for coefficients that lie column by column, with the intercepts last. */
  static void scores(double[] byColumn, RowView row, double offset, double[] out) {
    int outputs = out.length;
    if (outputs == 1) {
      row.scores(byColumn, offset, out);
      return;
    }
    row.multiply(byColumn, outputs, out, 0);
    for (int k = 0; k < outputs; k++) {
      out[k] += byColumn[byColumn.length - outputs + k] + offset;
    }
  }

  /** Adds a row with a 1 appended, times each output's scale, to sums in that order. */
  static void addTo(double[] scales, RowView row, double[] byColumn) {
    int outputs = scales.length;
    if (outputs == 1) {
      row.addTo(scales[0], byColumn, 0);
    } else {
      row.addTo(scales, 0, outputs, byColumn);
    }
    for (int k = 0; k < outputs; k++) {
      byColumn[byColumn.length - outputs + k] += scales[k];
    }
  }

  /** Moves such coefficients against that pull, each by its column's give. */
  static void giveWay(double[] scales, RowView row, double[] give, double[] byColumn) {
    int outputs = scales.length;
    int pulled = 0;
    for (int k = 0; k < outputs; k++) {
      byColumn[byColumn.length - outputs + k] -= scales[k] * give[give.length - 1];
      pulled += scales[k] == 0 ? 0 : 1;
    }
    if (pulled > FEW_OUTPUTS) {
      row.times(-1, give).addTo(scales, 0, outputs, byColumn);
      return;
    }
    for (int k = 0; k < outputs; k++) {
      for (int e = 0; e < row.length() && scales[k] != 0; e++) {
        byColumn[row.index(e) * outputs + k] -= scales[k] * row.value(e) * give[row.index(e)];
      }
    }
  }

  /**
   * The {@link #give} of coefficients that have one for each column, and then for the intercept.
   */
  static double give(RowView row, double[] give) {
    double sum = give[give.length - 1];
    for (int e = 0; e < row.length(); e++) {
      sum += row.value(e) * row.value(e) * give[row.index(e)];
    }
    return sum;
  }
}
