package proxfit.internal.solver.kink;

import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.LeastRidge;
import proxfit.internal.rounds.pass.Problem;

/**
 * The coefficients that follow from the rows' multipliers: the minimiser of their linear pull, the
 * regulariser and a proximal term.
 *
 * <p>They are in the data's units, so that rows of ones stay ones, and only the common columns are
 * centred.
 */
final class DualCoefficients {
  final Coordinates coordinates;
  final double[] values;

  /** How far a coefficient gives way to a pull, where the lasso lets it move. */
  private final double[] give;

  /** The sum of the multipliers times their rows. */
  private final double[] pull;

  private final Problem problem;
  private final int stride;
  final double[] ridge;
  private final double[] lasso;
  private final double[] lower;
  private final double[] upper;
  private final double[] anchored;
  private final double[] stiffness;
  private final boolean smooth;

  DualCoefficients(Problem problem, double[] start) {
    this.problem = problem;
    Coordinates working = problem.coordinates();
    Regularizer penalty = problem.regularizer();
    stride = penalty.stride();
    double[] centers =
        Vec.generate(
            stride - 1,
            j -> Math.abs(working.centers()[j]) > working.scales()[j] ? working.centers()[j] : 0);
    coordinates =
        new Coordinates(
            centers, Vec.filled(stride - 1, 1), Vec.filled(stride - 1, 1), working.intercept());
    values = fromData(working.toData(start));
    int size = values.length;
    ridge = Vec.generate(size, i -> penalty.ridgeAt(i) * scale(i) * scale(i));
    lasso = Vec.generate(size, i -> penalty.lassoAt(i) * scale(i));
    lower = Vec.generate(size, i -> isFixed(i) ? values[i] : penalty.lowerAt(i) / scale(i));
    upper = Vec.generate(size, i -> isFixed(i) ? values[i] : penalty.upperAt(i) / scale(i));
    smooth = penalty.isSmooth();
    pull = new double[size];
    give = new double[size];

    anchored = new double[size];
    stiffness = new double[size];
  }

  double scale(int i) {
    return i % stride == stride - 1 ? 1 : problem.coordinates().scales()[i % stride];
  }

  private boolean isFixed(int i) {
    return i % stride == stride - 1
        ? !coordinates.intercept()
        : problem.coordinates().inverseScales()[i % stride] == 0;
  }

  double[] fromData(double[] data) {
    return coordinates.toPoint(data);
  }

  /** In the problem's working coordinates. */
  double[] pointAt(double[] at) {
    return problem.regularizer().project(problem.coordinates().toPoint(coordinates.toData(at)));
  }

  /** The proximal term's curvature is this multiple of these. */
  void stiffen(double factor, double[] squares) {

    for (int i = 0; i < values.length; i++) {
      stiffness[i] = factor * squares[i % stride];
      give[i] = lower[i] == upper[i] ? 0 : 1 / (stiffness[i] + ridge[i]);
    }
  }

  /** Moves the proximal term's centre to the coefficients, which then move on. */
  void recentre() {
    for (int i = 0; i < values.length; i++) {
      anchored[i] = stiffness[i] * values[i];
      update(i);
    }
  }

  private void update(int i) {
    double net = anchored[i] - pull[i];
    double moved = (net - Math.min(lasso[i], Math.max(-lasso[i], net))) * give[i];
    values[i] = Math.min(upper[i], Math.max(lower[i], moved));
  }

  /** Adds to the pull without moving the coefficients. */
  void load(double scale, double[] more) {
    Vec.axpy(scale, more, pull);
  }

  /** Adds this multiple of a row to the pull on one output, and follows it. */
  void pull(double scale, RowView row, int output) {
    for (int e = 0; e < row.length(); e++) {
      pull(output * stride + row.index(e), scale * row.value(e));
    }
    pull((output + 1) * stride - 1, scale);
  }

  private void pull(int i, double more) {
    pull[i] += more;
    if (smooth) {
      values[i] -= more * give[i];
    } else {
      update(i);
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
    return Vec.generate(values.length, i -> pull[i] + penaltySlope(i, values[i]));
  }

  private double penaltySlope(int i, double value) {
    return ridge[i] * value + lasso[i] * Math.signum(value);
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
    return most / Vec.maxAbs(direction.length, i -> direction[i] * scale(i));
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

  boolean hasLasso() {
    return problem.regularizer().lasso() > 0;
  }

  /**
   * The most that a row's score gives way to its own pull, if that changes by no more than this.
   */
  double give(RowView row, double change) {
    double most = 0;
    for (int at = 0; at < values.length; at += stride) {
      double sum = give[at + stride - 1];
      for (int e = 0; e < row.length(); e++) {
        int i = at + row.index(e);
        double value = row.value(e);
        sum +=
            !smooth && Math.abs(anchored[i] - pull[i]) + change * Math.abs(value) < lasso[i]
                ? 0
                : value * value * give[i];
      }
      most = Math.max(most, sum);
    }
    return most;
  }

  double penalty() {
    double sum = 0;
    for (int i = 0; i < values.length; i++) {
      sum += Math.abs(values[i]) * (lasso[i] + ridge[i] / 2 * Math.abs(values[i]));
    }
    return sum;
  }

  /**
   * The coefficients' part of the duality gap: what they could gain against this pull with no
   * proximal term.
   */
  double gap(LeastRidge least) {
    double gap = 0;
    for (int i = 0; i < values.length; i++) {
      double floor =
          i % stride == stride - 1 ? least.ofIntercept() : least.ofColumn() * scale(i) * scale(i);
      double curvature = Math.max(ridge[i], floor);
      double slope = pull[i] + ridge[i] * values[i];
      double best =
          Regularizer.shrink(
              curvature, curvature * values[i] - slope, lasso[i], lower[i], upper[i]);
      gap +=
          lasso[i] * (Math.abs(values[i]) - Math.abs(best))
              - (best - values[i]) * (slope + curvature * (best - values[i]) / 2);
    }
    return gap;
  }
}
