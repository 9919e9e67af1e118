package proxfit.internal.solver.kink;

import static proxfit.internal.solver.kink.KinkTable.add;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Pieces;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.CollectTask;

/**
 * Solves a small linear programme of kinks by the simplex method of Barrodale and Roberts (1973).
 * As many rows as coordinates sit on their kinks; a step frees one, and follows its edge past other
 * kinks for as long as the objective falls.
 *
 * <p>It gives up on ties that it cannot leave and on rounding, which are left to {@link
 * KinkSolver}.
 */
final class KinkSimplex {
  /** Over ten times what it usually takes. */
  private static final int STEPS_PER_UNKNOWN = 30;

  /**
   * Relative to their scale: slopes below the first are flat, and a proof may miss by the second.
   */
  private static final double FLAT = 1e-11;

  private static final double PROOF = 1e-9;

  /**
   * Kinks are looked for within these multiples of the last step, since sorting them all took half
   * of the time.
   */
  private static final double[] WIDENINGS = {3, 30, Double.POSITIVE_INFINITY};

  private final KinkTable table;
  private final double[] point;
  private final int[] basis;

  /** For each row of the basis, the direction that raises it by 1 and keeps the others. */
  private final double[][] edges;

  private final double[] residuals;
  private final double[] changes;

  /** +1 above the kink and −1 below it; 0 in the basis, or without a kink. */
  private final double[] sides;

  /** Of the rows outside the basis. */
  private final double[] gradient;

  private final Breakpoints breakpoints;
  private double stride = Double.POSITIVE_INFINITY;

  private KinkSimplex(KinkTable table, double[] start) {
    this.table = table;
    point = start.clone();
    basis = Vec.indices(point.length, table::anchor);
    IntStream.range(0, point.length).forEach(j -> table.levels()[basis[j]] = start[j]);
    edges = new double[point.length][point.length];
    IntStream.range(0, point.length).forEach(j -> edges[j][j] = 1);
    residuals = table.residuals(point);
    changes = new double[table.rows()];
    sides = new double[table.rows()];
    for (int i = 0; i < sides.length; i++) {
      boolean above =
          table.below()[i] == Double.NEGATIVE_INFINITY
              || (residuals[i] >= 0 && table.above()[i] < Double.POSITIVE_INFINITY);
      sides[i] = table.below()[i] == table.above()[i] ? 0 : above ? 1 : -1;
    }
    gradient = sum(slopes());
    breakpoints = new Breakpoints(table.rows());
  }

  /** From a feasible start, on all rows. */
  static Optional<KinkSolver.Result> solve(Problem problem, Pieces pieces, double[] start) {
    List<Block> rows =
        problem.rows().round(new CollectTask()).values().stream().flatMap(List::stream).toList();
    KinkTable table = KinkTable.of(problem, pieces, rows);
    KinkSimplex simplex = new KinkSimplex(table, LeastSquaresStart.orGiven(table, start));
    int steps = 0;
    while (steps < STEPS_PER_UNKNOWN * start.length && simplex.step()) {
      steps++;
    }

    problem.monitor().countRows(problem.rows().count());
    problem.monitor().countWork(5e4 + steps * problem.passCost());
    return simplex.proved(problem.regularizer());
  }

  private double slope(int row) {
    return sides[row] > 0 ? table.above()[row] : sides[row] < 0 ? table.below()[row] : 0;
  }

  private double[] slopes() {
    double[] slopes = new double[sides.length];
    for (int i = 0; i < slopes.length; i++) {
      slopes[i] = slope(i);
    }
    return slopes;
  }

  private double[] sum(double[] slopes) {
    return table.products(slopes, point.length);
  }

  /** Edges are too short for the kernels to pay. */
  private static double dot(double[] one, double[] other) {
    double sum = 0;
    for (int i = 0; i < one.length; i++) {
      sum += one[i] * other[i];
    }
    return sum;
  }

  private void turn(int row, double side) {
    double before = slope(row);
    sides[row] = table.below()[row] == table.above()[row] ? 0 : side;
    double change = slope(row) - before;
    for (int j = 0; j < gradient.length; j++) {
      gradient[j] += change * table.columns()[j][row];
    }
  }

  /** Follows the steepest edge, and returns false if there is none. */
  private boolean step() {
    int freed = -1;
    double steepest = FLAT;
    double descent = 0;
    double sign = 0;
    for (int k = 0; k < basis.length; k++) {
      double multiplier = -dot(gradient, edges[k]);
      double excess =
          Math.max(multiplier - table.above()[basis[k]], table.below()[basis[k]] - multiplier);
      double steepness = excess <= 0 ? 0 : excess / Math.sqrt(dot(edges[k], edges[k]));
      if (steepness > steepest) {
        freed = k;
        steepest = steepness;
        descent = excess;
        sign = multiplier > table.above()[basis[k]] ? 1 : -1;
      }
    }
    return freed >= 0 && follow(freed, sign, descent);
  }

  private boolean follow(int freed, double sign, double descent) {
    double[] edge = Vec.scale(sign, edges[freed].clone());
    double norm = Math.sqrt(dot(edge, edge));
    table.multiply(edge, changes);
    double left = descent;
    for (double widening : WIDENINGS) {
      breakpoints.find(residuals, changes, sides, widening * stride / norm, FLAT * norm);
      while (!breakpoints.isEmpty()) {
        int row = breakpoints.next();
        left -= (table.above()[row] - table.below()[row]) * Math.abs(changes[row]);
        if (left <= FLAT * norm) {
          double length = -residuals[row] / changes[row];
          stride = length > 0 ? length * norm : stride;
          add(length, edge, point);
          add(length, changes, residuals);
          turn(basis[freed], sign);
          turn(row, 0);
          enter(row, freed);
          return true;
        }
        turn(row, -sides[row]);
      }
    }
    return false;
  }

  private void enter(int row, int place) {
    double[] entries = table.row(row);
    Vec.scale(1 / dot(entries, edges[place]), edges[place]);
    for (int k = 0; k < edges.length; k++) {
      if (k != place) {
        add(-dot(entries, edges[k]), edges[place], edges[k]);
      }
    }
    basis[place] = row;
  }

  /**
   * Slopes within each row's range that add up to no gradient bound the objective from below. They
   * are checked afresh, so that no step's rounding counts.
   */
  private Optional<KinkSolver.Result> proved(Regularizer set) {
    double[] slopes = slopes();
    double[] outside = sum(slopes);
    double[] drift = table.residuals(point);
    for (int k = 0; k < basis.length; k++) {
      add(-drift[basis[k]], edges[k], point);
      slopes[basis[k]] =
          Vec.clip(-dot(outside, edges[k]), table.below()[basis[k]], table.above()[basis[k]]);
    }
    for (int row : basis) {
      if (row >= table.anchor(0)) {
        point[(row - table.anchor(0)) / KinkTable.ROWS_PER_COORDINATE] = table.levels()[row];
      }
    }
    Arrays.setAll(point, j -> Vec.clip(point[j], set.lowerAt(j), set.upperAt(j)));
    return Vec.maxAbs(sum(slopes)) <= PROOF
        ? Optional.of(
            new KinkSolver.Result(point, table.rest() + dot(slopes, table.residuals(point))))
        : Optional.empty();
  }
}
