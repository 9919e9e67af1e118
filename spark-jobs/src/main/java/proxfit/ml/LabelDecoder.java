package proxfit.ml;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Target;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.scoring.StageFiles;
import proxfit.internal.spark.SparkCells;

/**
 * The last stage of a pipeline that the command line saves: it adds "prediction" in the label's own
 * spelling, and removes the working columns.
 */
public final class LabelDecoder extends Model<LabelDecoder> implements MLWritable {
  static final String INPUT = ModelFolder.PREDICTION;

  private static final long serialVersionUID = 1L;
  private static final String OUTPUT = "prediction";
  private static final List<String> WORKING_COLUMNS =
      List.of(INPUT, TableEncoder.FEATURES, TableEncoder.OFFSET);

  private final String uid;
  private @Nullable Target target;

  /** For Spark Connect. */
  public LabelDecoder() {
    this(Uid.random("labelDecoder"));
  }

  /** For Spark's loader. */
  public LabelDecoder(String uid) {
    this.uid = uid;
  }

  public static MLReader<LabelDecoder> read() {
    return StageFiles.reader(
        LabelDecoder.class, Target.class, (stage, state, folder) -> stage.with(state));
  }

  public static LabelDecoder load(String path) {
    return read().load(path);
  }

  LabelDecoder with(Target state) {
    target = state;
    return this;
  }

  private Target target() {
    return requireNonNull(target, "This stage has no state; get one from load.");
  }

  /** The classes in the order of the probabilities; empty for a regression. */
  public List<String> classes() {
    return List.copyOf(target().classes());
  }

  @Override
  public String uid() {
    return uid;
  }

  @Override
  public StructType transformSchema(StructType schema) {
    if (Arrays.stream(schema.fieldNames()).anyMatch(OUTPUT::equalsIgnoreCase)) {
      throw new UnusableDataException(
          "The data already has a column '" + OUTPUT + "'; rename it before scoring.");
    }
    return new StructType(
            Arrays.stream(schema.fields())
                .filter(field -> !WORKING_COLUMNS.contains(field.name()))
                .toArray(StructField[]::new))
        .add(OUTPUT, SparkCells.predictionType(target()));
  }

  @Override
  public Dataset<Row> transform(Dataset<?> dataset) {
    if (ConnectRequests.areIn(dataset)) {
      return ConnectRequests.answer(this, dataset);
    }
    transformSchema(dataset.schema());
    return dataset
        .withColumn(OUTPUT, RawColumns.decoded(target(), functions.col(INPUT)))
        .drop(WORKING_COLUMNS.toArray(String[]::new));
  }

  @Override
  public LabelDecoder copy(ParamMap extra) {
    return new LabelDecoder(uid).with(target());
  }

  @Override
  public MLWriter write() {
    return StageFiles.writer(this, target(), null);
  }
}
