package proxfit.internal.table;

import java.util.Arrays;
import java.util.Optional;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import proxfit.internal.design.columns.ColumnWriter;
import proxfit.internal.design.columns.Entries;
import proxfit.internal.math.block.DenseValues;

/** Arrays of floats or doubles, and MLlib's vectors. Each cell is one primitive array. */
enum StoredVectors implements StoredCells {
  FLOATS,
  DOUBLES,
  MLLIB;

  // The struct that stores MLlib's vectors. Its first field is 0 for a sparse one.
  private static final int SIZE = 1;
  private static final int INDICES = 2;
  private static final int VALUES = 3;

  static Optional<StoredVectors> of(DataType type) {
    DataType element = type instanceof ArrayType array ? array.elementType() : null;
    return Optional.ofNullable(
        DataTypes.FloatType.equals(element)
            ? FLOATS
            : DataTypes.DoubleType.equals(element)
                ? DOUBLES
                : type.equals(SQLDataTypes.VectorType()) ? MLLIB : null);
  }

  @Override
  public int add(InternalRow row, int c, ColumnWriter to) {
    Entries cell =
        switch (this) {
          case FLOATS -> Entries.dense(DenseValues.of(floats(row.getArray(c))));
          case DOUBLES -> Entries.dense(DenseValues.narrowest(doubles(row.getArray(c))));
          case MLLIB -> vector(row.getStruct(c, VALUES + 1));
        };
    to.add(cell);
    return cell.stored().length();
  }

  private static Entries vector(InternalRow struct) {
    double[] values = doubles(struct.getArray(VALUES));
    if (struct.getByte(0) != 0) {
      return Entries.dense(DenseValues.narrowest(values));
    }
    int[] indices = new int[values.length];
    Arrays.setAll(indices, struct.getArray(INDICES)::getInt);
    return new Entries(struct.getInt(SIZE), indices, values);
  }

  /** One by one, since the bulk getters overlook nulls, and before Spark 3.5.2 a dictionary. */
  private static float[] floats(ArrayData array) {
    float[] values = new float[array.numElements()];
    for (int j = 0; j < values.length; j++) {
      values[j] = array.isNullAt(j) ? Float.NaN : array.getFloat(j);
    }
    return values;
  }

  private static double[] doubles(ArrayData array) {
    double[] values = new double[array.numElements()];
    for (int j = 0; j < values.length; j++) {
      values[j] = array.isNullAt(j) ? Double.NaN : array.getDouble(j);
    }
    return values;
  }
}
