package proxfit.internal.math.kernel;

/** The hot loops. Matrices are row-major, and each "at" is the index of a first element. */
public interface Kernels {
  /** The back end of this JVM, chosen once. */
  Kernels ACTIVE = KernelLoader.load();

  /** The width of a matrix given to {@link #gram} is a multiple of this. */
  int GRAM_PANEL = 24;

  /** Up to so many columns, a sweep that is seldom made ends before vector code would be ready. */
  int FEW_COLUMNS = 16;

  /** For such a sweep. The Vector API is a hundred times as slow until it is compiled. */
  static Kernels forColumns(int columns) {
    return columns <= FEW_COLUMNS ? new ScalarKernels() : ACTIVE;
  }

  String name();

  double dot(double[] x, int xAt, double[] y, int yAt, int length);

  /** y += scale x. */
  void axpy(double scale, double[] x, int xAt, double[] y, int yAt, int length);

  /** out[outAt + i stride] = (row i of a) · x. */
  void multiply(
      double[] a,
      int aAt,
      int rows,
      int columns,
      double[] x,
      int xAt,
      double[] out,
      int outAt,
      int stride);

  /** y += Σ scales[scalesAt + i stride] (row i of a). */
  void addRows(
      double[] a,
      int aAt,
      int rows,
      int columns,
      double[] scales,
      int scalesAt,
      int stride,
      double[] y,
      int yAt);

  /** A sparse row's entries, which begin at these places. */
  record Sparse(int[] indices, int indicesAt, double[] values, int valuesAt, int length) {}

  /** Writes out[outAt + k] = Σ (entry j) matrix[j width + k], for each k below the width. */
  void gather(Sparse row, double[] matrix, int width, double[] out, int outAt);

  /** matrix[j width + k] += (entry j) scales[at + k], for each k below the width. */
  void scatter(Sparse row, double[] scales, int at, int width, double[] matrix);

  /** The left factor of a product. Its entry (i, t) is at + i rowStride + t step. */
  record Strided(double[] values, int at, int rowStride, int step) {}

  /** out += left right, for so many rows of out and of right. Both have the same width. */
  void addProduct(Strided left, Padded right, int terms, Padded out, int rows);

  /** With d = x − center: first += weight d and second += weight d². */
  void addMoments(
      double weight, double[] x, int xAt, double[] center, double[] first, double[] second);

  /** Returns Σ precision (x − center)². */
  double squaredDistance(double[] x, int xAt, double[] center, double[] precision);

  /**
   * Adds aᵀa to the lower triangle of out; entries above it are undefined, as are those beyond the
   * columns that are used.
   *
   * <p>Both matrices are stored in panels of {@link #GRAM_PANEL} columns, so that the kernel reads
   * memory in order: see {@link #panelIndex}. The height of a is its capacity, and that of out its
   * width.
   */
  void gram(double[] a, int rows, int capacity, int width, int used, double[] out);

  /** Copies floats. */
  void widen(float[] x, int xAt, double[] out, int outAt, int length);

  /** With d = x − center: first[at] += Σ weights d and second[at] += Σ weights d². */
  void addColumnMoments(
      double[] x,
      int xAt,
      double center,
      double[] weights,
      int length,
      double[] first,
      double[] second,
      int at);

  /** out += precision (x − center)², from the start of out. */
  void addSquares(double[] x, int xAt, double center, double precision, double[] out, int length);

  /**
   * Adds the values to the sum, and widens the range, a least and a greatest value, to hold them.
   */
  void summarise(double[] x, int xAt, int length, CompensatedSum sum, double[] range);

  /** Replaces the first values by their exponentials, to an ulp or two. */
  void exp(double[] x, int length);

  /** The same for log(1 + x), of values from 0 to 1. */
  void log1p(double[] x, int length);

  static int panelIndex(int row, int column, int height) {
    return (column / GRAM_PANEL * height + row) * GRAM_PANEL + column % GRAM_PANEL;
  }

  /** As {@link #dot}, with floats. */
  double dot(float[] x, int xAt, double[] y, int yAt, int length);

  /** out[outAt + k] += four[k] · y, where y begins at its start. */
  void addFourDots(float[][] four, int xAt, double[] y, int length, double[] out, int outAt);

  /** As {@link #axpy}, with floats. */
  void axpy(double scale, float[] x, int xAt, double[] y, int yAt, int length);

  /** The sum of each value's {@link #hash(double, int)}. */
  long hash(double[] x, int xAt, int length);

  /** Zero for zero. Checkpoints hold sums of these, so the formula cannot change. */
  static long hash(double value, int column) {
    long bits = Double.doubleToRawLongBits(value + 0.0);
    return (bits ^ (bits >>> 32)) * (2L * column + 1);
  }
}
