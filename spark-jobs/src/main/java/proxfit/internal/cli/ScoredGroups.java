package proxfit.internal.cli;

import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.groups.GroupScorer;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableWriter;
import proxfit.internal.scoring.Findings;
import proxfit.internal.spark.ByPartition;

/** The predictions of a model for each group. */
final class ScoredGroups implements Predictions {
  private final GroupScorer model;
  private final ByPartition<Findings> found;
  private final TableWriter.Source source;

  ScoredGroups(
      SparkSession spark,
      Table table,
      GroupScorer model,
      @Nullable Double level,
      OutputColumns columns) {
    this.model = model;
    found = new ByPartition<>(spark.sparkContext());
    source =
        TableWriter.source(
            spark,
            columns.schema(),
            model
                .score(table, Wording.FLAGS, level, true, found)
                .map(
                    own ->
                        Table.extended(
                            own.row(),
                            own.prediction().isPresent()
                                ? columns.cells(own.prediction().getAsDouble(), own.details())
                                : columns.none())));
  }

  @Override
  public TableWriter.Source source() {
    return source;
  }

  @Override
  public Findings findings() {
    return found.values().stream().reduce(model.none(), Findings::merge);
  }
}
