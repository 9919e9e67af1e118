package proxfit.internal.solver.kink;

/**
 * The rows whose kinks a line crosses, nearest first. It is a heap, since most lines end after a
 * few.
 */
final class Breakpoints {
  private final double[] distances;
  private final int[] rows;
  private int size;

  Breakpoints(int most) {
    distances = new double[most + 1];
    rows = new int[most + 1];
  }

  /**
   * From each row's residual, its change along the line, and its side: +1, −1, or 0 if it has no
   * kink to cross.
   *
   * @param reach only kinks up to this distance count
   * @param least a smaller change is none
   */
  void find(double[] residuals, double[] changes, double[] sides, double reach, double least) {
    int found = 0;
    double nearness = 1 / reach;
    for (int i = 0; i < sides.length; i++) {
      if (sides[i] * (nearness * residuals[i] + changes[i]) < 0 && sides[i] * changes[i] < -least) {
        rows[found] = i;
        distances[found++] = -residuals[i] / changes[i];
      }
    }
    size = found;
    for (int k = size / 2 - 1; k >= 0; k--) {
      sink(k, distances[k], rows[k]);
    }
  }

  boolean isEmpty() {
    return size == 0;
  }

  int next() {
    int row = rows[0];
    size--;
    sink(0, distances[size], rows[size]);
    return row;
  }

  private void sink(int from, double distance, int row) {
    int at = from;
    for (int child = 2 * at + 1; child < size; child = 2 * at + 1) {
      child += child + 1 < size && distances[child + 1] < distances[child] ? 1 : 0;
      if (distances[child] >= distance) {
        break;
      }
      distances[at] = distances[child];
      rows[at] = rows[child];
      at = child;
    }
    distances[at] = distance;
    rows[at] = row;
  }
}
