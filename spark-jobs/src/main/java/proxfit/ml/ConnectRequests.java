package proxfit.ml;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import proxfit.FitResult;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.StateFile;

/**
 * Answers a Spark Connect client's questions about a model. Spark lets such a client call none of a
 * model's own methods, but it may transform any table. So the question is the metadata of a column,
 * and the answer is the table that comes back.
 */
final class ConnectRequests {
  private static final String COLUMN = "proxfit_question";

  private ConnectRequests() {}

  static boolean areIn(Dataset<?> dataset) {
    return Arrays.stream(dataset.schema().fields())
        .anyMatch(field -> field.name().equals(COLUMN) && field.metadata().contains(COLUMN));
  }

  /** A table, or one row with the column "answer". */
  static Dataset<Row> answer(Transformer model, Dataset<?> dataset) {
    JsonNode question;
    try {
      question =
          StateFile.JSON.readTree(dataset.schema().apply(COLUMN).metadata().getString(COLUMN));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
    String name = question.path("name").asText();
    JsonNode argument = question.path("argument");
    Dataset<Row> rows = dataset.drop(COLUMN);
    if (name.equals("update")) {
      return InternalUpdater.offer(
          model, rows, argument.asDouble(), question.path("text").textValue());
    }
    Supplier<Object> answer = answers(model, rows, argument).get(name);
    if (answer == null) {
      throw new InvalidSettingsException(
          "This proxfit's models have no "
              + name
              + "; give the client and the server the same version.");
    }
    Object found = answer.get();
    return found instanceof Dataset<?> table ? table.toDF() : inRow(dataset.sparkSession(), found);
  }

  private static Map<String, Supplier<Object>> answers(
      Transformer stage, Dataset<Row> rows, JsonNode argument) {
    if (stage instanceof ProxRegressionModel model) {
      Map<String, Supplier<Object>> own = ofLinear(model, model.state(), model::summary);
      own.putAll(
          Map.of(
              "evaluate",
              () -> facts(model.evaluate(rows)),
              "transformWithInterval",
              () -> model.transformWithInterval(rows, argument.asDouble()),
              "intercept",
              model::intercept,
              "code",
              () ->
                  model.code(
                      Vectors.dense(
                          Vec.generate(argument.size(), j -> argument.get(j).asDouble())))));
      return own;
    }
    if (stage instanceof ProxClassificationModel model) {
      Map<String, Supplier<Object>> own = ofLinear(model, model.state(), model::summary);
      own.putAll(
          Map.of(
              "evaluate",
              () -> facts(model.evaluate(rows)),
              "transformWithInterval",
              () -> model.transformWithInterval(rows, argument.asDouble()),
              "intercept",
              model::intercept,
              "classes",
              model::classes,
              "interceptVector",
              model::interceptVector));
      return own;
    }
    if (stage instanceof ProxMatrixCompletionModel model) {
      return Map.of(
          "rowFactors",
          model::rowFactors,
          "columnFactors",
          model::columnFactors,
          "fitResult",
          () -> facts(model.fitResult()));
    }
    return stage instanceof TableEncoder encoder
        ? Map.of("terms", encoder::terms)
        : Map.of("classes", ((LabelDecoder) stage)::classes);
  }

  private static Map<String, Supplier<Object>> ofLinear(
      ProxParams model, ModelState state, Supplier<ProxTrainingSummary> summary) {
    Map<String, Supplier<Object>> own =
        new HashMap<>(
            Map.of(
                "terms",
                state::terms,
                "coefficients",
                state::coefficients,
                "coefficientMatrix",
                state::matrix,
                "fitResult",
                () -> facts(state.result()),
                "hasSummary",
                state::hasSummary,
                "groups",
                () -> state.groups().statuses().frame(),
                "groupCoefficients",
                () -> state.groups().coefficients(Training.settings(model)).frame()));
    own.putAll(
        Map.of(
            "summary",
            () -> facts(summary.get()),
            "summary.coefficients",
            () -> summary.get().coefficients(),
            "summary.path",
            () -> summary.get().path(),
            "summary.toHtml",
            () -> summary.get().toHtml()));
    return own;
  }

  private static Map<String, Object> facts(FitResult fit) {
    Map<String, Object> facts =
        new HashMap<>(
            Map.of(
                "objective",
                fit.objective(),
                "converged",
                fit.converged(),
                "stopReason",
                fit.stopReason(),
                "rows",
                fit.rows(),
                "passes",
                fit.passes(),
                "kernels",
                fit.kernels(),
                "warnings",
                fit.warnings(),
                "statistics",
                fit.statistics(),
                "variances",
                fit.variances()));
    facts.put("covariances", fit.covariances());
    fit.stationarity().ifPresent(value -> facts.put("stationarity", value));
    fit.valueAtRisk().ifPresent(value -> facts.put("valueAtRisk", value));
    return facts;
  }

  /** All at once, since each question would read the rows again. */
  private static Map<String, Object> facts(ProxSummary summary) {
    int classes = summary.classNames().size();
    return Map.of(
        "metrics",
        summary.metrics(),
        "numInstances",
        summary.numInstances(),
        "toString",
        summary.toString(),
        "confusionMatrix",
        summary.measured().confusion(classes));
  }

  /** All but vectors and matrices travel as JSON. */
  private static Dataset<Row> inRow(SparkSession spark, Object value) {
    DataType type =
        value instanceof Vector
            ? SQLDataTypes.VectorType()
            : value instanceof Matrix ? SQLDataTypes.MatrixType() : DataTypes.StringType;
    Object cell =
        type.equals(DataTypes.StringType) ? StateFile.JSON.valueToTree(value).toString() : value;
    return spark.createDataFrame(
        List.of(RowFactory.create(cell)), new StructType().add("answer", type));
  }
}
