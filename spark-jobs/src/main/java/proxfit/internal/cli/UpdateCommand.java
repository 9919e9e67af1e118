package proxfit.internal.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Update;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.groups.FitByGroup;
import proxfit.internal.groups.Forecasts;
import proxfit.internal.groups.GroupUpdate;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Places;
import proxfit.internal.io.Table;
import proxfit.internal.model.StoredModel;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.scoring.Findings;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.spark.Frames;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.text.Text;

/** proxfit update. */
@Command(
    name = "update",
    sortOptions = false,
    description = "Bring a model up to date with new rows, without reading its earlier ones.",
    customSynopsis = "proxfit update --model DIR --data PATH --out DIR [--forget X] [options]")
final class UpdateCommand implements Callable<Integer> {
  @Option(names = "--model", paramLabel = "DIR", description = "the --out of a fit or an update")
  @Nullable String modelPlace;

  @Mixin final DataOptions data = new DataOptions();

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "the folder for the new result; it may be --model itself")
  @Nullable String out;

  @Option(
      names = "--forget",
      paramLabel = "X",
      description =
          "the share of their weight that the earlier rows lose, from 0 to below 1 (default: 0)")
  double forget;

  @Option(
      names = "--batch",
      paramLabel = "NAME",
      description =
          "a name for the new rows, such as their date; only a repeated name then changes nothing,"
              + " and not repeated rows")
  @Nullable String batch;

  @Option(names = "--overwrite", description = "replace another result in --out")
  boolean overwrite;

  @Mixin final Session session = new Session();

  @Spec @Nullable CommandSpec spec;

  private final Console console;

  UpdateCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    String saved = Main.required(modelPlace, "--model");
    String source = data.source();
    String place = Main.required(out, "--out");
    data.readOptions();
    Update.require(forget, Optional.ofNullable(batch));
    return session.with(
        spark -> {
          boolean inPlace =
              Places.isWithin(Places.path(saved), Places.path(place), Frames.hadoop(spark));
          Destination destination = session.destination(spark, place, true, overwrite || inPlace);
          destination.requireApartFrom(source);
          while (!attempt(spark, saved, destination, inPlace)) {
            console.note(
                "Another command has replaced the model meanwhile, so the update starts again from"
                    + " that one.");
          }
          return 0;
        });
  }

  /**
   * Returns false if another command changed the model first. Each such turn lets one of them
   * finish.
   */
  private boolean attempt(
      SparkSession spark, String saved, Destination destination, boolean inPlace)
      throws IOException {
    if (inPlace) {
      destination.expectUnchanged();
    }
    try {
      run(spark, ResultFolder.load(spark, saved), destination, inPlace);
      return true;
    } catch (IOException | RuntimeException e) {
      if (destination.isSuperseded()) {
        return false;
      }
      throw e;
    }
  }

  private void run(SparkSession spark, StoredModel stored, Destination destination, boolean inPlace)
      throws IOException {
    StoredModel earlier = stored.with(data.missing);
    Table table = data.read(spark, earlier.columns().missingWords(), console);
    Consumer<String> unchanged = inPlace ? console::result : console::warn;
    boolean changed =
        earlier.groups().isPresent()
            ? ofGroups(spark, earlier, table, stored::updatedTo, destination, unchanged)
            : ofOne(spark, earlier, table, stored::updatedTo, destination, unchanged);
    if (!changed && !inPlace) {
      ResultFolder.copy(spark, requireNonNull(modelPlace), destination);
    }
    if (changed || !inPlace) {
      console.result("Wrote " + out);
    }
  }

  /** Returns whether the rows changed the model. */
  private boolean ofGroups(
      SparkSession spark,
      StoredModel earlier,
      Table table,
      UnaryOperator<StoredModel> saved,
      Destination destination,
      Consumer<String> unchanged)
      throws IOException {
    console.stage("Updating the groups");
    FitByGroup fit =
        GroupUpdate.of(
                spark, earlier, table, Wording.FLAGS, forget, Optional.ofNullable(batch), unchanged)
            .orElse(null);
    if (fit != null) {
      try {
        fit.whole().notes().forEach(console::tell);
        Map<String, Object> options =
            ResultFolder.options(requireNonNull(spec), fit.whole().preparation());
        new GroupsReport(spark, fit, null, data.source(), AnswerRows.NONE, Forecasts.NONE)
            .write(destination, options, 0, saved, console);
      } finally {
        fit.release().run();
      }
    }
    return fit != null;
  }

  private boolean ofOne(
      SparkSession spark,
      StoredModel earlier,
      Table table,
      UnaryOperator<StoredModel> saved,
      Destination destination,
      Consumer<String> unchanged)
      throws IOException {
    StoredCurvature curvature = earlier.needed(earlier.curvature().get(), Wording.FLAGS);
    try (CachedColumns cached =
        CachedColumns.after(earlier.columns(), curvature.plan(), table, Wording.FLAGS)) {
      Prepared prepared = cached.prepared;
      prepared.notes().forEach(console::tell);
      console.stage("Updating with " + Text.count(prepared.fitted(), "row"));
      boolean measures = ResultFolder.measuresTraining(prepared);
      BiFunction<Partitions, Design, Fit> update =
          earlier
                  .scorer()
                  .with(earlier.columns())
                  .update(
                      curvature,
                      Optional.of(prepared.preparation()),
                      forget,
                      Optional.ofNullable(batch))
              ::with;
      Fit fit = cached.fit(Layout.COLUMNS, measures, update);
      if (Update.changedNothing(fit)) {
        fit.notes().forEach(unchanged);
        return false;
      }
      StoredModel model = StoredModel.of(fit);
      Map<String, Findings> findings =
          measures ? Map.of("new", TableScorer.examine(model, cached, false)) : Map.of();
      FitReport report = new FitReport(fit, prepared, findings, data.source(), AnswerRows.NONE);
      console.stage("Saving the model");
      String summary =
          report.json(ResultFolder.options(requireNonNull(spec), prepared.preparation()), 0);
      ResultFolder.write(spark, destination, report, summary, saved.apply(model));
      report.print(console);
      fit.notes().forEach(console::warn);
      return true;
    }
  }
}
