package proxfit.internal.math.kernel;

import java.util.stream.LongStream;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.LongVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/**
 * The kernels on the Vector API. Each loop is its own small method, because the JIT boxes vectors
 * once it stops inlining.
 */
final class VectorKernels implements Kernels {
  /**
   * The species of MLlib's BLAS. With two species in one JVM, the JIT stops compiling either to
   * SIMD.
   */
  static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_MAX;

  static final int LANES = SPECIES.length();
  private static final long[] ODD_NUMBERS =
      LongStream.range(0, LANES).map(j -> 2 * j + 1).toArray();

  VectorKernels() {
    if (LANES < 2 || GRAM_PANEL % (3 * LANES) != 0) {
      throw new UnsupportedOperationException("this processor has " + LANES + " lanes");
    }
  }

  @Override
  public String name() {
    return "vector";
  }

  static DoubleVector load(double[] array, int at) {
    return DoubleVector.fromArray(SPECIES, array, at);
  }

  static DoubleVector splat(double value) {
    return DoubleVector.broadcast(SPECIES, value);
  }

  @Override
  public double dot(double[] x, int xAt, double[] y, int yAt, int length) {
    DoubleVector even = DoubleVector.zero(SPECIES);
    DoubleVector odd = even;
    int j = 0;
    for (; j <= length - 2 * LANES; j += 2 * LANES) {
      even = load(x, xAt + j).fma(load(y, yAt + j), even);
      odd = load(x, xAt + j + LANES).fma(load(y, yAt + j + LANES), odd);
    }
    double sum = j == 0 ? 0 : total(even.add(odd));
    for (; j < length; j++) {
      sum += x[xAt + j] * y[yAt + j];
    }
    return sum;
  }

  /** Adds the lanes in a fixed order: reduceLanes may round differently once it is compiled. */
  static double total(DoubleVector vector) {
    double sum = vector.lane(0) + vector.lane(1);
    if (LANES > 2) {
      sum += vector.lane(2) + vector.lane(3);
    }
    if (LANES > 4) {
      sum += (vector.lane(4) + vector.lane(5)) + (vector.lane(6) + vector.lane(7));
    }
    return sum;
  }

  @Override
  public void axpy(double scale, double[] x, int xAt, double[] y, int yAt, int length) {
    DoubleVector factor = splat(scale);
    int j = 0;
    for (; j <= length - LANES; j += LANES) {
      load(x, xAt + j).fma(factor, load(y, yAt + j)).intoArray(y, yAt + j);
    }
    for (; j < length; j++) {
      y[yAt + j] = Math.fma(scale, x[xAt + j], y[yAt + j]);
    }
  }

  @Override
  public void multiply(
      double[] a,
      int aAt,
      int rows,
      int columns,
      double[] x,
      int xAt,
      double[] out,
      int outAt,
      int stride) {
    int i = 0;
    for (; i <= rows - 4 && columns >= LANES; i += 4) {
      dotFour(a, aAt + i * columns, columns, x, xAt, out, outAt + i * stride, stride);
    }
    for (; i < rows; i++) {
      out[outAt + i * stride] = dot(a, aAt + i * columns, x, xAt, columns);
    }
  }

  private static void dotFour(
      double[] a, int at, int columns, double[] x, int xAt, double[] out, int outAt, int stride) {
    DoubleVector sum0 = DoubleVector.zero(SPECIES);
    DoubleVector sum1 = sum0;
    DoubleVector sum2 = sum0;
    DoubleVector sum3 = sum0;
    int j = 0;
    for (; j <= columns - LANES; j += LANES) {
      DoubleVector factor = load(x, xAt + j);
      sum0 = load(a, at + j).fma(factor, sum0);
      sum1 = load(a, at + columns + j).fma(factor, sum1);
      sum2 = load(a, at + 2 * columns + j).fma(factor, sum2);
      sum3 = load(a, at + 3 * columns + j).fma(factor, sum3);
    }
    out[outAt] = total(sum0);
    out[outAt + stride] = total(sum1);
    out[outAt + 2 * stride] = total(sum2);
    out[outAt + 3 * stride] = total(sum3);
    for (; j < columns; j++) {
      for (int i = 0; i < 4; i++) {
        out[outAt + i * stride] += a[at + i * columns + j] * x[xAt + j];
      }
    }
  }

  @Override
  public void addRows(
      double[] a,
      int aAt,
      int rows,
      int columns,
      double[] scales,
      int scalesAt,
      int stride,
      double[] y,
      int yAt) {
    int i = 0;
    for (; i <= rows - 4; i += 4) {
      addFour(a, aAt + i * columns, columns, scales, scalesAt + i * stride, stride, y, yAt);
    }
    for (; i < rows; i++) {
      axpy(scales[scalesAt + i * stride], a, aAt + i * columns, y, yAt, columns);
    }
  }

  private static void addFour(
      double[] a,
      int at,
      int columns,
      double[] scales,
      int scalesAt,
      int stride,
      double[] y,
      int yAt) {
    DoubleVector scale0 = splat(scales[scalesAt]);
    DoubleVector scale1 = splat(scales[scalesAt + stride]);
    DoubleVector scale2 = splat(scales[scalesAt + 2 * stride]);
    DoubleVector scale3 = splat(scales[scalesAt + 3 * stride]);
    int j = 0;
    for (; j <= columns - LANES; j += LANES) {
      DoubleVector sum = load(a, at + j).fma(scale0, load(y, yAt + j));
      sum = load(a, at + columns + j).fma(scale1, sum);
      sum = load(a, at + 2 * columns + j).fma(scale2, sum);
      load(a, at + 3 * columns + j).fma(scale3, sum).intoArray(y, yAt + j);
    }
    for (; j < columns; j++) {
      for (int i = 0; i < 4; i++) {
        y[yAt + j] = Math.fma(scales[scalesAt + i * stride], a[at + i * columns + j], y[yAt + j]);
      }
    }
  }

  @Override
  public void addMoments(
      double weight, double[] x, int xAt, double[] center, double[] first, double[] second) {
    DoubleVector factor = splat(weight);
    int j = 0;
    for (; j <= center.length - LANES; j += LANES) {
      DoubleVector deviation = load(x, xAt + j).sub(load(center, j));
      DoubleVector weighted = deviation.mul(factor);
      weighted.add(load(first, j)).intoArray(first, j);
      weighted.fma(deviation, load(second, j)).intoArray(second, j);
    }
    ScalarKernels.addMomentsFrom(j, weight, x, xAt, center, first, second);
  }

  @Override
  public double squaredDistance(double[] x, int xAt, double[] center, double[] precision) {
    DoubleVector sum = DoubleVector.zero(SPECIES);
    int j = 0;
    for (; j <= center.length - LANES; j += LANES) {
      DoubleVector deviation = load(x, xAt + j).sub(load(center, j));
      sum = deviation.mul(load(precision, j)).fma(deviation, sum);
    }
    return total(sum) + ScalarKernels.squaredDistanceFrom(j, x, xAt, center, precision);
  }

  @Override
  public void gram(double[] a, int rows, int capacity, int width, int used, double[] out) {
    for (int column = 0; column < used; column += 3 * LANES) {
      for (int row = column; row < used; row += 3) {
        gramPatch(
            a,
            rows * GRAM_PANEL,
            Kernels.panelIndex(0, row, capacity),
            Kernels.panelIndex(0, column, capacity),
            out,
            Kernels.panelIndex(row, column, width));
      }
    }
  }

  /** Three rows by three vectors of aᵀa. With twelve sums, the JIT spills registers on AVX2. */
  private static void gramPatch(double[] a, int end, int row, int column, double[] out, int at) {
    DoubleVector s00 = load(out, at);
    DoubleVector s01 = load(out, at + LANES);
    DoubleVector s02 = load(out, at + 2 * LANES);
    DoubleVector s10 = load(out, at + GRAM_PANEL);
    DoubleVector s11 = load(out, at + GRAM_PANEL + LANES);
    DoubleVector s12 = load(out, at + GRAM_PANEL + 2 * LANES);
    DoubleVector s20 = load(out, at + 2 * GRAM_PANEL);
    DoubleVector s21 = load(out, at + 2 * GRAM_PANEL + LANES);
    DoubleVector s22 = load(out, at + 2 * GRAM_PANEL + 2 * LANES);
    for (int i = 0; i < end; i += GRAM_PANEL) {
      DoubleVector right0 = load(a, i + column);
      DoubleVector right1 = load(a, i + column + LANES);
      DoubleVector right2 = load(a, i + column + 2 * LANES);
      DoubleVector left = splat(a[i + row]);
      s00 = right0.fma(left, s00);
      s01 = right1.fma(left, s01);
      s02 = right2.fma(left, s02);
      left = splat(a[i + row + 1]);
      s10 = right0.fma(left, s10);
      s11 = right1.fma(left, s11);
      s12 = right2.fma(left, s12);
      left = splat(a[i + row + 2]);
      s20 = right0.fma(left, s20);
      s21 = right1.fma(left, s21);
      s22 = right2.fma(left, s22);
    }
    s00.intoArray(out, at);
    s01.intoArray(out, at + LANES);
    s02.intoArray(out, at + 2 * LANES);
    s10.intoArray(out, at + GRAM_PANEL);
    s11.intoArray(out, at + GRAM_PANEL + LANES);
    s12.intoArray(out, at + GRAM_PANEL + 2 * LANES);
    s20.intoArray(out, at + 2 * GRAM_PANEL);
    s21.intoArray(out, at + 2 * GRAM_PANEL + LANES);
    s22.intoArray(out, at + 2 * GRAM_PANEL + 2 * LANES);
  }

  @Override
  public void widen(float[] x, int xAt, double[] out, int outAt, int length) {
    VectorFloats.widen(x, xAt, out, outAt, length);
  }

  @Override
  public double dot(float[] x, int xAt, double[] y, int yAt, int length) {
    return VectorFloats.dot(x, xAt, y, yAt, length);
  }

  @Override
  public void addFourDots(
      float[][] four, int xAt, double[] y, int length, double[] out, int outAt) {
    int done = VectorFloats.addFourDots(four, xAt, y, length, out, outAt);
    ScalarKernels.addFourDotsFrom(done, four, xAt, y, length, out, outAt);
  }

  @Override
  public void axpy(double scale, float[] x, int xAt, double[] y, int yAt, int length) {
    VectorFloats.axpy(scale, x, xAt, y, yAt, length);
  }

  @Override
  public long hash(double[] x, int xAt, int length) {
    LongVector factors = LongVector.fromArray(LongVector.SPECIES_MAX, ODD_NUMBERS, 0);
    LongVector sum = LongVector.zero(LongVector.SPECIES_MAX);
    int j = 0;
    for (; j <= length - LANES; j += LANES) {
      LongVector bits = load(x, xAt + j).add(0.0).reinterpretAsLongs();
      sum =
          sum.add(
              bits.lanewise(VectorOperators.XOR, bits.lanewise(VectorOperators.LSHR, 32))
                  .mul(factors));
      factors = factors.add(2L * LANES);
    }
    return sum.reduceLanes(VectorOperators.ADD) + ScalarKernels.hashFrom(j, x, xAt, length);
  }

  @Override
  public void addColumnMoments(
      double[] x,
      int xAt,
      double center,
      double[] weights,
      int length,
      double[] first,
      double[] second,
      int at) {
    DoubleVector middle = splat(center);
    DoubleVector sum = DoubleVector.zero(SPECIES);
    DoubleVector squares = sum;
    int i = 0;
    for (; i <= length - LANES; i += LANES) {
      DoubleVector deviation = load(x, xAt + i).sub(middle);
      DoubleVector weighted = deviation.mul(load(weights, i));
      sum = sum.add(weighted);
      squares = weighted.fma(deviation, squares);
    }
    first[at] += total(sum);
    second[at] += total(squares);
    ScalarKernels.addColumnMomentsFrom(i, x, xAt, center, weights, length, first, second, at);
  }

  @Override
  public void addSquares(
      double[] x, int xAt, double center, double precision, double[] out, int length) {
    DoubleVector middle = splat(center);
    DoubleVector factor = splat(precision);
    int i = 0;
    for (; i <= length - LANES; i += LANES) {
      DoubleVector deviation = load(x, xAt + i).sub(middle);
      deviation.mul(factor).fma(deviation, load(out, i)).intoArray(out, i);
    }
    ScalarKernels.addSquaresFrom(i, x, xAt, center, precision, out, length);
  }

  @Override
  public void summarise(double[] x, int xAt, int length, CompensatedSum sum, double[] range) {
    double[] lanes = new double[4 * LANES];
    int done = summariseLanes(x, xAt, length, lanes);
    for (int lane = 0; lane < LANES; lane++) {
      sum.add(lanes[lane]).add(lanes[LANES + lane]);
      range[0] = Math.min(range[0], lanes[2 * LANES + lane]);
      range[1] = Math.max(range[1], lanes[3 * LANES + lane]);
    }
    ScalarKernels.summariseFrom(done, x, xAt, length, sum, range);
  }

  /** Writes each lane's sum, its rounding error, and its least and greatest value. */
  private static int summariseLanes(double[] x, int xAt, int length, double[] lanes) {
    DoubleVector sum = DoubleVector.zero(SPECIES);
    DoubleVector error = sum;
    DoubleVector least = splat(Double.POSITIVE_INFINITY);
    DoubleVector greatest = splat(Double.NEGATIVE_INFINITY);
    int i = 0;
    for (; i <= length - LANES; i += LANES) {
      DoubleVector value = load(x, xAt + i);
      DoubleVector next = sum.add(value);
      DoubleVector asAdded = next.sub(sum);
      error = error.add(sum.sub(next.sub(asAdded)).add(value.sub(asAdded)));
      sum = next;
      least = least.min(value);
      greatest = greatest.max(value);
    }
    sum.intoArray(lanes, 0);
    error.intoArray(lanes, LANES);
    least.intoArray(lanes, 2 * LANES);
    greatest.intoArray(lanes, 3 * LANES);
    return i;
  }

  @Override
  public void exp(double[] x, int length) {
    Series.exp(x, length);
  }

  @Override
  public void log1p(double[] x, int length) {
    Series.log1p(x, length);
  }

  @Override
  public void addProduct(Strided left, Padded right, int terms, Padded out, int rows) {
    VectorProduct.add(left, right, terms, out, rows);
  }

  @Override
  public void gather(Sparse row, double[] matrix, int width, double[] out, int outAt) {
    VectorSparse.gather(row, matrix, width, out, outAt);
  }

  @Override
  public void scatter(Sparse row, double[] scales, int at, int width, double[] matrix) {
    VectorSparse.scatter(row, scales, at, width, matrix);
  }
}
