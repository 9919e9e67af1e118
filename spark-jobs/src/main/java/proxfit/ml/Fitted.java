package proxfit.ml;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.BiFunction;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.UnusableDataException;
import proxfit.internal.model.Scorer;
import proxfit.internal.spark.Frames;

/** The state of a model: what it scores with, and, until it is saved, how its fit went. */
final class Fitted implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Scorer scorer;
  private final transient @Nullable FitResult result;

  Fitted(Scorer scorer, @Nullable FitResult result) {
    this.scorer = scorer;
    this.result = result;
  }

  static Fitted require(@Nullable Fitted fitted) {
    if (fitted == null) {
      throw new IllegalStateException("This model has no coefficients; get one from fit or load.");
    }
    return fitted;
  }

  Scorer scorer() {
    return scorer;
  }

  FitResult result() {
    if (result == null) {
      throw new IllegalStateException(
          "Only a model that was fitted in this JVM knows how its fit went.");
    }
    return result;
  }

  /**
   * Scores with an offset by appending it to the features, for a model whose last coefficient is 1.
   */
  static Dataset<Row> transformWithOffset(
      Dataset<?> dataset,
      String featuresCol,
      String offsetCol,
      BiFunction<Dataset<?>, String, Dataset<Row>> transform) {
    String extended = Uid.random("featuresAndOffset");
    org.apache.spark.sql.api.java.UDF2<Vector, Double, Vector> append =
        (features, offset) -> {
          if (offset == null || !Double.isFinite(offset)) {
            throw new UnusableDataException(
                "The offset '" + offsetCol + "' has a missing or infinite value.");
          }
          SparseVector sparse = features.toSparse();
          int[] indices = Arrays.copyOf(sparse.indices(), sparse.indices().length + 1);
          double[] values = Arrays.copyOf(sparse.values(), indices.length);
          indices[indices.length - 1] = features.size();
          values[indices.length - 1] = offset;
          return Vectors.sparse(features.size() + 1, indices, values);
        };
    Column column =
        org.apache
            .spark
            .sql
            .functions
            .udf(append, SQLDataTypes.VectorType())
            .apply(Frames.column(dataset, featuresCol), Frames.number(dataset, offsetCol));
    return transform.apply(dataset.withColumn(extended, column), extended).drop(extended);
  }
}
