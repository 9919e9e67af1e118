package proxfit.internal.cli;

import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.ColumnPlan;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.groups.FitByGroup;
import proxfit.internal.groups.Forecasts;
import proxfit.internal.io.FolderChoice;
import proxfit.internal.io.Table;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.Holdout;
import proxfit.internal.table.Scan;
import proxfit.internal.table.TextColumns;

/** A user's table, read and prepared for an objective. */
final class PreparedTable implements AutoCloseable {
  final Schema schema;
  final Preparer preparer;
  final CachedColumns columns;

  private final List<String> dates;
  private final SparkSession spark;
  private final DataOptions data;
  private final Objective objective;
  private final Console console;

  PreparedTable(
      SparkSession spark,
      DataOptions data,
      ColumnOptions options,
      Objective objective,
      ColumnPlan plan,
      @Nullable String foldColumn,
      HoldoutOptions held,
      Console console) {
    dates =
        Stream.concat(Stream.ofNullable(held.time), plan.dateColumns().stream())
            .distinct()
            .toList();
    this.spark = spark;
    this.data = data;
    this.objective = objective;
    this.console = console;
    Table read = labelled(data.read(spark, options.missingWords(), console));
    Table table = TextColumns.withDateOrders(read, dates, options.missingWords());
    schema = table.columns();
    Missing missing = data.missing == null ? Missing.ERROR : data.missing;
    ColumnRequest request =
        options.request(table.format(), foldColumn, held, missing, objective, plan);
    preparer = new Preparer(schema, request);
    columns = new CachedColumns(table, preparer, new Holdout(held.share, plan.seed()));
    columns.prepared.notes().forEach(console::tell);
  }

  /**
   * Along the first column of times that the options or the formula name. Test rows count as held
   * out.
   */
  Forecasts forecasts(FitByGroup fit, @Nullable Table test) {
    if (dates.isEmpty()) {
      return Forecasts.NONE;
    }
    Forecasts own = Forecasts.of(fit, columns.schema, columns.marked, dates.get(0));
    if (test == null) {
      return own;
    }
    ColumnsInUse used = TableScorer.columns(fit.model(), test.columns());
    JavaRDD<Batch.Marked> held =
        Scan.batches(test, used, false)
            .map(batch -> new Batch.Marked(batch, new Batch.Marked(batch).rows(false)));
    return own.merge(Forecasts.of(fit, used.schema(), held, dates.get(0)));
  }

  /** Another table of the same kind. */
  Table read(String place) {
    Preparation model = columns.prepared.preparation();
    Table read = labelled(data.read(spark, place, FolderChoice.ALL, console));
    return TextColumns.withDateOrders(read, model.dateColumns(), model.missingWords());
  }

  private Table labelled(Table found) {
    return objective.has(ProblemKind.Trait.UNLABELLED)
        ? found.withZeros(ColumnRequest.NO_LABEL)
        : found;
  }

  /** The settings with what the columns decide. */
  FitSettings completing(FitSettings given) {
    noteLoss();
    return columns.prepared.preparation().completing(given, objective);
  }

  void noteLoss() {
    Preparation preparation = columns.prepared.preparation();
    int classes = preparation.target().classes().size();
    if (objective.loss().isEmpty()) {
      console.note(
          "The label holds %s, so the loss is %s; --loss chooses another."
              .formatted(classes == 0 ? "numbers" : classes + " classes", preparation.usualLoss()));
    }
  }

  @Override
  public void close() {
    columns.close();
  }
}
