package proxfit.internal.solver.kink;

import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Pieces;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;

/**
 * A small problem as a plain sum of kinks: each row adds the larger of below × r and above × r,
 * where r is its product with the point less its level.
 *
 * <p>The data's rows come first. Then each coordinate has four: one without slopes that holds it at
 * its start, its lasso, and its two bounds.
 *
 * @param columns one for each coordinate
 * @param rest what the losses have beside their kinks
 */
record KinkTable(double[][] columns, double[] levels, double[] below, double[] above, double rest) {
  static final int ROWS_PER_COORDINATE = 4;

  /** For a loss of two pieces, in working coordinates. */
  static KinkTable of(Problem problem, Pieces pieces, List<Block> blocks) {
    int size = problem.size();
    int rows = blocks.stream().mapToInt(Block::rows).sum();
    int all = rows + ROWS_PER_COORDINATE * size;
    KinkTable table =
        new KinkTable(new double[size][all], new double[all], new double[all], new double[all], 0);
    double rest = 0;
    int first = 0;
    for (Block block : blocks) {
      table.addFeatures(problem.coordinates(), block, first);
      rest +=
          table.addLosses(
              pieces, block, first, 1 / (problem.rows().meanWeight() * problem.rows().count()));
      first += block.rows();
    }
    Regularizer set = problem.regularizer();
    for (int j = 0; j < size; j++) {
      int at = rows + ROWS_PER_COORDINATE * j;
      Arrays.fill(table.columns[j], at, at + ROWS_PER_COORDINATE, 1);
      table.set(at + 1, 0, -set.lassoAt(j), set.lassoAt(j));
      if (Double.isFinite(set.lowerAt(j))) {
        table.set(at + 2, set.lowerAt(j), Double.NEGATIVE_INFINITY, 0);
      }
      if (Double.isFinite(set.upperAt(j))) {
        table.set(at + 3, set.upperAt(j), 0, Double.POSITIVE_INFINITY);
      }
    }
    return new KinkTable(table.columns, table.levels, table.below, table.above, rest);
  }

  private void set(int row, double level, double low, double high) {
    levels[row] = level;
    below[row] = low;
    above[row] = high;
  }

  private void addFeatures(Coordinates coordinates, Block block, int first) {
    int width = columns.length - 1;
    block.addToColumns(columns, first);
    for (int j = 0; j < width; j++) {
      double[] column = columns[j];
      double center = coordinates.centers()[j];
      double factor = coordinates.inverseScales()[j];
      for (int i = first; i < first + block.rows(); i++) {
        column[i] = (column[i] - center) * factor;
      }
    }
    Arrays.fill(columns[width], first, first + block.rows(), coordinates.intercept() ? 1 : 0);
  }

  /** Returns their losses at their kinks. */
  private double addLosses(Pieces pieces, Block block, int first, double perWeight) {
    double[][] only = {{1, 0}, {0, 1}};
    double[][] slopes = new double[2][1];
    double[] score = new double[1];
    double[] values = new double[2];
    double atKinks = 0;
    for (int i = 0; i < block.rows(); i++) {
      score[0] = block.offset(i);
      pieces.values(block.label(i), score, values);
      pieces.slopes(block.label(i), only[0], slopes[0]);
      pieces.slopes(block.label(i), only[1], slopes[1]);
      double level = (values[0] - values[1]) / (slopes[1][0] - slopes[0][0]);
      double weight = perWeight * block.weight(i);
      double low = weight * Math.min(slopes[0][0], slopes[1][0]);
      set(first + i, level, low, weight * Math.max(slopes[0][0], slopes[1][0]));
      atKinks += weight * (values[0] + slopes[0][0] * level);
    }
    return atKinks;
  }

  int rows() {
    return levels.length;
  }

  /** The row that holds a coordinate at its start. */
  int anchor(int coordinate) {
    return rows() - ROWS_PER_COORDINATE * (columns.length - coordinate);
  }

  double[] row(int index) {
    return Vec.generate(columns.length, j -> columns[j][index]);
  }

  /** Within a coordinate's bounds. */
  double clip(int coordinate, double value) {
    int lower = anchor(coordinate) + 2;
    double ceiling = above[lower + 1] > 0 ? levels[lower + 1] : Double.POSITIVE_INFINITY;
    return Vec.clip(value, below[lower] < 0 ? levels[lower] : Double.NEGATIVE_INFINITY, ceiling);
  }

  /** Without the rest, at a point within the bounds. */
  double objective(double[] point) {
    double[] residuals = residuals(point);
    double sum = 0;
    for (int i = 0; i < residuals.length; i++) {
      sum += residuals[i] == 0 ? 0 : Math.max(below[i] * residuals[i], above[i] * residuals[i]);
    }
    return sum;
  }

  double[] residuals(double[] point) {
    double[] residuals = new double[rows()];
    multiply(point, residuals);
    add(-1, levels, residuals);
    return residuals;
  }

  /** Each row's product with a vector. Four columns at a time spare loads and stores. */
  void multiply(double[] vector, double[] out) {
    Arrays.fill(out, 0);
    int j = 0;
    for (; j + 4 <= vector.length; j += 4) {
      addFour(vector, j, out);
    }
    for (; j < vector.length; j++) {
      add(vector[j], columns[j], out);
    }
  }

  private void addFour(double[] vector, int j, double[] out) {
    double[] first = columns[j];
    double[] second = columns[j + 1];
    double[] third = columns[j + 2];
    double[] fourth = columns[j + 3];
    double a = vector[j];
    double b = vector[j + 1];
    double c = vector[j + 2];
    double d = vector[j + 3];
    for (int i = 0; i < out.length; i++) {
      out[i] += a * first[i] + b * second[i] + c * third[i] + d * fourth[i];
    }
  }

  /**
   * The first columns' products with a value for each row. Four sums do not wait for each other.
   */
  double[] products(double[] values, int count) {
    double[] products = new double[count + 3];
    for (int j = 0; j < count; j += 4) {
      double[] first = columns[j];
      double[] second = columns[Math.min(j + 1, count - 1)];
      double[] third = columns[Math.min(j + 2, count - 1)];
      double[] fourth = columns[Math.min(j + 3, count - 1)];
      double a = 0;
      double b = 0;
      double c = 0;
      double d = 0;
      for (int i = 0; i < values.length; i++) {
        a += values[i] * first[i];
        b += values[i] * second[i];
        c += values[i] * third[i];
        d += values[i] * fourth[i];
      }
      products[j] = a;
      products[j + 1] = b;
      products[j + 2] = c;
      products[j + 3] = d;
    }
    return Arrays.copyOf(products, count);
  }

  /** The compiler vectorises this, and the kernels would cost more on such short vectors. */
  static void add(double factor, double[] source, double[] target) {
    for (int i = 0; i < target.length; i++) {
      target[i] += factor * source[i];
    }
  }
}
