package proxfit.internal.table;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Dictionaries;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.io.Table;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.StoredModel;
import proxfit.internal.model.question.RowSource;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.SparkCells;

/** The rows of some batches that are not held out, one by one. */
public record BatchSource(Schema columns, JavaRDD<Batch.Marked> batches, boolean wereFitted)
    implements RowSource {
  /** The columns of a table that a model reads, but for any absorbed ones. */
  public static RowSource of(StoredModel model, Table given, Wording wording) {
    Preparation slopes =
        model
            .columns()
            .with(
                model
                    .columns()
                    .features()
                    .subList(0, model.columns().features().size() - model.absorbedFactors()));
    Table table = TextColumns.withDateOrders(given, slopes.dateColumns(), slopes.missingWords());
    ColumnsInUse used =
        new RowEncoder(slopes, SparkCells.schema(table.schema(), wording))
            .columns(model.scorer().keys());
    return new BatchSource(
        used.schema(), Scan.batches(table, used, false).map(Batch.Marked::new), false);
  }

  @Override
  public Schema schema() {
    return columns.own();
  }

  @Override
  public <T extends Serializable> Optional<T> sum(Summing<T> summing, Merging<T> merging) {
    JavaRDD<T> sums =
        batches.mapPartitions(
            own -> {
              Dictionaries cells = new Dictionaries();
              return List.of(
                      summing.of(
                          Lists.flatten(
                              own,
                              marked -> {
                                cells.enter(marked.batch());
                                return marked.rows(false).stream().mapToObj(cells::row).iterator();
                              })))
                  .iterator();
            });
    return InOrder.reduce("averaging over the rows", sums, merging::of);
  }
}
