package proxfit.internal.table;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Optional;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnVector;
import proxfit.internal.design.columns.BatchWriter;
import proxfit.internal.design.columns.ColumnWriter;

/** Takes a column's cells from Spark's own storage to a batch, with no Row in between. */
public sealed interface StoredCells extends Serializable
    permits StoredType, StoredVectors, StoredCells.Decimals {
  /** Adds a cell that is not null, and returns how many values it has. */
  int add(InternalRow row, int c, ColumnWriter to);

  /** Adds a whole column at once, or nothing if it has to go cell by cell. */
  default boolean addsAll(ColumnVector vector, int rows, ColumnWriter to) {
    return false;
  }

  default int addOrNull(InternalRow row, int c, ColumnWriter to) {
    if (row.isNullAt(c)) {
      to.add(null);
      return 1;
    }
    return add(row, c, to);
  }

  /** Of these columns, unless one has another type. */
  static Optional<StoredCells[]> of(StructType schema, int[] positions) {
    StoredCells[] known =
        Arrays.stream(positions)
            .mapToObj(j -> of(schema.fields()[j].dataType()))
            .flatMap(Optional::stream)
            .toArray(StoredCells[]::new);
    return Optional.of(known).filter(found -> found.length == positions.length);
  }

  private static Optional<? extends StoredCells> of(DataType type) {
    if (type instanceof DecimalType decimal) {
      return Optional.of(new Decimals(decimal.precision(), decimal.scale()));
    }
    Optional<StoredVectors> vectors = StoredVectors.of(type);
    return vectors.isPresent() ? vectors : StoredType.of(type);
  }

  /** Adds the cells at these positions, and returns how many values they have. */
  static int addRow(InternalRow row, int[] positions, StoredCells[] types, BatchWriter writer) {
    int values = 0;
    for (int c = 0; c < types.length; c++) {
      values += types[c].addOrNull(row, positions[c], writer.columns[c]);
    }
    return values;
  }

  /** A decimal is the nearest double as a number, and keeps its digits as a level. */
  record Decimals(int precision, int scale) implements StoredCells {
    @Override
    public int add(InternalRow row, int c, ColumnWriter to) {
      BigDecimal cell = row.getDecimal(c, precision, scale).toJavaBigDecimal();
      if (to.takesNumbers()) {
        to.addNumber(cell.doubleValue());
      } else {
        to.add(cell);
      }
      return 1;
    }
  }
}
