package proxfit.internal.scoring;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToIntBiFunction;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.JoinedRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.BatchWriter;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.io.TableWriter;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.Additions;
import proxfit.internal.model.RowScorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.spark.ByPartition;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.table.StoredCells;

/** A table with a model's output appended to each row, a batch at a time and in one reading. */
public final class ScoredTable {
  private static final String PLACE = "proxfit_place";

  private final SparkSession spark;
  private final Supplier<Findings> measured;
  private final Table table;
  private final Appender appender;
  private final OutputColumns columns;

  /** The added columns are for a table of that schema. */
  public ScoredTable(
      SparkSession spark,
      Table given,
      StoredModel model,
      Additions additions,
      Function<StructType, OutputColumns> added) {
    this.spark = spark;
    table =
        TableScorer.joined(spark, model, given, functions.monotonically_increasing_id().as(PLACE));
    measured = () -> TableScorer.examine(spark, model, given);
    columns = added.apply(table.schema());
    ColumnsInUse used = TableScorer.columns(model, table.columns());
    TableScorer scorer = TableScorer.of(model, used.schema(), additions);
    appender = new Appender(scorer, used, new ByPartition<>(spark.sparkContext()));
  }

  public TableWriter.Source source() {
    if (!table.columns().names().contains(PLACE)) {
      return new TableWriter.Source(columns.schema(), this::rows, this::frame);
    }
    // The lines go before the shuffle that restores the order.
    Dataset<Row> ordered =
        frame().drop(RowScorer.LINE, FactorEffects.JOINED).orderBy(PLACE).drop(PLACE);
    return new TableWriter.Source(ordered.schema(), ordered::javaRDD, () -> ordered);
  }

  /** Of the rows that were written. Metrics that were too large to send take a second reading. */
  public Findings findings() {
    Findings sent =
        appender.findings.values().stream().reduce(appender.model.none(), Findings::merge);
    return sent.lacksMetrics ? sent.with(measured.get().metrics) : sent;
  }

  private JavaRDD<Row> rows() {
    OutputColumns added = columns;
    Appender own = appender;
    FlatMapFunction<Iterator<Row>, Row> append =
        rows ->
            own.append(
                rows,
                (writer, row) -> writer.add(SparkCells.of(row), own.used.positions()),
                added,
                Table::extended);
    return table.rows().mapPartitions(append);
  }

  /** From Spark's internal rows where the source has them, so that no cell becomes an object. */
  private Dataset<Row> frame() {
    StructType schema = columns.schema();
    Appender own = appender;
    int[] positions = own.used.positions();
    StoredCells[] types = StoredCells.of(table.schema(), positions).orElse(null);
    if (table.frame().isEmpty() || types == null) {
      return spark.createDataFrame(rows(), schema);
    }
    OutputColumns added = columns.internal();
    Supplier<JavaRDD<InternalRow>> planned =
        () ->
            TableReader.planned(
                spark, Map.of(), () -> table.frame().get().queryExecution().toRdd().toJavaRDD());
    JavaRDD<InternalRow> stored = TableReader.readable(planned);
    FlatMapFunction<Iterator<InternalRow>, InternalRow> append =
        rows ->
            own.append(
                Blocks.map(rows, InternalRow::copy),
                (writer, row) -> StoredCells.addRow(row, positions, types, writer),
                added,
                (row, cells) -> new JoinedRow(row, new GenericInternalRow(cells)));
    return Frames.ofInternalRows(spark, stored.mapPartitions(append), schema);
  }

  private record Appender(TableScorer model, ColumnsInUse used, ByPartition<Findings> findings)
      implements Serializable {
    /** Holds a batch of rows back while it is scored. */
    <R> Iterator<R> append(
        Iterator<R> source,
        ToIntBiFunction<BatchWriter, R> reader,
        OutputColumns added,
        BiFunction<R, Object[], R> join) {
      TableScorer.Run run = model.openForFigures(added.reasons());
      BatchWriter writer = new BatchWriter(used, false);
      List<R> waiting = new ArrayList<>();
      BatchWriter.RowReader<R> remember =
          row -> {
            waiting.add(row);
            return reader.applyAsInt(writer, row);
          };
      Iterator<Batch> batches = writer.batches(source, remember, model.rowsAtOnce());
      return new LazyIteratorChain<R>() {
        @Override
        protected @Nullable Iterator<R> nextIterator(int count) {
          if (!batches.hasNext()) {
            findings.add(run.findings, whole -> whole.withoutMetrics(model.none().metrics));
            return null;
          }
          Batch batch = batches.next();
          Object[][] outputs = new Object[batch.rows()][];
          Arrays.fill(outputs, added.none());
          TableScorer.Output output =
              (row, prediction, details) -> outputs[row] = added.cells(prediction, details);
          run.score(batch, new Batch.Marked(batch).rows(false), output);
          List<R> joined =
              Lists.generate(batch.rows(), i -> join.apply(waiting.get(i), outputs[i]));
          waiting.clear();
          return joined.iterator();
        }
      };
    }
  }
}
