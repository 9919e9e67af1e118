package proxfit.internal.math.kernel;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * L D Lᵀ of a sparse positive definite matrix, in the order of an {@link Elimination}, with a dense
 * {@link Cholesky} of its core.
 */
public final class SparseCholesky {
  private final int[] order;
  private final int[][] patterns;
  private final double[][] columns;
  private final double[] pivots;
  private final Cholesky core;

  public SparseCholesky(Elimination elimination, SplitMatrix.Lower lower, double[] diagonal) {
    order = elimination.order();
    patterns = elimination.patterns();
    int first = patterns.length;
    int[] places = Elimination.placesIn(order);
    columns =
        Arrays.stream(patterns).map(pattern -> new double[pattern.length]).toArray(double[][]::new);
    pivots = Vec.gather(diagonal, order);
    double[][] rest = Vec.rows(order.length - first, i -> new double[i + 1]);
    for (int j = 0; j < order.length; j++) {
      for (int e = lower.starts()[j]; e < lower.starts()[j + 1]; e++) {
        int row = Math.max(places[j], places[lower.columns()[e]]);
        int column = Math.min(places[j], places[lower.columns()[e]]);
        if (column < first) {
          columns[column][Arrays.binarySearch(patterns[column], row)] = lower.values()[e];
        } else {
          rest[row - first][column - first] = lower.values()[e];
        }
      }
    }
    for (int k = 0; k < first; k++) {
      eliminate(k, rest);
    }
    IntStream.range(0, rest.length).forEach(i -> rest[i][i] = pivots[first + i]);
    core = new Cholesky(rest);
  }

  /**
   * Takes one column's product with itself off all later ones. A pivot that rounding has used up
   * holds its unknown at zero.
   */
  private void eliminate(int k, double[][] rest) {
    int first = patterns.length;
    int[] pattern = patterns[k];
    double[] own = columns[k];
    pivots[k] = pivots[k] > 0 ? pivots[k] : Double.POSITIVE_INFINITY;
    int inCore = 0;
    for (int e = 0; e < pattern.length; e++) {
      double factor = own[e] / pivots[k];
      pivots[pattern[e]] -= factor * own[e];
      if (pattern[e] < first) {
        inCore++;
        for (int f = e + 1, at = 0; f < pattern.length; f++) {
          while (patterns[pattern[e]][at] < pattern[f]) {
            at++;
          }
          columns[pattern[e]][at] -= factor * own[f];
        }
      } else {
        double[] row = rest[pattern[e] - first];
        for (int f = inCore; f < e; f++) {
          row[pattern[f] - first] -= factor * own[f];
        }
      }
    }
    Vec.scale(1 / pivots[k], own);
  }

  public double[] solve(double[] target) {
    int first = patterns.length;
    double[] x = Vec.gather(target, order);
    for (int k = 0; k < first; k++) {
      for (int e = 0; e < patterns[k].length; e++) {
        x[patterns[k][e]] -= columns[k][e] * x[k];
      }
    }
    System.arraycopy(
        core.solve(Arrays.copyOfRange(x, first, x.length)), 0, x, first, x.length - first);
    for (int k = first - 1; k >= 0; k--) {
      x[k] = x[k] / pivots[k] - Vec.dot(columns[k], Vec.gather(x, patterns[k]));
    }
    return Vec.scatter(x, order, new double[x.length]);
  }
}
