package proxfit.internal.math.kernel;

import static proxfit.internal.math.kernel.VectorKernels.LANES;
import static proxfit.internal.math.kernel.VectorKernels.load;
import static proxfit.internal.math.kernel.VectorKernels.splat;

import jdk.incubator.vector.DoubleVector;
import proxfit.internal.math.kernel.Kernels.Strided;

/**
 * A product of matrices in patches of five rows by two vectors. Those are the most sums that the
 * JIT keeps in the registers of AVX2.
 */
final class VectorProduct {
  private static final int ROWS = 5;

  /** So many terms of a patch's right factor stay in the first-level cache. */
  private static final int TERMS = 128;

  private VectorProduct() {}

  static void add(Strided left, Padded right, int terms, Padded out, int rows) {

    for (int term = 0; term < terms; term += TERMS) {
      int count = Math.min(TERMS, terms - term);
      for (int j = 0; j < out.columns(); j += 2 * LANES) {
        for (int row = 0; row < rows; row += ROWS) {
          int last = Math.min(ROWS, rows - row) - 1;
          patch(
              left,
              left.at() + row * left.rowStride() + term * left.step(),
              last,
              count,
              right,
              term * right.stride() + j,
              out,
              row * out.stride() + j);
        }
      }
    }
  }

  /** Beyond the last of its rows, a patch repeats that one, so an edge needs no loop of its own. */
  private static void patch(
      Strided factors,
      int leftAt,
      int last,
      int terms,
      Padded source,
      int rightAt,
      Padded target,
      int outAt) {
    double[] out = target.values();
    int out1 = outAt + Math.min(1, last) * target.stride();
    int out2 = outAt + Math.min(2, last) * target.stride();
    int out3 = outAt + Math.min(3, last) * target.stride();
    int out4 = outAt + Math.min(4, last) * target.stride();
    double[] left = factors.values();
    int left1 = Math.min(1, last) * factors.rowStride();
    int left2 = Math.min(2, last) * factors.rowStride();
    int left3 = Math.min(3, last) * factors.rowStride();
    int left4 = Math.min(4, last) * factors.rowStride();
    double[] right = source.values();
    int step = factors.step();
    int stride = source.stride();

    DoubleVector s00 = load(out, outAt);
    DoubleVector s01 = load(out, outAt + LANES);
    DoubleVector s10 = load(out, out1);
    DoubleVector s11 = load(out, out1 + LANES);
    DoubleVector s20 = load(out, out2);
    DoubleVector s21 = load(out, out2 + LANES);
    DoubleVector s30 = load(out, out3);
    DoubleVector s31 = load(out, out3 + LANES);
    DoubleVector s40 = load(out, out4);
    DoubleVector s41 = load(out, out4 + LANES);
    for (int t = 0, i = leftAt, at = rightAt; t < terms; t++, i += step, at += stride) {
      DoubleVector right0 = load(right, at);
      DoubleVector right1 = load(right, at + LANES);
      DoubleVector factor = splat(left[i]);
      s00 = right0.fma(factor, s00);
      s01 = right1.fma(factor, s01);
      factor = splat(left[i + left1]);
      s10 = right0.fma(factor, s10);
      s11 = right1.fma(factor, s11);
      factor = splat(left[i + left2]);
      s20 = right0.fma(factor, s20);
      s21 = right1.fma(factor, s21);
      factor = splat(left[i + left3]);
      s30 = right0.fma(factor, s30);
      s31 = right1.fma(factor, s31);
      factor = splat(left[i + left4]);
      s40 = right0.fma(factor, s40);
      s41 = right1.fma(factor, s41);
    }
    s00.intoArray(out, outAt);
    s01.intoArray(out, outAt + LANES);
    s10.intoArray(out, out1);
    s11.intoArray(out, out1 + LANES);
    s20.intoArray(out, out2);
    s21.intoArray(out, out2 + LANES);
    s30.intoArray(out, out3);
    s31.intoArray(out, out3 + LANES);
    s40.intoArray(out, out4);
    s41.intoArray(out, out4 + LANES);
  }
}
