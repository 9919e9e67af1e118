package proxfit.ml;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.scoring.StageFiles;
import proxfit.internal.spark.SparkCells;

/**
 * The first stage of a pipeline that the command line saves: it turns a table's raw columns into
 * the model's features, as the fit did.
 *
 * <p>If the fit dropped rows with missing values, so does this.
 */
public final class TableEncoder extends Model<TableEncoder> implements MLWritable {
  static final String FEATURES = ModelFolder.FEATURES;
  static final String OFFSET = ModelFolder.OFFSET;

  private static final long serialVersionUID = 1L;
  private static final String PAIR = "proxfit_encoded";
  private static final StructType OUTPUT =
      new StructType().add(FEATURES, SQLDataTypes.VectorType()).add(OFFSET, DataTypes.DoubleType);

  private final String uid;
  private @Nullable Preparation preparation;

  /** For Spark Connect. */
  public TableEncoder() {
    this(Uid.random("tableEncoder"));
  }

  /** For Spark's loader. */
  public TableEncoder(String uid) {
    this.uid = uid;
  }

  public static MLReader<TableEncoder> read() {
    return StageFiles.reader(
        TableEncoder.class, Preparation.class, (stage, state, folder) -> stage.with(state));
  }

  public static TableEncoder load(String path) {
    return read().load(path);
  }

  TableEncoder with(Preparation state) {
    preparation = state;
    return this;
  }

  /** Internal, and no part of the API. */
  public Preparation preparation() {
    return requireNonNull(preparation, "This stage has no state; get one from load.");
  }

  /** The name of each of the model's coefficients. */
  public List<String> terms() {
    return preparation().terms();
  }

  @Override
  public String uid() {
    return uid;
  }

  @Override
  public StructType transformSchema(StructType schema) {
    preparation().inputColumns(SparkCells.schema(schema, Wording.PARAMS));
    return schema.add(OUTPUT.fields()[0]).add(OUTPUT.fields()[1]);
  }

  @Override
  public Dataset<Row> transform(Dataset<?> dataset) {
    if (ConnectRequests.areIn(dataset)) {
      return ConnectRequests.answer(this, dataset);
    }
    Column pair = functions.col(PAIR);
    Schema used = RawColumns.inputs(dataset.schema(), preparation(), List.of());
    RowEncoder encoder = new RowEncoder(preparation(), used);
    UDF1<Row, @Nullable Row> encode =
        cells -> {
          RowEncoder.Encoded row = new RowEncoder.Encoded();
          return encoder.encodeRaw(SparkCells.of(cells), row)
              ? RowFactory.create(SparkCells.vector(row.vector()), row.offset())
              : null;
        };
    return RawColumns.with(dataset, used, preparation(), PAIR, functions.udf(encode, OUTPUT))
        .withColumn(FEATURES, pair.getField(FEATURES))
        .withColumn(OFFSET, pair.getField(OFFSET))
        .drop(PAIR);
  }

  @Override
  public TableEncoder copy(ParamMap extra) {
    return new TableEncoder(uid).with(preparation());
  }

  @Override
  public MLWriter write() {
    return StageFiles.writer(this, preparation(), null);
  }
}
