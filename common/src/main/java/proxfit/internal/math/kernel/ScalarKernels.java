package proxfit.internal.math.kernel;

/** The kernels as plain loops: the fallback, and the reference for the vector ones. */
public final class ScalarKernels implements Kernels {
  @Override
  public String name() {
    return "scalar";
  }

  @Override
  public double dot(double[] x, int xAt, double[] y, int yAt, int length) {
    double sum = 0;
    for (int j = 0; j < length; j++) {
      sum += x[xAt + j] * y[yAt + j];
    }
    return sum;
  }

  @Override
  public void axpy(double scale, double[] x, int xAt, double[] y, int yAt, int length) {
    for (int j = 0; j < length; j++) {
      y[yAt + j] += scale * x[xAt + j];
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
    for (int i = 0; i < rows; i++) {
      out[outAt + i * stride] = dot(a, aAt + i * columns, x, xAt, columns);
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
    for (int i = 0; i < rows; i++) {
      axpy(scales[scalesAt + i * stride], a, aAt + i * columns, y, yAt, columns);
    }
  }

  @Override
  public void addMoments(
      double weight, double[] x, int xAt, double[] center, double[] first, double[] second) {
    addMomentsFrom(0, weight, x, xAt, center, first, second);
  }

  static void addMomentsFrom(
      int from,
      double weight,
      double[] x,
      int xAt,
      double[] center,
      double[] first,
      double[] second) {
    for (int j = from; j < center.length; j++) {
      double deviation = x[xAt + j] - center[j];
      first[j] += weight * deviation;
      second[j] += weight * deviation * deviation;
    }
  }

  @Override
  public double squaredDistance(double[] x, int xAt, double[] center, double[] precision) {
    return squaredDistanceFrom(0, x, xAt, center, precision);
  }

  static double squaredDistanceFrom(
      int from, double[] x, int xAt, double[] center, double[] precision) {
    double sum = 0;
    for (int j = from; j < center.length; j++) {
      double deviation = x[xAt + j] - center[j];
      sum += precision[j] * deviation * deviation;
    }
    return sum;
  }

  @Override
  public void gram(double[] a, int rows, int capacity, int width, int used, double[] out) {
    for (int column = 0; column < used; column += GRAM_PANEL) {
      for (int row = column; row < used; row++) {
        for (int i = 0; i < rows; i++) {
          axpy(
              a[Kernels.panelIndex(i, row, capacity)],
              a,
              Kernels.panelIndex(i, column, capacity),
              out,
              Kernels.panelIndex(row, column, width),
              GRAM_PANEL);
        }
      }
    }
  }

  @Override
  public void widen(float[] x, int xAt, double[] out, int outAt, int length) {
    widenFrom(0, x, xAt, out, outAt, length);
  }

  static void widenFrom(int from, float[] x, int xAt, double[] out, int outAt, int length) {
    for (int i = from; i < length; i++) {
      out[outAt + i] = x[xAt + i];
    }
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
    addColumnMomentsFrom(0, x, xAt, center, weights, length, first, second, at);
  }

  static void addColumnMomentsFrom(
      int from,
      double[] x,
      int xAt,
      double center,
      double[] weights,
      int length,
      double[] first,
      double[] second,
      int at) {
    double sum = 0;
    double squares = 0;
    for (int i = from; i < length; i++) {
      double deviation = x[xAt + i] - center;
      sum += weights[i] * deviation;
      squares += weights[i] * deviation * deviation;
    }
    first[at] += sum;
    second[at] += squares;
  }

  @Override
  public void addSquares(
      double[] x, int xAt, double center, double precision, double[] out, int length) {
    addSquaresFrom(0, x, xAt, center, precision, out, length);
  }

  static void addSquaresFrom(
      int from, double[] x, int xAt, double center, double precision, double[] out, int length) {
    for (int i = from; i < length; i++) {
      out[i] += precision * (x[xAt + i] - center) * (x[xAt + i] - center);
    }
  }

  @Override
  public void summarise(double[] x, int xAt, int length, CompensatedSum sum, double[] range) {
    summariseFrom(0, x, xAt, length, sum, range);
  }

  static void summariseFrom(
      int from, double[] x, int xAt, int length, CompensatedSum sum, double[] range) {
    CompensatedSum own = new CompensatedSum();
    double least = range[0];
    double greatest = range[1];
    for (int i = xAt + from; i < xAt + length; i++) {
      own.add(x[i]);
      least = x[i] < least ? x[i] : least;
      greatest = x[i] > greatest ? x[i] : greatest;
    }
    sum.add(own);
    range[0] = least;
    range[1] = greatest;
  }

  @Override
  public void exp(double[] x, int length) {
    for (int i = 0; i < length; i++) {
      x[i] = Math.exp(x[i]);
    }
  }

  @Override
  public void log1p(double[] x, int length) {
    for (int i = 0; i < length; i++) {
      x[i] = Vec.log1p(x[i]);
    }
  }

  @Override
  public double dot(float[] x, int xAt, double[] y, int yAt, int length) {
    return dotFrom(0, x, xAt, y, yAt, length);
  }

  @Override
  public void addFourDots(
      float[][] four, int xAt, double[] y, int length, double[] out, int outAt) {
    addFourDotsFrom(0, four, xAt, y, length, out, outAt);
  }

  static void addFourDotsFrom(
      int from, float[][] four, int xAt, double[] y, int length, double[] out, int outAt) {
    for (int k = 0; k < four.length; k++) {
      out[outAt + k] += dotFrom(from, four[k], xAt, y, 0, length);
    }
  }

  static double dotFrom(int from, float[] x, int xAt, double[] y, int yAt, int length) {
    double sum = 0;
    for (int i = from; i < length; i++) {
      sum += x[xAt + i] * y[yAt + i];
    }
    return sum;
  }

  @Override
  public void axpy(double scale, float[] x, int xAt, double[] y, int yAt, int length) {
    for (int i = 0; i < length; i++) {
      y[yAt + i] += scale * x[xAt + i];
    }
  }

  @Override
  public long hash(double[] x, int xAt, int length) {
    return hashFrom(0, x, xAt, length);
  }

  static long hashFrom(int from, double[] x, int xAt, int length) {
    long sum = 0;
    for (int j = from; j < length; j++) {
      sum += Kernels.hash(x[xAt + j], j);
    }
    return sum;
  }

  @Override
  public void addProduct(Strided left, Padded right, int terms, Padded out, int rows) {
    for (int i = 0; i < rows; i++) {
      for (int t = 0; t < terms; t++) {
        double scale = left.values()[left.at() + i * left.rowStride() + t * left.step()];
        axpy(
            scale,
            right.values(),
            t * right.stride(),
            out.values(),
            i * out.stride(),
            out.columns());
      }
    }
  }

  @Override
  public void gather(Sparse row, double[] matrix, int width, double[] out, int outAt) {
    gatherScalars(row, matrix, width, out, outAt);
  }

  static void gatherScalars(Sparse row, double[] matrix, int width, double[] out, int outAt) {
    for (int k = 0; k < width; k++) {
      double sum = 0;
      for (int e = 0; e < row.length(); e++) {
        sum +=
            row.values()[row.valuesAt() + e]
                * matrix[row.indices()[row.indicesAt() + e] * width + k];
      }
      out[outAt + k] = sum;
    }
  }

  @Override
  public void scatter(Sparse row, double[] scales, int at, int width, double[] matrix) {
    scatterFrom(0, row, scales, at, width, matrix);
  }

  static void scatterFrom(
      int from, Sparse row, double[] scales, int at, int width, double[] matrix) {
    for (int k = from; k < width; k++) {
      for (int e = 0; e < row.length(); e++) {
        matrix[row.indices()[row.indicesAt() + e] * width + k] +=
            row.values()[row.valuesAt() + e] * scales[at + k];
      }
    }
  }
}
