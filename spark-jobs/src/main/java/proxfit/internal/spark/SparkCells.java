package proxfit.internal.spark;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.design.columns.Entries;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Target;

/** Spark's schemas and rows as the columns and cells that terms are made of. */
public final class SparkCells {
  private static final List<String> MARKS =
      List.of(
          Marks.DECIMAL,
          Marks.AMBIGUOUS,
          Marks.LEFT_OUT,
          Marks.UNREADABLE,
          Marks.FILE_INDICES,
          Marks.DATE_ORDER,
          Marks.TYPE);

  private SparkCells() {}

  public static Schema schema(StructType schema, Wording wording) {
    return new Schema(Arrays.stream(schema.fields()).map(SparkCells::field).toList(), wording);
  }

  private static Schema.Field field(StructField field) {
    Map<String, String> marks = new HashMap<>();
    MARKS.stream()
        .filter(field.metadata()::contains)
        .forEach(key -> marks.put(key, field.metadata().getString(key)));
    if (field.dataType().equals(DataTypes.TimestampType)) {
      marks.put(Marks.ZONE, SQLConf.get().sessionLocalTimeZone());
    }
    return new Schema.Field(
        field.name(), kind(field.dataType()), field.dataType().simpleString(), marks);
  }

  private static Schema.Kind kind(DataType type) {
    if (type instanceof NumericType || type.equals(DataTypes.BooleanType)) {
      return Schema.Kind.NUMBERS;
    }
    if (type.equals(SQLDataTypes.VectorType())
        || (type instanceof ArrayType array && array.elementType() instanceof NumericType)) {
      return Schema.Kind.VECTORS;
    }
    if (type.equals(DataTypes.BinaryType)) {
      return Schema.Kind.IMAGES;
    }
    if (type.simpleString().matches("date|timestamp.*")) {
      return Schema.Kind.TIMES;
    }
    return type.simpleString().matches("string.*|void|(var)?char.*")
        ? Schema.Kind.TEXT
        : Schema.Kind.OTHER;
  }

  public static RowCells of(Row row) {
    return position -> {
      Object cell = row.get(position);
      if (cell instanceof scala.collection.Seq) {
        ToDoubleFunction<Number> value =
            number -> number == null ? Double.NaN : number.doubleValue();
        return Entries.dense(row.<Number>getList(position).stream().mapToDouble(value).toArray());
      }

      if (cell instanceof java.sql.Date date) {
        return date.toLocalDate();
      }
      if (cell instanceof java.sql.Timestamp time) {
        return time.toInstant();
      }
      return cell instanceof SparseVector sparse
          ? new Entries(sparse.size(), sparse.indices(), sparse.values())
          : cell instanceof Vector dense ? Entries.dense(dense.toArray()) : cell;
    };
  }

  public static Vector vector(Entries entries) {
    int[] indices = entries.indices();
    return indices == null
        ? Vectors.dense(entries.values())
        : Vectors.sparse(entries.size(), indices, entries.values());
  }

  public static DataType predictionType(Target target) {
    return switch (target.type()) {
      case NUMBER -> DataTypes.DoubleType;
      case BOOLEAN -> DataTypes.BooleanType;
      case TEXT -> DataTypes.StringType;
    };
  }
}
