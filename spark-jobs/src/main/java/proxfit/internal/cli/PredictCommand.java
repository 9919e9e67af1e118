package proxfit.internal.cli;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Census;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Pixels;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Format;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableWriter;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.Additions;
import proxfit.internal.model.StoredModel;
import proxfit.internal.report.FitText;
import proxfit.internal.scoring.Findings;
import proxfit.internal.scoring.OutputColumns;
import proxfit.internal.scoring.ScoredTable;
import proxfit.internal.spark.Failures;
import proxfit.internal.table.BadImages;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.Scan;
import proxfit.internal.table.TextColumns;
import proxfit.internal.text.Text;

/** proxfit predict. */
@Command(
    name = "predict",
    sortOptions = false,
    description = "Add a model's predictions to a table, and measure them if it has the label.",
    customSynopsis = "proxfit predict --model DIR --data PATH --out PATH [options]")
final class PredictCommand implements Callable<Integer> {
  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "the --out of a fit, or the model/ in it")
  @Nullable String modelPlace;

  @Mixin final DataOptions data = new DataOptions();

  @Option(
      names = "--out",
      paramLabel = "PATH",
      description = "one file if it ends in .csv, .tsv or .jsonl; otherwise a folder of parts")
  @Nullable String out;

  @Option(
      names = "--out-format",
      paramLabel = "NAME",
      description =
          "csv, json, parquet or orc; by default from the name, else csv for CSV input, else"
              + " parquet")
  @Nullable String outFormat;

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description = "put before the names of the added columns")
  String prefix = "";

  @Mixin final AdditionOptions added = new AdditionOptions();

  @Option(
      names = "--explain",
      paramLabel = "N",
      description =
          "name the N columns that moved each row's score most, with their shares; all gives every"
              + " column's share")
  @Nullable String explain;

  @Option(names = "--overwrite", description = "replace earlier predictions in --out")
  boolean overwrite;

  @Mixin final Session session = new Session();

  private final Console console;

  PredictCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    String saved = Main.required(modelPlace, "--model");
    String source = data.source();
    String place = Main.required(out, "--out");
    data.readOptions();
    Additions additions = added.additions();
    int reasons = explain == null ? 0 : OutputColumns.explained(explain);
    boolean oneFile = TableWriter.choose(place, Format.parse(outFormat), Format.CSV).oneFile();
    return session.with(
        spark -> {
          Destination destination = session.destination(spark, place, !oneFile, overwrite);
          List.of(source, saved).forEach(destination::requireApartFrom);
          StoredModel model = ResultFolder.load(spark, saved).with(data.missing);
          Preparation preparation = model.columns();
          Table read = data.read(spark, preparation.missingWords(), console);
          Table table =
              TextColumns.withDateOrders(
                  read, preparation.dateColumns(), preparation.missingWords());
          Arrays.stream(table.schema().fields())
              .filter(field -> field.metadata().contains(Marks.UNREADABLE))
              .forEach(
                  field ->
                      console.warn(
                          "Spark cannot read the type of the column %s, so it is written empty."
                              .formatted(Text.quote(field.name()))));
          TableWriter writer = TableWriter.choose(place, Format.parse(outFormat), table.format());
          Function<StructType, OutputColumns> outputs =
              schema ->
                  OutputColumns.of(
                      schema, model, additions, reasons, prefix, writer.format() == Format.CSV);
          ScoredTable scored = new ScoredTable(spark, table, model, additions, outputs);
          if (reasons != 0 && model.groups().isEmpty() && model.scorer().population().isEmpty()) {
            console.note(
                "This model has not kept its rows' means, so the shares are measured from zero and"
                    + " the reference levels.");
          }
          preparation.aboutTransformedLabel().ifPresent(console::note);
          console.stage("Scoring and writing");
          try {
            writer.write(spark, scored.source(), destination);
          } catch (Exception e) { // Scala throws checked exceptions without declaring them.
            RuntimeException cause = Failures.unwrap(e);
            if (Pixels.faultOf(cause).isPresent()) {
              throw BadImages.named(table, cause);
            }
            // The first missing cell stops the job; only then is it worth counting them all.
            if (preparation.missing() == Missing.ERROR
                && Failures.causes(e).stream().anyMatch(UnusableDataException.class::isInstance)) {
              requireComplete(table, model);
            }
            throw cause;
          }
          Findings findings = scored.findings();
          if (findings.incomplete > 0) {
            console.warn(
                "Missing values leave %s without a prediction."
                    .formatted(Text.count(findings.incomplete, "row")));
          }
          if (findings.filledCells > 0) {
            console.note(
                (preparation.missing() == Missing.LEVEL
                        ? "Took %s as the fit took its own."
                        : "Filled %s with the means of the fit.")
                    .formatted(Text.count(findings.filledCells, "missing cell")));
          }
          console.findings(findings);
          FitText.metrics(
                  "Rows with a label", findings.metrics, preparation.target().classes(), true)
              .forEach(console::result);
          console.result("Wrote " + Text.count(findings.rows, "row") + " to " + place);
          return 0;
        });
  }

  /** Applies the policy "error", with the same message as for a fit. */
  private static void requireComplete(Table table, StoredModel model) {
    Preparation preparation = model.columns();
    Schema schema = table.columns();
    Function<String, ScannedColumn> asNumber =
        name ->
            new ScannedColumn(
                Cells.ofLevels(
                    schema,
                    new ColumnNames(schema.names()).needed(name),
                    preparation.missingWords()),
                ScannedColumn.Role.NUMBER);
    List<ScannedColumn> inputs = Lists.map(model.inputs().distinct().toList(), asNumber);
    ColumnsInUse used = ColumnsInUse.of(schema, inputs);
    JavaRDD<Batch.Marked> batches = Scan.batches(table, used, false).map(Batch.Marked::new);
    Function<ColumnProfile, String> remedy =
        column -> "give --missing drop to leave those rows without a prediction, or --missing mean";
    CachedColumns.profile(batches, new Census(used.subjects(), Missing.ERROR))
        .requireComplete(inputs, remedy);
  }
}
