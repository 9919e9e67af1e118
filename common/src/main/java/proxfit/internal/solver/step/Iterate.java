package proxfit.internal.solver.step;

import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;

/**
 * A point that steps change through windows, so that a step on sparse rows costs in proportion to
 * their non-zeros.
 *
 * <p>A window holds the columns that a step can change one by one. Where the regulariser only
 * shrinks all the others alike, one extra coordinate stands for their norm, and they are scaled
 * lazily.
 */
final class Iterate {
  /** What a step can change besides the columns of its rows. */
  private enum Reach {
    NOTHING,
    NORM,
    SUPPORT,
    EVERYTHING
  }

  /** The part of a step's problem that lies in some columns, which are increasing. */
  record Window(int[] columns, double[] point, Regularizer regularizer) {}

  private final Regularizer regularizer;
  private final Reach reach;
  private final int[] allColumns;
  private final int[] alwaysOpen;
  private final int typicalColumn;
  private final double[] stored;
  private final double[] factors;
  private final double[] squaredNorms;
  private final int[] touched;
  private final boolean[] isTouched;
  private int touchedCount;
  private int[] support = {};

  Iterate(double[] point, Regularizer regularizer, Coordinates coordinates, boolean sparseRows) {
    this.regularizer = regularizer;
    stored = point.clone();
    allColumns = Vec.indices(regularizer.columns());
    IntPredicate live = j -> coordinates.inverseScales()[j] != 0 || regularizer.weights()[j] != 0;
    IntPredicate isDense =
        j ->
            coordinates.centers()[j] != 0
                || (regularizer.ridge() > 0 && live.test(j) && regularizer.weights()[j] != 1);
    alwaysOpen = Vec.indicesWhere(allColumns.length, isDense);
    int[] lazy =
        Vec.indicesWhere(
            allColumns.length, j -> live.test(j) && Arrays.binarySearch(alwaysOpen, j) < 0);
    typicalColumn = lazy.length > 0 ? lazy[0] : -1;
    reach = sparseRows && lazy.length > 0 ? reachOf(regularizer, lazy) : Reach.EVERYTHING;
    isTouched = new boolean[reach == Reach.EVERYTHING ? 0 : allColumns.length];
    touched = new int[isTouched.length + 1];
    factors = new double[regularizer.outputs()];
    squaredNorms = new double[regularizer.outputs()];
    for (int k = 0; k < factors.length; k++) {
      settle(k, 1);
    }
    noteSupport(allColumns);
  }

  private static Reach reachOf(Regularizer regularizer, int[] lazy) {
    Region region = regularizer.region();
    if (region.isBox() && region.isConvex() && regularizer.lasso() + regularizer.ridge() == 0) {
      return Reach.NOTHING;
    }
    if (region.isOrdered()
        || !region.bandings().isEmpty()
        || region.couplings().stream()
            .anyMatch(coupling -> coupling.linear() != null || coupling.counts() != null)
        || !IntStream.range(0, regularizer.columns()).allMatch(region::allowsZero)) {
      return Reach.EVERYTHING;
    }
    boolean round =
        region.couplings().stream().allMatch(coupling -> coupling.absolute() == 0)
            && (region.isBox()
                || Arrays.stream(regularizer.scales())
                    .allMatch(scale -> scale == regularizer.scales()[lazy[0]]));
    return round && regularizer.lasso() == 0 && !region.hasBounds() && region.isConvex()
        ? Reach.NORM
        : Reach.SUPPORT;
  }

  /** Multiplies one output's stored coefficients out. */
  private void settle(int output, double factor) {
    int at = output * regularizer.stride();
    for (int j = 0; j < allColumns.length; j++) {
      stored[at + j] *= factor;
    }
    factors[output] = 1;
    squaredNorms[output] = Kernels.ACTIVE.dot(stored, at, stored, at, allColumns.length);
  }

  private void noteSupport(int[] candidates) {
    if (reach == Reach.SUPPORT) {
      IntPredicate isUsed = j -> IntStream.range(0, factors.length).anyMatch(k -> get(k, j) != 0);
      support = Arrays.stream(candidates).filter(isUsed).toArray();
    }
  }

  /** The point itself, until the next step. */
  double[] view() {
    return Arrays.stream(factors).allMatch(factor -> factor == 1) ? stored : point();
  }

  /** A window's coordinates in the point; null if it has them all. */
  int @Nullable [] coordinates(Window window) {
    return reach == Reach.EVERYTHING ? null : regularizer.coordinatesOf(window.columns);
  }

  double[] point() {
    for (int k = 0; k < factors.length; k++) {
      settle(k, factors[k]);
    }
    return stored.clone();
  }

  private double get(int output, int column) {
    return stored[output * (allColumns.length + 1) + column]
        * (column == allColumns.length ? 1 : factors[output]);
  }

  Window whole() {
    return new Window(allColumns, stored, regularizer);
  }

  /** The window for a step on these rows. */
  Window open(Block rows, int from, int to) {
    if (reach == Reach.EVERYTHING) {
      return whole();
    }

    RowView row = new RowView();
    for (int i = from; i < to; i++) {
      rows.row(i, row);
      for (int e = 0; e < row.length(); e++) {
        touch(row.index(e));
      }
    }
    Arrays.stream(alwaysOpen).forEach(this::touch);
    Arrays.stream(support).forEach(this::touch);
    int[] columns = takeTouched();
    int[] modelled = columns;
    if (reach == Reach.NORM) {
      modelled = Arrays.copyOf(columns, columns.length + 1);
      modelled[columns.length] = typicalColumn;
    }
    int width = modelled.length + 1;
    double[] point = new double[factors.length * width];
    for (int k = 0; k < factors.length; k++) {
      int at = k * width;
      for (int j = 0; j < columns.length; j++) {
        point[at + j] = get(k, columns[j]);
      }
      if (reach == Reach.NORM) {
        point[at + columns.length] =
            Math.sqrt(
                Math.max(
                    1e-200,
                    squaredNorms[k] - Kernels.ACTIVE.dot(point, at, point, at, columns.length)));
      }
      point[at + width - 1] = get(k, allColumns.length);
    }
    return new Window(columns, point, regularizer.restrict(modelled));
  }

  private void touch(int column) {
    touched[touchedCount] = column;
    touchedCount += isTouched[column] ? 0 : 1;
    isTouched[column] = true;
  }

  private int[] takeTouched() {
    int[] columns = Arrays.copyOf(touched, touchedCount);
    Arrays.sort(columns);
    for (int column : columns) {
      isTouched[column] = false;
    }
    touchedCount = 0;
    return columns;
  }

  /** By how much a step scaled the columns outside its window. */
  private double shrinkage(Window window, double[] result, int output) {
    int at = output * window.regularizer.stride() + window.columns.length;
    return reach == Reach.NORM ? result[at] / window.point[at] : 1;
  }

  /** Moves to the result of a step in this window. */
  void close(Window window, double[] result) {
    if (reach == Reach.EVERYTHING) {
      System.arraycopy(result, 0, stored, 0, stored.length);
      return;
    }
    int width = window.regularizer.stride();
    for (int k = 0; k < factors.length; k++) {
      double shrinkage = shrinkage(window, result, k);
      squaredNorms[k] *= shrinkage * shrinkage;
      factors[k] *= shrinkage;
      if (!(factors[k] > 1e-50)) {
        settle(k, factors[k]);
      }
      for (int j = 0; j < window.columns.length; j++) {
        double before = get(k, window.columns[j]);
        double after = result[k * width + j];
        squaredNorms[k] += after * after - before * before;
        stored[k * regularizer.stride() + window.columns[j]] = after / factors[k];
      }
      stored[(k + 1) * regularizer.stride() - 1] = result[(k + 1) * width - 1];
    }
    noteSupport(window.columns);
  }

  /** The mean of the results of single rows' steps, in a window that holds all of their windows. */
  final class Mean {
    private final Window outer;
    private final double[] changes;
    private final double[] shrinkages = new double[factors.length];
    private int count;

    Mean(Window outer) {
      this.outer = outer;
      changes = new double[outer.point.length];
    }

    void add(Window window, double[] result) {
      count++;
      int width = window.regularizer.stride();
      int outerWidth = outer.regularizer.stride();
      for (int k = 0; k < factors.length; k++) {
        double shrinkage = shrinkage(window, result, k);
        shrinkages[k] += shrinkage;
        for (int j = 0; j < window.columns.length; j++) {
          int slot =
              reach == Reach.EVERYTHING ? j : Arrays.binarySearch(outer.columns, window.columns[j]);
          changes[k * outerWidth + slot] +=
              result[k * width + j] - shrinkage * window.point[k * width + j];
        }
        int intercept = (k + 1) * width - 1;
        changes[(k + 1) * outerWidth - 1] +=
            result[intercept] - shrinkage * window.point[intercept];
      }
    }

    double[] result() {
      return Vec.generate(
          changes.length,
          i ->
              shrinkages[i / outer.regularizer.stride()] / count * outer.point[i]
                  + changes[i] / count);
    }
  }
}
