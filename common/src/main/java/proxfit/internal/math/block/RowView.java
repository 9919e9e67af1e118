package proxfit.internal.math.block;

import java.util.Arrays;
import proxfit.internal.math.kernel.CompensatedSum;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * A reusable window on one row's features, dense or sparse. It copies only a row that is not stored
 * as one.
 */
public final class RowView {
  private static final int[] NO_INDICES = {};

  private double[] values = {};
  private int valuesAt;
  private int[] indices = NO_INDICES;
  private int indicesAt;
  private int length;
  private boolean dense;
  private int[] ownIndices = NO_INDICES;
  private double[] ownValues = values;
  private double[] filled = values;

  public RowView dense(double[] values, int at, int length) {
    sparse(NO_INDICES, 0, values, at, length);
    dense = true;
    return this;
  }

  /** The indices are increasing. */
  public RowView sparse(int[] indices, int indicesAt, double[] values, int valuesAt, int length) {
    this.indices = indices;
    this.indicesAt = indicesAt;
    this.values = values;
    this.valuesAt = valuesAt;
    this.length = length;
    dense = false;
    return this;
  }

  /** A view of these values, which is sparse if few of them differ from zero. */
  public static RowView compact(double[] values) {
    int[] indices = new int[values.length / 6 + 1];
    int stored = 0;
    for (int j = 0; j < values.length && stored < indices.length; j++) {
      if (values[j] != 0) {
        indices[stored++] = j;
      }
    }
    return stored == indices.length
        ? new RowView().dense(values, 0, values.length)
        : new RowView().sparse(indices, 0, Vec.gather(values, indices), 0, stored);
  }

  /** Room for a row's entries, which belongs to this view. */
  int[] ownIndices(int count) {
    ownIndices = ownIndices.length < count ? new int[count] : ownIndices;
    return ownIndices;
  }

  double[] ownValues(int count) {
    ownValues = ownValues.length < count ? new double[count] : ownValues;
    return ownValues;
  }

  /** For a row that is held in this view's own room. */
  void dropOwnZeros() {
    int kept = 0;
    for (int e = 0; e < length; e++) {
      ownIndices[kept] = ownIndices[e];
      ownValues[kept] = ownValues[e];
      kept += ownValues[e] == 0 ? 0 : 1;
    }
    sparse(ownIndices, 0, ownValues, 0, kept);
  }

  /** Makes this a dense view of the same row. */
  RowView filledIn(int columns) {
    filled = filled.length < columns ? new double[columns] : filled;
    copyTo(filled, 0, columns);
    return dense(filled, 0, columns);
  }

  public boolean isDense() {
    return dense;
  }

  /** The number of stored entries. */
  public int length() {
    return length;
  }

  public int index(int entry) {
    return dense ? entry : indices[indicesAt + entry];
  }

  public double value(int entry) {
    return values[valuesAt + entry];
  }

  public double dot(double[] x, int at) {
    if (dense) {
      return Kernels.ACTIVE.dot(values, valuesAt, x, at, length);
    }
    double sum = 0;
    for (int e = 0; e < length; e++) {
      sum += values[valuesAt + e] * x[at + indices[indicesAt + e]];
    }
    return sum;
  }

  /** Writes each output's score, for coefficients that end with their intercepts. */
  public void scores(double[] coefficients, double offset, double[] out) {
    int stride = coefficients.length / out.length;
    for (int k = 0; k < out.length; k++) {
      out[k] = dot(coefficients, k * stride) + coefficients[(k + 1) * stride - 1] + offset;
    }
  }

  /** Writes out[at + k] = Σ (entry j) byColumn[j outputs + k], for each output k. */
  public void multiply(double[] byColumn, int outputs, double[] out, int at) {
    Kernels.ACTIVE.gather(entries(), byColumn, outputs, out, at);
  }

  /** byColumn[j outputs + k] += (entry j) scales[at + k], for each output k. */
  public void addTo(double[] scales, int at, int outputs, double[] byColumn) {
    Kernels.ACTIVE.scatter(entries(), scales, at, outputs, byColumn);
  }

  private Kernels.Sparse entries() {
    return new Kernels.Sparse(
        dense ? Vec.indices(length) : indices, indicesAt, values, valuesAt, length);
  }

  /** A new view, in which each entry is times the scale and its column's factor. */
  public RowView times(double scale, double[] factors) {
    double[] scaled = new double[length];
    for (int e = 0; e < length; e++) {
      scaled[e] = scale * factors[index(e)] * value(e);
    }
    return dense
        ? new RowView().dense(scaled, 0, length)
        : new RowView().sparse(indices, indicesAt, scaled, 0, length);
  }

  public void addTo(double scale, double[] y, int at) {
    if (dense) {
      Kernels.ACTIVE.axpy(scale, values, valuesAt, y, at, length);
      return;
    }
    for (int e = 0; e < length; e++) {
      y[at + indices[indicesAt + e]] += scale * values[valuesAt + e];
    }
  }

  /** Writes all of the row's columns, zeros included. */
  public void copyTo(double[] out, int at, int columns) {
    if (dense) {
      System.arraycopy(values, valuesAt, out, at, columns);
    } else {
      Arrays.fill(out, at, at + columns, 0);
      addTo(1, out, at);
    }
  }

  /** Zeros add nothing, so a dense and a sparse row agree. */
  long hash() {
    if (dense) {
      return Kernels.ACTIVE.hash(values, valuesAt, length);
    }
    long hash = 0;
    for (int e = 0; e < length; e++) {
      hash += Kernels.hash(values[valuesAt + e], indices[indicesAt + e]);
    }
    return hash;
  }

  /** Slower than {@link #hash}, which confuses rows of ones whose columns have the same sum. */
  public long strongHash() {
    long hash = 0;
    for (int e = 0; e < length; e++) {
      hash += strongHash(value(e), index(e));
    }
    return hash;
  }

  static long strongHash(double value, int column) {
    return value == 0 ? 0 : Seeds.mix(Double.doubleToRawLongBits(value), column);
  }

  public double squaredNorm() {
    return Kernels.ACTIVE.dot(values, valuesAt, values, valuesAt, length);
  }

  /** As {@link Kernels#addMoments}, over the stored entries only. */
  public void addMoments(double weight, double[] center, double[] first, double[] second) {
    if (dense) {
      Kernels.ACTIVE.addMoments(weight, values, valuesAt, center, first, second);
      return;
    }
    for (int e = 0; e < length; e++) {
      int j = indices[indicesAt + e];
      double deviation = values[valuesAt + e] - center[j];
      first[j] += weight * deviation;
      second[j] += weight * deviation * deviation;
    }
  }

  /** As {@link #addMoments} about zero, which spares a sparse row one scattered read. */
  public void addRawMoments(double weight, double[] first, double[] second) {
    for (int e = 0; e < length; e++) {
      int j = index(e);
      double weighted = weight * value(e);
      first[j] += weighted;
      second[j] += weighted * value(e);
    }
  }

  /** As {@link Kernels#squaredDistance}, over the stored entries only. */
  public double squaredDistance(double[] center, double[] precision) {
    if (dense) {
      return Kernels.ACTIVE.squaredDistance(values, valuesAt, center, precision);
    }
    double sum = 0;
    for (int e = 0; e < length; e++) {
      int j = indices[indicesAt + e];
      double deviation = values[valuesAt + e] - center[j];
      sum += precision[j] * deviation * deviation;
    }
    return sum;
  }

  /** One score without rounding error, for coefficients that end with their intercept. */
  public CompensatedSum exactScore(double[] coefficients) {
    CompensatedSum sum = new CompensatedSum().add(coefficients[coefficients.length - 1]);
    for (int e = 0; e < length; e++) {
      sum.addProduct(value(e), coefficients[index(e)]);
    }
    return sum;
  }
}
