package proxfit.internal.math.kernel;

import static proxfit.internal.math.kernel.VectorKernels.LANES;
import static proxfit.internal.math.kernel.VectorKernels.load;
import static proxfit.internal.math.kernel.VectorKernels.splat;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;

/** The kernels that read floats and compute in doubles. */
final class VectorFloats {
  private VectorFloats() {}

  /** Half of each load goes unused, since floats of another species would slow MLlib's BLAS. */
  private static DoubleVector widened(float[] x, int at) {
    return (DoubleVector)
        FloatVector.fromArray(FloatVector.SPECIES_MAX, x, at).convert(VectorOperators.F2D, 0);
  }

  /** The last place from which such a load stays inside the array. */
  private static int last(float[] x, int xAt, int length) {
    return Math.min(length, x.length - xAt - LANES) - LANES;
  }

  static void widen(float[] x, int xAt, double[] out, int outAt, int length) {
    int i = 0;
    for (int last = last(x, xAt, length); i <= last; i += LANES) {
      widened(x, xAt + i).intoArray(out, outAt + i);
    }
    ScalarKernels.widenFrom(i, x, xAt, out, outAt, length);
  }

  static double dot(float[] x, int xAt, double[] y, int yAt, int length) {
    DoubleVector even = splat(0);
    DoubleVector odd = even;
    int i = 0;
    for (int last = last(x, xAt, length) - LANES; i <= last; i += 2 * LANES) {
      even = widened(x, xAt + i).fma(load(y, yAt + i), even);
      odd = widened(x, xAt + i + LANES).fma(load(y, yAt + i + LANES), odd);
    }
    return VectorKernels.total(even.add(odd)) + ScalarKernels.dotFrom(i, x, xAt, y, yAt, length);
  }

  /** Of arrays with one length. Returns how many entries it has taken. */
  static int addFourDots(float[][] four, int xAt, double[] y, int length, double[] out, int outAt) {
    float[] x0 = four[0];
    float[] x1 = four[1];
    float[] x2 = four[2];
    float[] x3 = four[3];
    DoubleVector sum0 = splat(0);
    DoubleVector sum1 = sum0;
    DoubleVector sum2 = sum0;
    DoubleVector sum3 = sum0;
    int i = 0;
    for (int last = last(x0, xAt, length); i <= last; i += LANES) {
      DoubleVector factor = load(y, i);
      sum0 = widened(x0, xAt + i).fma(factor, sum0);
      sum1 = widened(x1, xAt + i).fma(factor, sum1);
      sum2 = widened(x2, xAt + i).fma(factor, sum2);
      sum3 = widened(x3, xAt + i).fma(factor, sum3);
    }
    out[outAt] += VectorKernels.total(sum0);
    out[outAt + 1] += VectorKernels.total(sum1);
    out[outAt + 2] += VectorKernels.total(sum2);
    out[outAt + 3] += VectorKernels.total(sum3);
    return i;
  }

  static void axpy(double scale, float[] x, int xAt, double[] y, int yAt, int length) {
    DoubleVector factor = splat(scale);
    int i = 0;
    for (int last = last(x, xAt, length); i <= last; i += LANES) {
      widened(x, xAt + i).fma(factor, load(y, yAt + i)).intoArray(y, yAt + i);
    }
    for (; i < length; i++) {
      y[yAt + i] = Math.fma(scale, x[xAt + i], y[yAt + i]);
    }
  }
}
