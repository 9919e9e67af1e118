package proxfit.internal.math.kernel;

import java.io.Serializable;

/** A matrix by rows, with the room after each that {@link Kernels#addProduct} needs. */
public record Padded(double[] values, int columns, int stride) implements Serializable {
  /** Two of the widest vectors. */
  private static final int PATCH_WIDTH = 16;

  /** Rows that lie a multiple of this apart would compete for a few lines of the cache. */
  private static final int ALIASED_STRIDE = 64;

  public static Padded zero(int rows, int columns) {
    int whole = (columns + PATCH_WIDTH - 1) / PATCH_WIDTH * PATCH_WIDTH;
    int stride = whole % ALIASED_STRIDE == 0 ? whole + PATCH_WIDTH / 2 : whole;
    return new Padded(new double[Math.multiplyExact(rows, stride)], columns, stride);
  }

  public int rows() {
    return values.length / stride;
  }

  /** As a left factor. */
  public Kernels.Strided byRows() {
    return new Kernels.Strided(values, 0, stride, 1);
  }

  /** Adds the first rows to an array in which they lie another stride apart. */
  public void addTo(int rows, double[] out, int at, int outStride) {
    for (int i = 0; i < rows; i++) {
      Kernels.ACTIVE.axpy(1, values, i * stride, out, at + i * outStride, columns);
    }
  }
}
