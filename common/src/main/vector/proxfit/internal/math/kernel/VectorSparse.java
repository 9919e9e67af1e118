package proxfit.internal.math.kernel;

import static proxfit.internal.math.kernel.VectorKernels.LANES;
import static proxfit.internal.math.kernel.VectorKernels.load;
import static proxfit.internal.math.kernel.VectorKernels.splat;

import jdk.incubator.vector.DoubleVector;
import proxfit.internal.math.kernel.Kernels.Sparse;

/** A sparse row and a matrix that has several outputs for each column, three vectors at a time. */
final class VectorSparse {
  private VectorSparse() {}

  static void gather(Sparse row, double[] matrix, int width, double[] out, int outAt) {
    if (width < LANES) {
      ScalarKernels.gatherScalars(row, matrix, width, out, outAt);
      return;
    }
    // The last vectors overlap the earlier ones.
    for (int k = 0, last = width - LANES; k < width; k += 3 * LANES) {
      gatherThree(
          row,
          matrix,
          width,
          Math.min(k, last),
          Math.min(k + LANES, last),
          Math.min(k + 2 * LANES, last),
          out,
          outAt);
    }
  }

  /** So short a loop lets many entries wait for the memory at once. */
  private static void gatherThree(
      Sparse row, double[] matrix, int width, int k0, int k1, int k2, double[] out, int outAt) {
    int[] indices = row.indices();
    double[] values = row.values();
    DoubleVector sum0 = splat(0);
    DoubleVector sum1 = sum0;
    DoubleVector sum2 = sum0;
    for (int e = row.indicesAt(), end = e + row.length(), shift = row.valuesAt() - e;
        e < end;
        e++) {
      DoubleVector value = splat(values[e + shift]);
      int at = indices[e] * width;
      sum0 = load(matrix, at + k0).fma(value, sum0);
      sum1 = load(matrix, at + k1).fma(value, sum1);
      sum2 = load(matrix, at + k2).fma(value, sum2);
    }
    sum0.intoArray(out, outAt + k0);
    sum1.intoArray(out, outAt + k1);
    sum2.intoArray(out, outAt + k2);
  }

  static void scatter(Sparse row, double[] scales, int at, int width, double[] matrix) {
    int whole = width - width % LANES;
    // A last vector that is taken twice is stored twice alike.
    for (int k = 0, last = whole - LANES; k < whole; k += 3 * LANES) {
      scatterThree(
          row,
          scales,
          at,
          k,
          Math.min(k + LANES, last),
          Math.min(k + 2 * LANES, last),
          width,
          matrix);
    }
    ScalarKernels.scatterFrom(whole, row, scales, at, width, matrix);
  }

  private static void scatterThree(
      Sparse row,
      double[] scales,
      int scalesAt,
      int k0,
      int k1,
      int k2,
      int width,
      double[] matrix) {
    int[] indices = row.indices();
    double[] values = row.values();
    DoubleVector scale0 = load(scales, scalesAt + k0);
    DoubleVector scale1 = load(scales, scalesAt + k1);
    DoubleVector scale2 = load(scales, scalesAt + k2);
    for (int e = row.indicesAt(), end = e + row.length(), shift = row.valuesAt() - e;
        e < end;
        e++) {
      DoubleVector value = splat(values[e + shift]);
      int at = indices[e] * width;
      DoubleVector sum0 = scale0.fma(value, load(matrix, at + k0));
      DoubleVector sum1 = scale1.fma(value, load(matrix, at + k1));
      scale2.fma(value, load(matrix, at + k2)).intoArray(matrix, at + k2);
      sum1.intoArray(matrix, at + k1);
      sum0.intoArray(matrix, at + k0);
    }
  }
}
