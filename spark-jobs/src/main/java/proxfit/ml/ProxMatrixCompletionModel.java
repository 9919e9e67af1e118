package proxfit.ml;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.expressions.UserDefinedFunction;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.scoring.Completion;
import proxfit.internal.scoring.StageFiles;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.Triples;

/**
 * A fitted {@link ProxMatrixCompletion}. An entry's prediction is the product of its row's and its
 * column's factors.
 */
public final class ProxMatrixCompletionModel extends Model<ProxMatrixCompletionModel>
    implements CompletionParams, MLWritable {
  private static final long serialVersionUID = 1L;

  private final String uid;
  private @Nullable Completion completion;
  private transient @Nullable FitResult result;

  /** For Spark Connect. */
  public ProxMatrixCompletionModel() {
    this(Uid.random("proxMatrixCompletion"));
  }

  /** For Spark's loader. */
  public ProxMatrixCompletionModel(String uid) {
    this.uid = uid;
    Completions.setDefaults(this);
  }

  public static MLReader<ProxMatrixCompletionModel> read() {
    return StageFiles.reader(
        ProxMatrixCompletionModel.class,
        Completion.class,
        (model, state, folder) -> model.with(state, null));
  }

  public static ProxMatrixCompletionModel load(String path) {
    return read().load(path);
  }

  ProxMatrixCompletionModel with(Completion state, @Nullable FitResult fit) {
    completion = state;
    result = fit;
    return this;
  }

  private Completion completion() {
    return requireNonNull(completion, "This model has no factors; get one from fit or load.");
  }

  @Override
  public String uid() {
    return uid;
  }

  public ProxMatrixCompletionModel setPredictionCol(String value) {
    set(predictionCol(), value);
    return this;
  }

  public ProxMatrixCompletionModel setColdStartStrategy(String value) {
    set(coldStartStrategy(), value);
    return this;
  }

  /** How the fit went. A model that was loaded has none, and throws. */
  public FitResult fitResult() {
    return ModelState.known(result);
  }

  /** The columns "id", as text, and "factors". */
  public Dataset<Row> rowFactors() {
    return factors(completion().rowIds(), 0);
  }

  /** The columns "id", as text, and "factors". */
  public Dataset<Row> columnFactors() {
    return factors(completion().columnIds(), completion().rowIds().size());
  }

  private Dataset<Row> factors(List<String> ids, int first) {
    double[][] all = completion().scorer().coefficients();
    IntFunction<Vector> factors =
        i -> Vectors.dense(Vec.generate(all.length, k -> all[k][first + i]));
    Stream<Row> rows =
        IntStream.range(0, ids.size())
            .mapToObj(i -> RowFactory.create(ids.get(i), factors.apply(i)));
    StructType columns = StructType.fromDDL("id string").add("factors", SQLDataTypes.VectorType());
    return SparkSession.active().createDataFrame(rows.toList(), columns);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return Completions.withPrediction(this, schema);
  }

  private static Map<String, Integer> positions(List<String> ids) {
    Map<String, Integer> positions = new HashMap<>();
    ids.forEach(id -> positions.put(id, positions.size()));
    return positions;
  }

  @Override
  public Dataset<Row> transform(Dataset<?> dataset) {
    if (ConnectRequests.areIn(dataset)) {
      return ConnectRequests.answer(this, dataset);
    }
    transformSchema(dataset.schema());
    Completion model = completion();
    Map<String, Integer> rows = positions(model.rowIds());
    Map<String, Integer> columns = positions(model.columnIds());
    boolean averages = getColdStartStrategy().equals("mean");
    UDF2<String, String, Double> predict =
        (rowId, columnId) -> {
          int row = rows.getOrDefault(rowId, -1);
          int column = columns.getOrDefault(columnId, -1);
          return averages || Math.min(row, column) >= 0 ? model.predict(row, column) : Double.NaN;
        };
    UserDefinedFunction udf = functions.udf(predict, DataTypes.DoubleType);
    Column ofRow = Triples.id(dataset, getRowCol()).cast(DataTypes.StringType);
    Column ofColumn = Triples.id(dataset, getColumnCol()).cast(DataTypes.StringType);
    Dataset<Row> scored = dataset.withColumn(getPredictionCol(), udf.apply(ofRow, ofColumn));
    return getColdStartStrategy().equals("drop")
        ? scored.where(functions.not(Frames.exactly(getPredictionCol()).isNaN()))
        : scored;
  }

  @Override
  public ProxMatrixCompletionModel copy(ParamMap extra) {
    return copyValues(new ProxMatrixCompletionModel(uid).with(completion(), result), extra)
        .setParent(parent());
  }

  @Override
  public MLWriter write() {
    return StageFiles.writer(this, completion(), null);
  }

  @Override
  public String toString() {
    return "ProxMatrixCompletionModel: uid="
        + uid
        + (completion == null
            ? ""
            : ", rank=%s, rows=%s, columns=%s"
                .formatted(
                    completion.scorer().outputs(),
                    completion.rowIds().size(),
                    completion.columnIds().size()));
  }
}
