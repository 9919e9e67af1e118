package proxfit.internal.math.block;

import java.io.Serializable;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** Some numbers, in one of two arrays; the other is empty. */
public record DenseValues(double[] doubles, float[] floats) implements Serializable {
  private static final double[] NO_DOUBLES = {};
  private static final float[] NO_FLOATS = {};

  public static DenseValues of(double[] doubles) {
    return new DenseValues(doubles, NO_FLOATS);
  }

  public static DenseValues of(float[] floats) {
    return new DenseValues(NO_DOUBLES, floats);
  }

  /** As floats if those lose nothing, as with whole numbers. They take half of the cache. */
  public static DenseValues narrowest(double[] numbers) {
    for (double number : numbers) {
      if ((float) number != number) {
        return of(numbers);
      }
    }
    float[] narrow = new float[numbers.length];
    for (int i = 0; i < narrow.length; i++) {
      narrow[i] = (float) numbers[i];
    }
    return of(narrow);
  }

  public int length() {
    return doubles.length + floats.length;
  }

  public long bytes() {
    return 8L * doubles.length + 4L * floats.length;
  }

  public double at(int index) {
    return floats.length > 0 ? floats[index] : doubles[index];
  }

  public boolean isFinite() {
    for (float value : floats) {
      if (!Float.isFinite(value)) {
        return false;
      }
    }
    for (double value : doubles) {
      if (!Double.isFinite(value)) {
        return false;
      }
    }
    return true;
  }

  /** Doubles are not copied. */
  public double[] toDoubles() {
    if (floats.length == 0) {
      return doubles;
    }
    double[] wide = new double[floats.length];
    copyTo(wide, 0);
    return wide;
  }

  void copyTo(double[] out, int at) {
    System.arraycopy(doubles, 0, out, at, doubles.length);
    Kernels.ACTIVE.widen(floats, 0, out, at, floats.length);
  }

  double dot(double[] y, int at) {
    return floats.length > 0
        ? Kernels.ACTIVE.dot(floats, 0, y, at, floats.length)
        : Kernels.ACTIVE.dot(doubles, 0, y, at, doubles.length);
  }

  void addTo(double scale, double[] y, int at) {
    if (floats.length > 0) {
      Kernels.ACTIVE.axpy(scale, floats, 0, y, at, floats.length);
    } else {
      Kernels.ACTIVE.axpy(scale, doubles, 0, y, at, doubles.length);
    }
  }

  DenseValues gather(int[] indices) {
    if (floats.length == 0) {
      return of(Vec.gather(doubles, indices));
    }
    float[] picked = new float[indices.length];
    for (int i = 0; i < picked.length; i++) {
      picked[i] = floats[indices[i]];
    }
    return of(picked);
  }
}
