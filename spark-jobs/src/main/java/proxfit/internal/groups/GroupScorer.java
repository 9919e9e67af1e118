package proxfit.internal.groups;

import java.io.Serializable;
import java.util.Iterator;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.io.Table;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.LinearModel;
import proxfit.internal.scoring.Decision;
import proxfit.internal.scoring.Findings;
import proxfit.internal.scoring.Scorer;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.spark.ByPartition;
import proxfit.internal.spark.Jobs;
import proxfit.internal.spark.SparkCells;

/**
 * A model for each group, applied to a table. No row is lost, and every irregular one is counted.
 */
public record GroupScorer(Groups groups, Missing missing, Decision decision) {
  private static final String PLACE = "proxfit_place";

  /**
   * A row with its prediction.
   *
   * @param details its classes' probabilities and its interval
   */
  public record Output(Row row, OptionalDouble prediction, double[] details) {}

  public Findings none() {
    return none(groups.common());
  }

  private static Findings none(Scorer common) {
    return new Findings(new Metrics(common.loss(), false), false);
  }

  public Findings examine(Table table, Wording wording) {
    ByPartition<Findings> found = new ByPartition<>(groups.lines().spark().sparkContext());
    Jobs.described(
        groups.lines().spark().sparkContext(),
        "scoring and measuring",
        score(table, wording, null, false, found)::count);
    return found.values().stream().reduce(none(), Findings::merge);
  }

  /** In the table's order, if that is asked for. The findings come in as the result is read. */
  public JavaRDD<Output> score(
      Table table,
      Wording wording,
      @Nullable Double level,
      boolean ordered,
      ByPartition<Findings> found) {
    Schema schema = SparkCells.schema(table.schema(), wording);
    RowEncoder labels = new RowEncoder(groups.preparation(), schema);
    int width = schema.names().size();
    JavaRDD<Row> rows;
    RowScorer scorer;
    if (groups.lines().onDriver()) {
      rows = table.rows();
      scorer = Joined.inMap(groups, schema, missing, level);
    } else {
      Dataset<Row> frame =
          table
              .frame()
              .orElseGet(
                  () -> groups.lines().spark().createDataFrame(table.rows(), table.schema()));
      Joined joined =
          Joined.of(
              groups,
              frame.withColumn(PLACE, functions.monotonically_increasing_id()),
              schema,
              missing,
              level);
      rows = (ordered ? joined.rows().orderBy(PLACE) : joined.rows()).drop(PLACE).javaRDD();
      scorer = joined.scorer();
    }
    return rows.mapPartitions(new Run(groups.common(), scorer, labels, decision, width, found)::of);
  }

  private record Run(
      Scorer common,
      RowScorer scorer,
      RowEncoder labels,
      Decision decision,
      int width,
      ByPartition<Findings> found)
      implements Serializable {
    Iterator<Output> of(Iterator<Row> rows) {
      Findings findings = none(common);
      return Blocks.map(
          rows,
          row -> {
            Output output = score(row, findings);
            if (!rows.hasNext()) {
              found.add(findings);
            }
            return output;
          });
    }

    private Output score(Row row, Findings findings) {
      RowScorer.Scored scored = scorer.score(row);
      Row own =
          row.size() == width
              ? row
              : RowFactory.create(IntStream.range(0, width).mapToObj(row::get).toArray());
      findings.rows++;
      if (scored.fate() != RowScorer.Fate.SCORED) {
        findings.ungrouped += scored.fate() == RowScorer.Fate.NO_MODEL ? 1 : 0;
        findings.incomplete += scored.fate() == RowScorer.Fate.INCOMPLETE ? 1 : 0;
        return new Output(own, OptionalDouble.empty(), new double[0]);
      }
      double prediction = TableScorer.predict(decision, scored.scores());
      findings.filledCells += scored.encoded().filledCells();
      scored.encoded().unseenIn().forEach(column -> findings.unseen.merge(column, 1L, Long::sum));
      if (labels.hasLabel()) {
        double[] outcome = labels.labelAndWeight(SparkCells.of(row));
        // As in a fit of its rows alone, a class that the group lacks is an unknown one.
        boolean lacked =
            scored.scores().length > 1
                && outcome[0] >= 0
                && scored.scores()[(int) outcome[0]] == LinearModel.NEVER;
        findings.measure(lacked ? Double.NaN : outcome[0], outcome[1], scored.scores(), prediction);
      }
      return new Output(
          own,
          OptionalDouble.of(prediction),
          ArrayUtils.addAll(common.probabilities(scored.scores()), scored.ends()));
    }
  }
}
