package proxfit.internal.io;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.spark.SparkCells;

/**
 * Rows with a schema. A CSV file's cells are all text, as they were written.
 *
 * @param notes what the reader decided, for the user
 * @param frame the same rows, where Spark can read some of their columns alone
 */
public record Table(
    StructType schema,
    Supplier<JavaRDD<Row>> planner,
    Format format,
    List<String> notes,
    Optional<Dataset<Row>> frame) {
  public Table(StructType schema, JavaRDD<Row> rows, Format format, List<String> notes) {
    this(schema, () -> rows, format, notes, Optional.empty());
  }

  /** Planning all columns of a wide table is slow, so it waits until they are wanted. */
  public JavaRDD<Row> rows() {
    return planner.get();
  }

  /** As the command line's messages name them. */
  public Schema columns() {
    return SparkCells.schema(schema, Wording.FLAGS);
  }

  /** The same rows with a column of zeros at their end. */
  public Table withZeros(String name) {
    StructType wider = schema.add(name, DataTypes.DoubleType);
    return new Table(wider, rows().map(row -> extended(row, 0.0)), format, notes);
  }

  public static Row extended(Row row, Object... more) {
    Object[] cells = new Object[row.size() + more.length];
    Arrays.setAll(cells, j -> j < row.size() ? row.get(j) : more[j - row.size()]);
    return RowFactory.create(cells);
  }

  /** The same rows, with other marks on their columns. */
  public Table with(StructType marked) {
    return new Table(marked, planner, format, notes, frame);
  }

  public static StructField marked(StructField field, String key, String value) {
    Metadata metadata =
        new MetadataBuilder().withMetadata(field.metadata()).putString(key, value).build();
    return new StructField(field.name(), field.dataType(), field.nullable(), metadata);
  }

  public Table noting(List<String> more) {
    return new Table(schema, planner, format, Lists.concat(more, notes), frame);
  }
}
