package proxfit.internal.solver.newton;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Contrast;
import proxfit.internal.objective.set.Coupling;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;

/**
 * A convex regulariser as smooth constraints on a point x and on extra variables t ≥ |x|, in
 * working coordinates.
 *
 * <p>The variables are x and then, at the same positions, t. A t exists only where the lasso or an
 * L1 ball needs it.
 */
final class Inequalities {
  /**
   * Σ (quadratic v² / 2 + linear v) − bound, over some variables v. It is at most zero, or zero.
   */
  record Row(int[] variables, double[] linear, double[] quadratic, double bound, boolean equality) {
    double value(double[] point) {
      return curve(point) + along(linear, point) - bound;
    }

    double curve(double[] point) {
      double sum = 0;
      for (int e = 0; e < quadratic.length; e++) {
        sum += quadratic[e] * point[variables[e]] * point[variables[e]] / 2;
      }
      return sum;
    }

    double[] slopes(double[] point) {
      return quadratic.length == 0
          ? linear
          : Vec.generate(variables.length, e -> linear[e] + quadratic[e] * point[variables[e]]);
    }

    double along(double[] slopes, double[] direction) {
      double sum = 0;
      for (int e = 0; e < variables.length; e++) {
        sum += slopes[e] * direction[variables[e]];
      }
      return sum;
    }

    void addTo(double scale, double[] slopes, double[] target) {
      for (int e = 0; e < variables.length; e++) {
        target[variables[e]] += scale * slopes[e];
      }
    }
  }

  /** Rows on a few variables. */
  final List<Row> local = new ArrayList<>();

  /** Rows on a whole output. */
  final List<Row> coupled = new ArrayList<>();

  final boolean[] hasMagnitude;
  final boolean[] fixed;

  Inequalities(Regularizer regularizer) {
    int size = regularizer.size();
    hasMagnitude = new boolean[size];
    fixed = new boolean[size];
    for (int k = 0; k < regularizer.outputs(); k++) {
      Region region = regularizer.regions().get(k);
      int first = k * regularizer.stride();
      boolean absolute = region.couplings().stream().anyMatch(coupling -> coupling.absolute() > 0);
      for (int j = 0; j < regularizer.columns(); j++) {
        int i = first + j;
        fixed[i] = region.lower(j) == region.upper(j);
        hasMagnitude[i] = absolute || regularizer.lassoAt(i) > 0;
        if (hasMagnitude[i]) {
          addLocal(new int[] {i, size + i}, 0, 1, -1);
          addLocal(new int[] {i, size + i}, 0, -1, -1);
        }
        if (!fixed[i] && Double.isFinite(region.lower(j))) {
          addLocal(new int[] {i}, -regularizer.lowerAt(i), -1);
        }
        if (!fixed[i] && Double.isFinite(region.upper(j))) {
          addLocal(new int[] {i}, regularizer.upperAt(i), 1);
        }
        if (region.isMonotone() && j > 0 && region.upper(j - 1) > region.lower(j)) {
          double[] scales = regularizer.scales();
          double norm = Math.hypot(scales[j - 1], scales[j]);
          addLocal(new int[] {i - 1, i}, 0, scales[j] / norm, -scales[j - 1] / norm);
        }
      }
      region.shapes().forEach(row -> addShape(row, regularizer.scales(), first));
      region
          .couplings()
          .forEach(coupling -> addCoupled(coupling, regularizer.scales(), first, size));
    }
  }

  /** A row among fixed variables has no interior, and holds already. */
  private void addShape(Contrast row, double[] scales, int first) {
    int[] variables = Arrays.stream(row.columns()).map(j -> first + j).toArray();
    double[] linear =
        Vec.generate(variables.length, e -> -row.weights()[e] / scales[row.columns()[e]]);
    if (!Arrays.stream(variables).allMatch(i -> fixed[i])) {
      addLocal(variables, 0, Vec.scale(1 / Math.sqrt(Vec.dot(linear, linear)), linear));
    }
  }

  private void addLocal(int[] variables, double bound, double... linear) {
    local.add(new Row(variables, linear, new double[0], bound, false));
  }

  private void addCoupled(Coupling coupling, double[] scales, int first, int size) {
    int columns = scales.length;
    int count = coupling.absolute() > 0 ? 2 * columns : columns;
    int[] variables = Vec.indices(count, e -> first + e % columns + e / columns * size);
    IntToDoubleFunction slope =
        e ->
            (e < columns ? coupling.linear(e) : coupling.absolute(e - columns))
                / scales[e % columns];
    double[] linear = Vec.generate(variables.length, slope);
    IntToDoubleFunction square = j -> coupling.quadratic(j) / (scales[j] * scales[j]);
    double[] quadratic = Vec.generate(coupling.quadratic() > 0 ? columns : 0, square);
    double norm =
        Math.max(Vec.maxAbs(linear), Math.sqrt(Vec.maxAbs(quadratic) * Math.abs(coupling.bound())));
    if (norm > 0) {
      double[] slopes = Vec.scale(1 / norm, linear);
      double[] squares = Vec.scale(1 / norm, quadratic);
      coupled.add(
          new Row(variables, slopes, squares, coupling.bound() / norm, coupling.equality()));
    }
  }
}
