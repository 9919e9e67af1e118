package proxfit.internal.table;

import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Optional;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.vectorized.WritableColumnVector;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.unsafe.types.UTF8String;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.ColumnWriter;

/** The types whose cells go from Spark's own storage to a batch with no object for each. */
enum StoredType implements StoredCells {
  DOUBLE,
  FLOAT,
  LONG,
  INTEGER,
  SHORT,
  BYTE,
  BOOLEAN,
  STRING,
  DATE,
  TIMESTAMP,
  TIMESTAMP_NTZ;

  /** A larger id in a file's dictionary is not worth a table. */
  private static final int MAX_DICTIONARY = 1 << 20;

  static Optional<StoredType> of(DataType type) {
    return Arrays.stream(values())
        .filter(own -> own.name().equalsIgnoreCase(type.typeName()))
        .findFirst();
  }

  @Override
  public int add(InternalRow row, int c, ColumnWriter to) {
    if (this == STRING) {
      to.addText(row.getUTF8String(c), UTF8String::copy);
    } else {
      double number = to.takesNumbers() ? number(row, c) : Double.NaN;
      if (Double.isFinite(number)) {
        to.addNumber(number);
      } else {
        to.add(boxed(row, c));
      }
    }
    return 1;
  }

  private double number(InternalRow row, int c) {
    return switch (this) {
      case DOUBLE -> row.getDouble(c);
      case FLOAT -> row.getFloat(c);
      case LONG -> (double) row.getLong(c);
      case INTEGER -> row.getInt(c);
      case SHORT -> row.getShort(c);
      case BYTE -> row.getByte(c);
      case BOOLEAN -> row.getBoolean(c) ? 1 : 0;
      case STRING, DATE, TIMESTAMP, TIMESTAMP_NTZ -> Double.NaN;
    };
  }

  /** As a Row has it, since a level's spelling follows the type. */
  private Object boxed(InternalRow row, int c) {
    return switch (this) {
      case DOUBLE -> row.getDouble(c);
      case FLOAT -> row.getFloat(c);
      case LONG -> row.getLong(c);
      case INTEGER -> row.getInt(c);
      case SHORT -> row.getShort(c);
      case BYTE -> row.getByte(c);
      case BOOLEAN -> row.getBoolean(c);
      case STRING -> row.getUTF8String(c).toString();
      case DATE -> LocalDate.ofEpochDay(row.getInt(c));
      case TIMESTAMP -> Instant.EPOCH.plus(row.getLong(c), ChronoUnit.MICROS);
      case TIMESTAMP_NTZ -> LocalDate.EPOCH.atStartOfDay().plus(row.getLong(c), ChronoUnit.MICROS);
    };
  }

  @Override
  public boolean addsAll(ColumnVector vector, int rows, ColumnWriter to) {
    if (this == STRING && vector instanceof WritableColumnVector coded && coded.hasDictionary()) {
      if (coded.hasNull() || !addsKnown(coded, rows, to)) {
        addByDictionary(coded, rows, to);
      }
      return true;
    }
    if (vector.hasNull() || !to.numeralsArePlain()) {
      return false;
    }
    // One by one, since the bulk getters of Spark before 3.5.2 ignore a dictionary.
    boolean whole = (this == INTEGER || this == LONG) && to.takesIntegers();
    boolean finite = this == FLOAT || this == DOUBLE || whole;
    float[] floats = new float[this == FLOAT ? rows : 0];
    for (int i = 0; i < floats.length; i++) {
      floats[i] = vector.getFloat(i);
      finite &= Float.isFinite(floats[i]);
    }
    double[] doubles = new double[this == DOUBLE || whole ? rows : 0];
    for (int i = 0; i < doubles.length && !whole; i++) {
      doubles[i] = vector.getDouble(i);
      finite &= Double.isFinite(doubles[i]);
    }
    for (int i = 0; i < doubles.length && whole; i++) {
      doubles[i] = this == LONG ? (double) vector.getLong(i) : vector.getInt(i);
    }
    return finite && to.addsAll(doubles, floats);
  }

  /** Adds the whole batch if all of its texts have come before, as they soon have. */
  private static boolean addsKnown(WritableColumnVector vector, int rows, ColumnWriter to) {
    WritableColumnVector ids = vector.getDictionaryIds();
    int[] codes = to.roomForCodes();
    int[] codesPlusOne = {};
    for (int i = 0; (i = translate(ids, i, rows, codesPlusOne, codes)) < rows; ) {
      int id = ids.getDictId(i);
      int code = id < MAX_DICTIONARY ? to.knownCode(vector.getUTF8String(i)) : Batch.PLAIN;
      if (code == Batch.PLAIN) {
        return false;
      }
      codesPlusOne =
          id < codesPlusOne.length ? codesPlusOne : Arrays.copyOf(codesPlusOne, 2 * id + 1);
      codesPlusOne[id] = code + 1;
    }
    to.addCodes();
    return true;
  }

  /** Returns the first row whose id is new. Apart from the look-up, it is compiled at once. */
  private static int translate(
      WritableColumnVector ids, int from, int rows, int[] codesPlusOne, int[] codes) {
    for (int i = from; i < rows; i++) {
      int id = ids.getDictId(i);
      if (id >= codesPlusOne.length || codesPlusOne[id] == 0) {
        return i;
      }
      codes[i] = codesPlusOne[id] - 1;
    }
    return rows;
  }

  /** Nothing tells when the file's dictionary changes, so its ids hold for this batch alone. */
  private static void addByDictionary(WritableColumnVector vector, int rows, ColumnWriter to) {
    WritableColumnVector ids = vector.getDictionaryIds();
    int[] codesPlusOne = {};
    for (int i = 0; i < rows; i++) {
      if (vector.isNullAt(i)) {
        to.add(null);
        continue;
      }
      int id = ids.getDictId(i);
      if (id >= codesPlusOne.length && id < MAX_DICTIONARY) {
        codesPlusOne = Arrays.copyOf(codesPlusOne, 2 * id + 1);
      }
      if (id >= codesPlusOne.length) {
        to.addText(vector.getUTF8String(i), UTF8String::copy);
      } else if (codesPlusOne[id] == 0) {
        codesPlusOne[id] = to.addText(vector.getUTF8String(i), UTF8String::copy) + 1;
      } else {
        to.addCode(codesPlusOne[id] - 1);
      }
    }
  }
}
