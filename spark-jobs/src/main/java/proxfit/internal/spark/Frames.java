package proxfit.internal.spark;

import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.block.RowView;

/** Small helpers over DataFrames and vectors. */
public final class Frames {
  private Frames() {}

  /** The column with exactly this name, dots and backticks included. */
  public static Column exactly(String name) {
    return functions.col("`" + name.replace("`", "``") + "`");
  }

  /**
   * The column with this name if there is one; otherwise Spark resolves the name, as a nested field
   * for example.
   */
  public static Column column(Dataset<?> dataset, String name) {
    return Arrays.asList(dataset.columns()).contains(name) ? exactly(name) : functions.col(name);
  }

  /** As Spark resolves the name: in any case, or as a nested field. */
  public static boolean has(Dataset<?> dataset, String name) {
    try {
      return type(dataset, name) != null;
    } catch (InvalidSettingsException e) {
      return false;
    }
  }

  /** Throws if there is no such column. */
  static DataType type(Dataset<?> dataset, String name) {
    try {
      // Asking Spark to resolve the name costs an analysis of the plan.
      return (Arrays.asList(dataset.columns()).contains(name)
              ? dataset.schema().apply(name)
              : dataset.select(name).schema().fields()[0])
          .dataType();
    } catch (Exception e) {
      throw new InvalidSettingsException(
          "There is no column '" + name + "' among " + String.join(", ", dataset.columns()) + ".");
    }
  }

  /** A numeric column as doubles. */
  public static Column number(Dataset<?> dataset, String name) {
    DataType type = type(dataset, name);
    if (!(type instanceof NumericType)) {
      throw new InvalidSettingsException(
          "The column '" + name + "' must hold numbers, but holds " + type.simpleString() + ".");
    }
    return column(dataset, name).cast(DataTypes.DoubleType);
  }

  public static RowView view(Vector vector, RowView view) {
    return vector instanceof SparseVector sparse
        ? view.sparse(sparse.indices(), 0, sparse.values(), 0, sparse.indices().length)
        : view.dense(vector.toArray(), 0, vector.size());
  }

  /** Of the columns with exactly these names. */
  public static Column struct(List<String> names) {
    return functions.struct(names.stream().map(Frames::exactly).toArray(Column[]::new));
  }

  /** Hadoop's settings, with those that the session overrides. */
  public static Configuration hadoop(SparkSession spark) {
    return spark.sessionState().newHadoopConf();
  }

  /** Spark 3.5 and 4 have this method in different classes, so it is found by name. */
  @SuppressWarnings("unchecked")
  public static Dataset<Row> ofInternalRows(
      SparkSession spark, JavaRDD<InternalRow> rows, StructType schema) {
    try {
      return (Dataset<Row>)
          spark
              .getClass()
              .getMethod("internalCreateDataFrame", RDD.class, StructType.class, boolean.class)
              .invoke(spark, rows.rdd(), schema, false);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("This version of Spark cannot write internal rows.", e);
    }
  }
}
