package proxfit.internal.solver.subset;

import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Symmetric;
import proxfit.internal.math.kernel.Vec;

/**
 * Finds the K coordinates that lower a quadratic most, with a proof. As in Furnival and Wilson
 * (1974), a branch ends when all its candidates together cannot beat the best so far.
 */
final class BranchAndBound {
  /** A coordinate with less of its curvature left than this depends on the chosen ones. */
  private static final double DEPENDENT = 1e-13;

  /**
   * The function value − pull·x + xᵀ matrix x / 2 of some candidates, with the chosen coordinates
   * minimised out. The matrix is a lower triangle, and was 1 on the diagonal at first.
   */
  record Node(double[][] matrix, double[] pull, double value, int[] names) {
    double gain(int j) {
      return gainOf(pull[j], matrix[j][j]);
    }

    double entry(int i, int j) {
      return matrix[Math.max(i, j)][Math.min(i, j)];
    }

    /** In these candidates, in this order. */
    Node among(int[] kept) {
      double[][] own = new double[kept.length][];
      for (int i = 0; i < kept.length; i++) {
        own[i] = new double[i + 1];
        for (int j = 0; j <= i; j++) {
          own[i][j] = entry(kept[i], kept[j]);
        }
      }
      return new Node(
          own, Vec.gather(pull, kept), value, Vec.indices(kept.length, i -> names[kept[i]]));
    }

    /** With this candidate chosen, and those before it left. */
    Node choosing(int last) {
      double[] row = matrix[last];
      double inverse = row[last] > DEPENDENT ? 1 / row[last] : 0;
      double[][] own = new double[last][];
      double[] left = new double[last];
      for (int i = 0; i < last; i++) {
        double factor = row[i] * inverse;
        double[] before = matrix[i];
        double[] after = new double[i + 1];
        for (int j = 0; j < after.length; j++) {
          after[j] = before[j] - factor * row[j];
        }
        own[i] = after;
        left[i] = pull[i] - factor * pull[last];
      }
      return new Node(own, left, value - gain(last), names);
    }
  }

  private final double leastEigenvalue;
  private final double negligible;
  private final int[] chosen;
  private double workLeft;
  private double best;

  /** Null while the given value is the best. */
  int @Nullable [] support;

  /** No support is below this. */
  final double lowerBound;

  /** It stops after so many multiplications, and ignores gains that are negligible. */
  BranchAndBound(Node root, int size, double known, double negligible, double work) {
    int count = root.pull.length;
    double[] values =
        count == 0
            ? new double[] {0}
            : Symmetric.eigenvalues(
                Vec.rows(count, i -> Vec.generate(count, j -> root.entry(i, j))));
    leastEigenvalue = values[values.length - 1] - DEPENDENT * values[0];
    this.negligible = negligible;
    chosen = new int[Math.min(size, count)];
    workLeft = work;
    best = known;
    double open = explore(root, chosen.length);
    lowerBound = Math.min(best, open);
  }

  private static double gainOf(double pull, double curvature) {
    return curvature > DEPENDENT ? pull * pull / (2 * curvature) : 0;
  }

  /** Returns a bound on what it had to leave unexplored. */
  private double explore(Node node, int left) {
    int count = node.pull.length;
    double bound = byCurvature(node, left);
    if (bound >= best - negligible) {
      return Double.POSITIVE_INFINITY;
    }
    workLeft -= (double) count * count;
    if (left <= 2) {
      finish(node, left);
      return Double.POSITIVE_INFINITY;
    }
    double[] together = new double[count];
    Node sorted = node.among(uselessFirst(node, together));
    for (int last = count - 1; last >= left - 1 && together[last] < best - negligible; last--) {
      chosen[left - 1] = sorted.names[last];
      double open = workLeft < 0 ? together[last] : explore(sorted.choosing(last), left - 1);
      if (open < Double.POSITIVE_INFINITY) {
        return Math.max(
            bound,
            Math.min(Math.max(open, together[last]), last >= left ? together[last - 1] : open));
      }
    }
    return Double.POSITIVE_INFINITY;
  }

  /** No direction curves less than the least eigenvalue, which a ridge raises. */
  private double byCurvature(Node node, int left) {
    if (leastEigenvalue <= 0) {
      return Double.NEGATIVE_INFINITY;
    }
    double[] largest = new double[left + 1];
    for (double pull : node.pull) {
      int at = 0;
      for (; at < left && largest[at + 1] < pull * pull; at++) {
        largest[at] = largest[at + 1];
      }
      largest[at] = pull * pull;
    }
    return node.value - (Vec.sum(largest) - largest[0]) / (2 * leastEigenvalue);
  }

  /**
   * An order in which the first few together gain as little as may be; it also writes the value
   * with each and all before it.
   */
  private int[] uselessFirst(Node node, double[] together) {
    int count = together.length;
    workLeft -= Math.pow(count, 3) / 2;
    double[][] factor = new double[count][];
    double[] pull = node.pull.clone();
    double[] curvature = Vec.generate(count, j -> node.matrix[j][j]);
    int[] order = new int[count];
    boolean[] taken = new boolean[count];
    for (int step = 0; step < count; step++) {
      int next = -1;
      double least = Double.POSITIVE_INFINITY;
      for (int j = 0; j < count; j++) {
        double gain = gainOf(pull[j], curvature[j]);
        if (!taken[j] && gain < least) {
          least = gain;
          next = j;
        }
      }
      order[step] = next;
      taken[next] = true;
      together[step] = (step == 0 ? node.value : together[step - 1]) - least;
      double[] column = new double[count];
      for (int j = 0; j < count; j++) {
        column[j] = node.entry(j, next);
      }
      for (int earlier = 0; earlier < step; earlier++) {
        Vec.axpy(-factor[earlier][next], factor[earlier], column);
      }
      double root = curvature[next] > DEPENDENT ? 1 / Math.sqrt(curvature[next]) : 0;
      factor[step] = Vec.scale(root, column);
      Vec.axpy(-pull[next] * root, column, pull);
      for (int j = 0; j < count; j++) {
        curvature[j] -= column[j] * column[j];
      }
    }
    return order;
  }

  /** Tries each candidate, or each pair. */
  private void finish(Node node, int left) {
    for (int i = 0; i < node.pull.length; i++) {
      double[] row = node.matrix[i];
      double value = node.value - node.gain(i);
      double inverse = row[i] > DEPENDENT ? 1 / row[i] : 0;
      offer(value, left, node.names[i], node.names[i]);
      for (int j = 0; j < i && left == 2; j++) {
        double pull = node.pull[j] - row[j] * inverse * node.pull[i];
        double curvature = node.matrix[j][j] - row[j] * inverse * row[j];
        if (pull * pull > 2 * (value - best) * curvature && curvature > DEPENDENT) {
          offer(value - gainOf(pull, curvature), left, node.names[i], node.names[j]);
        }
      }
    }
  }

  private void offer(double value, int left, int one, int other) {
    if (value < best - negligible) {
      best = value;
      chosen[0] = one;
      chosen[left - 1] = left == 2 ? other : one;
      support = chosen.clone();
    }
  }
}
