package proxfit.internal.data;

import java.util.Arrays;
import proxfit.internal.kernel.Kernels;

/** Accumulates Σ weight a aᵀ over rows a. Dense rows are buffered for the matrix kernel. */
public final class Gram {
  private static final int TILE_ROWS = 96;

  private final int size;
  private final int width;
  private final double[] sum;
  private final double[] tile;
  private int buffered;

  public Gram(int size) {
    this.size = size;
    width = (size + Kernels.GRAM_PANEL - 1) / Kernels.GRAM_PANEL * Kernels.GRAM_PANEL;
    sum = new double[width * width];
    tile = new double[TILE_ROWS * width];
  }

  /** The weight is not negative. */
  public void add(double weight, RowView row) {
    if (!row.isDense() && row.length() < size / 6) {
      for (int e = 0; e < row.length(); e++) {
        double scaled = weight * row.value(e);
        int at = row.index(e) * width;
        for (int f = 0; f <= e; f++) {
          sum[at + row.index(f)] += scaled * row.value(f);
        }
      }
      return;
    }
    Arrays.fill(tile, buffered * width, buffered * width + size, 0);
    row.addTo(Math.sqrt(weight), tile, buffered * width);
    if (++buffered == TILE_ROWS) {
      flush();
    }
  }

  private void flush() {
    if (buffered > 0) {
      Kernels.ACTIVE.gram(tile, buffered, width, sum);
    }
    buffered = 0;
  }

  /** The lower triangle, row after row. */
  public double[] packed() {
    flush();
    double[] packed = new double[size * (size + 1) / 2];
    for (int i = 0; i < size; i++) {
      System.arraycopy(sum, i * width, packed, i * (i + 1) / 2, i + 1);
    }
    return packed;
  }

  /** The symmetric matrix of a packed lower triangle. */
  public static double[][] unpack(double[] packed, int size) {
    double[][] matrix = new double[size][size];
    for (int i = 0, at = 0; i < size; i++) {
      for (int j = 0; j <= i; j++, at++) {
        matrix[i][j] = packed[at];
        matrix[j][i] = packed[at];
      }
    }
    return matrix;
  }
}
