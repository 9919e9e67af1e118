package proxfit.internal.table;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.ColumnarToRowExec;
import org.apache.spark.sql.execution.InputAdapter;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.WholeStageCodegenExec;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.BatchWriter;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkCells;

/** Reads the columns in use as batches, by the most direct way that the source offers. */
public final class Scan {
  /** Spark's own batch. A reader's cost for each would show in a smaller one. */
  private static final int LEAST_COLUMNAR_ROWS = 4096;

  /** With vectors, whose length is not known yet. The reader keeps 13 bytes for each value. */
  private static final int ROWS_OF_VECTORS = 128;

  private Scan() {}

  /** With a key for each row, if that is asked for. */
  public static JavaRDD<Batch> batches(Table table, ColumnsInUse used, boolean keyed) {
    Writers writers = new Writers(used, keyed);
    if (table.frame().isEmpty()) {
      return ofRows(table.rows(), used.positions(), writers);
    }
    Dataset<Row> frame = table.frame().get();
    Column[] columns = used.schema().names().stream().map(Frames::exactly).toArray(Column[]::new);
    Optional<StoredCells[]> types = StoredCells.of(table.schema(), used.positions());
    return TableReader.readable(
        () ->
            types.isPresent()
                ? ofStored(frame, columns, types.get(), writers)
                : ofRows(
                    TableReader.of(frame.select(columns), table.format()).rows(),
                    Vec.indices(columns.length),
                    writers));
  }

  private static JavaRDD<Batch> ofStored(
      Dataset<Row> frame, Column[] columns, StoredCells[] types, Writers writers) {
    // Spark gives no columnar batches of more columns than it would generate code for.
    int least = Math.min(LEAST_COLUMNAR_ROWS, 16 * BatchWriter.rowsFor(columns.length));
    boolean vectors = Arrays.stream(types).anyMatch(StoredVectors.class::isInstance);
    Map<String, String> wide =
        Map.of(
            "spark.sql.codegen.maxFields",
            Integer.toString(Integer.MAX_VALUE),
            "spark.sql.parquet.columnarReaderBatchSize",
            Integer.toString(
                vectors ? ROWS_OF_VECTORS : Math.max(BatchWriter.rowsFor(columns.length), least)));
    SparkSession spark = frame.sparkSession();
    return TableReader.planned(spark, wide, () -> columnar(frame.select(columns)))
        .map(
            batches ->
                vectors
                    ? ofInternalRows(batches.flatMap(ColumnarBatch::rowIterator), types, writers)
                    : ofColumns(batches, types, writers))
        .orElseGet(
            () ->
                TableReader.planned(
                    spark,
                    Map.of(),
                    () ->
                        ofInternalRows(
                            frame.select(columns).queryExecution().toRdd().toJavaRDD(),
                            types,
                            writers)));
  }

  private record Writers(ColumnsInUse used, boolean keyed) implements Serializable {
    BatchWriter open() {
      return new BatchWriter(used, keyed);
    }
  }

  private static JavaRDD<Batch> ofRows(JavaRDD<Row> rows, int[] positions, Writers writers) {
    return rows.mapPartitions(
        own -> writers.open().ofRows(Blocks.map(own, SparkCells::of), positions));
  }

  /** The source's own batches, if the plan does nothing but turn them into rows. */
  private static Optional<JavaRDD<ColumnarBatch>> columnar(Dataset<Row> frame) {
    SparkPlan plan = frame.queryExecution().executedPlan();
    plan = plan instanceof WholeStageCodegenExec stage ? stage.child() : plan;
    if (!(plan instanceof ColumnarToRowExec toRows)) {
      return Optional.empty();
    }
    plan = toRows.child() instanceof InputAdapter adapter ? adapter.child() : toRows.child();
    return Optional.of(plan.executeColumnar().toJavaRDD());
  }

  private static JavaRDD<Batch> ofColumns(
      JavaRDD<ColumnarBatch> source, StoredCells[] types, Writers writers) {
    return source.mapPartitions(
        own -> {
          BatchWriter writer = writers.open();
          return Blocks.map(own, batch -> copy(batch, types, writer));
        });
  }

  private static Batch copy(ColumnarBatch batch, StoredCells[] types, BatchWriter writer) {
    int rows = batch.numRows();
    writer.start(rows);
    for (int c = 0; c < types.length; c++) {
      if (!types[c].addsAll(batch.column(c), rows, writer.columns[c])) {
        for (int i = 0; i < rows; i++) {
          types[c].addOrNull(batch.getRow(i), c, writer.columns[c]);
        }
      }
    }
    return writer.finish(rows);
  }

  private static JavaRDD<Batch> ofInternalRows(
      JavaRDD<InternalRow> rows, StoredCells[] types, Writers writers) {
    return rows.mapPartitions(
        own -> {
          BatchWriter writer = writers.open();
          int[] all = Vec.indices(types.length);
          return writer.batches(own, row -> StoredCells.addRow(row, all, types, writer));
        });
  }
}
