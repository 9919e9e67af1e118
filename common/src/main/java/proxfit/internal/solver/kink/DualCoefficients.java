package proxfit.internal.solver.kink;

import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.LeastRidge;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.RowFilter;

/**
 * The coefficients that follow from the rows' multipliers: the minimiser of their linear pull, the
 * regulariser and a proximal term.
 *
 * <p>They are in the data's units, so that rows of ones stay ones, and only the common columns are
 * centred. They lie column by column, so that an entry finds all its outputs side by side.
 */
final class DualCoefficients implements Yielding {

  private final Coordinates coordinates;
  final double[] values;

  /**
   * How far a column's coefficients give way to a pull, where the lasso and the bounds let them.
   */
  final double[] give;

  /** The sum of the multipliers times their rows. */
  private final double[] pull;

  private final Problem problem;

  private final int stride;
  private final int outputs;

  /** By column, as is the stiffness. */
  final double[] ridge;

  private final double[] lasso;
  private final double[] lower;
  private final double[] upper;
  private final double[] anchored;
  private final double[] stiffness;
  private final boolean smooth;

  /** With at most a ridge, steps move only the coefficients, which then tell the pull. */
  private boolean isPullBehind;

  DualCoefficients(Problem problem, double[] start) {
    this.problem = problem;
    Coordinates working = problem.coordinates();
    Regularizer penalty = problem.regularizer();
    stride = penalty.stride();
    outputs = penalty.outputs();

    double[] centers =
        Vec.generate(
            stride - 1,
            j -> Math.abs(working.centers()[j]) > working.scales()[j] ? working.centers()[j] : 0);
    coordinates =
        new Coordinates(
            centers, Vec.filled(stride - 1, 1), Vec.filled(stride - 1, 1), working.intercept());
    values = byColumn(coordinates.toPoint(working.toData(start)));
    int size = values.length;
    ridge = Vec.generate(stride, j -> penalty.ridgeAt(j) * scale(j) * scale(j));
    lasso = new double[size];
    lower = new double[size];
    upper = new double[size];
    for (int j = 0, i = 0; j < stride; j++) {

      for (int at = j; at < size; at += stride, i++) {

        lasso[i] = penalty.lassoAt(at) * scale(j);
        lower[i] = isFixed(j) ? values[i] : penalty.lowerAt(at) / scale(j);
        upper[i] = isFixed(j) ? values[i] : penalty.upperAt(at) / scale(j);
      }
    }
    smooth = penalty.isSmooth();
    pull = new double[size];
    give = new double[stride];

    anchored = new double[size];
    stiffness = new double[stride];
  }

  double scale(int column) {
    return column == stride - 1 ? 1 : problem.coordinates().scales()[column];
  }

  private boolean isFixed(int column) {
    return column == stride - 1
        ? !coordinates.intercept()
        : problem.coordinates().inverseScales()[column] == 0;
  }

  private double[] byColumn(double[] byOutput) {
    return Vec.transpose(byOutput, outputs, stride, stride, new double[byOutput.length], outputs);
  }

  /** What makes stored rows the ones that these coefficients multiply. */
  RowFilter centring() {
    return RowFilter.less(coordinates.centers());
  }

  /** A pull, from a sum of stored rows in the order of a point. */
  double[] fromSum(double[] sum, double factor) {
    return byColumn(coordinates.convertSum(sum, coordinates.centers(), factor));
  }

  /** In the problem's working coordinates. */
  double[] pointAt(double[] at) {
    double[] byOutput = Vec.transpose(at, stride, outputs, outputs, new double[at.length], stride);
    return problem
        .regularizer()
        .project(problem.coordinates().toPoint(coordinates.toData(byOutput)));
  }

  /** The proximal term's curvature is this multiple of these. */
  void stiffen(double factor, double[] squares) {

    catchUp();
    for (int j = 0; j < stride; j++) {
      boolean held = true;
      for (int i = j * outputs; held && i < (j + 1) * outputs; i++) {
        held = lower[i] == upper[i];
      }
      stiffness[j] = factor * squares[j];
      give[j] = held ? 0 : 1 / (stiffness[j] + ridge[j]);
    }
  }

  private void catchUp() {
    for (int j = 0; j < stride && isPullBehind; j++) {
      double firmness = stiffness[j] + ridge[j];
      for (int i = j * outputs; give[j] > 0 && i < (j + 1) * outputs; i++) {
        pull[i] = anchored[i] - firmness * values[i];
      }
    }
    isPullBehind = false;
  }

  @Override
  public void scores(RowView row, double offset, double[] out) {
    Yielding.scores(values, row, offset, out);
  }

  /** Moves the proximal term's centre to the coefficients, which then move on. */
  void recentre() {
    catchUp();
    for (int j = 0, i = 0; j < stride; j++) {
      for (int k = 0; k < outputs; k++, i++) {
        anchored[i] = stiffness[j] * values[i];
        update(i, give[j]);
      }
    }
  }

  private void update(int i, double ownGive) {
    double net = anchored[i] - pull[i];
    values[i] =
        smooth && ownGive > 0
            ? net * ownGive
            : Math.min(
                upper[i],
                Math.max(lower[i], (net - Math.min(lasso[i], Math.max(-lasso[i], net))) * ownGive));
  }

  /** Adds to the pull without moving the coefficients. */
  void load(double scale, double[] more) {
    catchUp();
    Vec.axpy(scale, more, pull);
  }

  /** Adds to the pull, and follows it. */
  void pull(double[] more) {
    load(1, more);
    for (int i = 0; i < more.length; i++) {
      update(i, give[i / outputs]);
    }
  }

  /** Only after {@link #recentre}. */
  @Override
  public void pull(double[] scales, RowView row) {
    if (smooth) {
      Yielding.giveWay(scales, row, give, values);
      isPullBehind = true;
      return;
    }
    for (int k = 0; k < outputs; k++) {
      for (int e = 0; e <= row.length() && scales[k] != 0; e++) {
        int column = e < row.length() ? row.index(e) : stride - 1;
        pull[column * outputs + k] += scales[k] * (e < row.length() ? row.value(e) : 1);
        update(column * outputs + k, give[column]);
      }
    }
  }

  /** Those that are neither at a bound nor held at zero by the lasso. */
  int[] free() {
    return Vec.indicesWhere(
        values.length,
        i -> values[i] > lower[i] && values[i] < upper[i] && (values[i] != 0 || lasso[i] == 0));
  }

  /** Of the pull and the penalty. */
  double[] slopes() {
    catchUp();
    return Vec.generate(values.length, i -> pull[i] + penaltySlope(i, values[i]));
  }

  private double penaltySlope(int i, double value) {
    return ridge[i / outputs] * value + lasso[i] * Math.signum(value);
  }

  /** The penalty's slope along a direction, after so long a move. */
  double penaltySlope(double[] direction, double length) {
    double slope = 0;
    for (int i = 0; i < values.length; i++) {
      slope += direction[i] * penaltySlope(i, values[i] + length * direction[i]);
    }
    return slope;
  }

  /** The longest move that changes no standardised coefficient by more than this. */
  double within(double[] direction, double most) {
    return most / Vec.maxAbs(direction.length, i -> direction[i] * scale(i / outputs));
  }

  /** The longest move within the bounds. */
  double room(double[] direction) {
    IntToDoubleFunction speed =
        i ->
            direction[i] == 0
                ? 0
                : direction[i] / (direction[i] > 0 ? upper[i] - values[i] : values[i] - lower[i]);
    return 1 / Vec.maxAbs(direction.length, speed);
  }

  @Override
  public boolean hasLasso() {
    return problem.regularizer().lasso() > 0;
  }

  @Override
  public double give(RowView row, double change) {
    if (smooth) {
      return Yielding.give(row, give);
    }
    double most = 0;
    for (int k = 0; k < outputs; k++) {
      double sum = give[stride - 1];
      for (int e = 0; e < row.length(); e++) {
        int i = row.index(e) * outputs + k;
        double value = row.value(e);
        sum +=
            Math.abs(anchored[i] - pull[i]) + change * Math.abs(value) < lasso[i]
                ? 0
                : value * value * give[row.index(e)];
      }
      most = Math.max(most, sum);
    }
    return most;
  }

  double penalty() {
    double sum = 0;
    for (int j = 0, i = 0; j < stride; j++) {
      for (int k = 0; k < outputs; k++, i++) {
        sum += Math.abs(values[i]) * (lasso[i] + ridge[j] / 2 * Math.abs(values[i]));
      }
    }
    return sum;
  }

  /**
   * The coefficients' part of the duality gap: what they could gain against this pull with no
   * proximal term.
   */
  double gap(LeastRidge least) {
    catchUp();
    double gap = 0;
    for (int j = 0, i = 0; j < stride; j++) {
      double floor = j == stride - 1 ? least.ofIntercept() : least.ofColumn() * scale(j) * scale(j);
      for (int k = 0; k < outputs; k++, i++) {
        gap += gapAt(i, pull[i] + ridge[j] * values[i], Math.max(ridge[j], floor));
      }
    }
    return gap;
  }

  private double gapAt(int i, double slope, double curvature) {
    double best =
        Regularizer.shrink(curvature, curvature * values[i] - slope, lasso[i], lower[i], upper[i]);
    return lasso[i] * (Math.abs(values[i]) - Math.abs(best))
        - (best - values[i]) * (slope + curvature * (best - values[i]) / 2);
  }
}
