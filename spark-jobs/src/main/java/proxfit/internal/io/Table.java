package proxfit.internal.io;

import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Rows with a schema. A CSV file's cells are all text, as they were written.
 *
 * @param notes what the reader decided, for the user
 */
public record Table(StructType schema, JavaRDD<Row> rows, Format format, List<String> notes) {
  /** The same rows with a column of zeros at their end. */
  public Table withZeros(String name) {
    return new Table(
        schema.add(name, DataTypes.DoubleType),
        rows.map(
            row ->
                RowFactory.create(
                    IntStream.rangeClosed(0, row.size())
                        .mapToObj(j -> j < row.size() ? row.get(j) : (Object) 0.0)
                        .toArray())),
        format,
        notes);
  }

  /** A text column's metadata: its {@link Decimal}, by name. */
  public static final String DECIMAL = "proxfit.decimal";

  /** A text column's metadata: a value that could be either of two numbers. */
  public static final String AMBIGUOUS = "proxfit.ambiguous";

  /** A column's metadata: present if the header gave it no name. */
  public static final String UNNAMED = "proxfit.unnamed";

  /**
   * A vector column's metadata: present if positions are a LIBSVM file's own indices, and sizes
   * vary.
   */
  public static final String FILE_INDICES = "proxfit.fileIndices";
}
