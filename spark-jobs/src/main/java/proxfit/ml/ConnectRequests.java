package proxfit.ml;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.ml.Model;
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
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.InvalidSettingsException;
import proxfit.internal.model.StateFile;
import proxfit.internal.text.Faults;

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
    String text = question.path("text").textValue();
    if (name.equals("update")) {
      return InternalUpdater.offer(rows, fresh -> updated(model, fresh, argument.asDouble(), text));
    }
    if (name.equals("calibrate")) {
      return InternalUpdater.offer(rows, ((ProxRegressionModel) model)::calibrate);
    }
    Object found =
        answer(model, name, rows, question.hasNonNull("text") ? question.path("text") : argument);
    return found instanceof Dataset<?> table ? table.toDF() : inRow(dataset.sparkSession(), found);
  }

  private static Model<?> updated(
      Transformer model, Dataset<?> rows, double forget, @Nullable String batch) {
    if (model instanceof ProxRegressionModel own) {
      return batch == null ? own.update(rows, forget) : own.update(rows, forget, batch);
    }
    ProxClassificationModel own = (ProxClassificationModel) model;
    return batch == null ? own.update(rows, forget) : own.update(rows, forget, batch);
  }

  /** A client that sends no rows sends a table with only the column id. */
  private static Dataset<Row> tests(
      ColumnParams model, ModelState state, Dataset<Row> rows, JsonNode given) {
    return state.tests(
        model,
        List.of(rows.columns()).equals(List.of("id")) ? null : rows,
        List.of(StateFile.JSON.convertValue(given, String[].class)));
  }

  private static Object answer(Transformer stage, String name, Dataset<Row> rows, JsonNode given) {
    if (stage instanceof ProxRegressionModel model) {
      return switch (name) {
        case "evaluate" -> facts(model.evaluate(rows));
        case "transformWithInterval" -> model.transformWithInterval(rows, given.asDouble());
        case "transformWithReasons" -> model.transformWithReasons(rows, given.asText());
        case "intercept" -> model.intercept();
        case "test" -> tests(model, model.state(), rows, given);
        case "transformWithRange" -> model.transformWithRange(rows, given.asDouble());
        case "transformWithSurvival" ->
            model.transformWithSurvival(rows, StateFile.JSON.convertValue(given, double[].class));
        case "code" ->
            model.code(Vectors.dense(StateFile.JSON.convertValue(given, double[].class)));
        default -> ofLinear(name, model, model.state(), model::summary);
      };
    }
    if (stage instanceof ProxClassificationModel model) {
      return switch (name) {
        case "evaluate" -> facts(model.evaluate(rows));
        case "transformWithInterval" -> model.transformWithInterval(rows, given.asDouble());
        case "transformWithReasons" -> model.transformWithReasons(rows, given.asText());
        case "intercept" -> model.intercept();
        case "test" -> tests(model, model.state(), rows, given);
        case "cuts" -> model.cuts();
        case "classes" -> model.classes();
        case "interceptVector" -> model.interceptVector();
        default -> ofLinear(name, model, model.state(), model::summary);
      };
    }
    if (stage instanceof ProxMatrixCompletionModel model) {
      return switch (name) {
        case "rowFactors" -> model.rowFactors();
        case "columnFactors" -> model.columnFactors();
        case "fitResult" -> facts(model.fitResult());
        default -> throw unknown(name);
      };
    }
    if (!name.equals(stage instanceof TableEncoder ? "terms" : "classes")) {
      throw unknown(name);
    }
    return stage instanceof TableEncoder own ? own.terms() : ((LabelDecoder) stage).classes();
  }

  private static Object ofLinear(
      String name, ProxParams model, ModelState state, Supplier<ProxTrainingSummary> summary) {
    return switch (name) {
      case "terms" -> state.terms();
      case "coefficients" -> state.coefficients();
      case "coefficientMatrix" -> state.matrix();
      case "fitResult" -> facts(state.result());
      case "hasSummary" -> state.hasSummary();
      case "covariance" -> state.covariance();
      case "summary.objectiveHistory" -> summary.get().objectiveHistory();
      case "summary.optimalityGap" -> Double.toString(summary.get().optimalityGap());
      case "effectTable" -> state.effectTable();
      case "groups" -> state.groups().statuses().frame();
      case "groupCoefficients" -> state.groups().coefficients(Training.settings(model)).frame();
      case "summary" -> facts(summary.get());
      case "summary.coefficients" -> summary.get().coefficients();
      case "summary.path" -> summary.get().path();
      case "summary.effects" -> summary.get().effects();
      case "summary.toHtml" -> summary.get().toHtml();
      default -> throw unknown(name);
    };
  }

  private static InvalidSettingsException unknown(String name) {
    return Faults.invalid(
        "This proxfit's models have no %s; give the client and the server the same version.", name);
  }

  private static Map<String, Object> facts(FitResult fit) {
    Map<String, Object> facts = new HashMap<>();
    facts.put("objective", fit.objective());
    facts.put("converged", fit.converged());
    facts.put("stopReason", fit.stopReason());
    facts.put("rows", fit.rows());
    facts.put("passes", fit.passes());
    facts.put("kernels", fit.kernels());
    facts.put("warnings", fit.warnings());
    facts.put("statistics", fit.statistics());
    facts.put("variances", fit.variances());
    facts.put("covariances", fit.covariances());
    facts.put("selectionFrequencies", fit.selectionFrequencies());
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
