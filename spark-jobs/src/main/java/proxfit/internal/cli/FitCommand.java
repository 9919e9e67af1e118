package proxfit.internal.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import proxfit.DivergenceException;
import proxfit.FitSettings;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.terms.BatchEncoder;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.groups.FitByGroup;
import proxfit.internal.groups.GroupFitter;
import proxfit.internal.groups.Known;
import proxfit.internal.io.Checkpoint;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Table;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.model.Ranges;
import proxfit.internal.model.StoredModel;
import proxfit.internal.model.question.Questions;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.predictor.PretrainedTrunk;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.scoring.Findings;
import proxfit.internal.scoring.HadoopFolder;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.spark.Failures;
import proxfit.internal.spark.Frames;
import proxfit.internal.table.BadImages;
import proxfit.internal.table.BatchSource;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.Scan;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** proxfit fit. */
@Command(
    name = "fit",
    sortOptions = false,
    description = {
      "Fit a model to a table.",
      "",
      "The five best predictors of a class:",
      "  proxfit fit --data customers.csv --label churned --constraint sparse:5 --out out/churn",
      "Counts, with a curve and an exposure:",
      "  proxfit fit --data policies.parquet --loss poisson --out out/claims \\",
      "    --formula 'claims ~ spline(age) + region + offset(log(exposure))'"
    },
    customSynopsis = "proxfit fit --data PATH --label COLUMN --out DIR [options]",
    footer = {
      "%nsubmit/proxfit also passes --jars, --packages, --name, --properties-file and --deploy-mode"
          + " to Spark.",
      "Exit codes: 0 done, 2 wrong usage, 3 unusable data, 4 diverged or not converged, 1 anything"
          + " else."
    })
final class FitCommand implements Callable<Integer> {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "a job file with any of these options; flags override it")
  @Nullable Path config;

  @Mixin final DataOptions data = new DataOptions();
  @Mixin final ColumnOptions columns = new ColumnOptions();

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "the folder for coefficients.csv, summary.json, report.html and model/")
  @Nullable String out;

  @Option(names = "--overwrite", description = "replace an earlier result in --out")
  boolean overwrite;

  @Option(
      names = "--fold-column",
      paramLabel = "COLUMN",
      description = "each of its values is one fold of the cross-validation")
  @Nullable String foldColumn;

  @Mixin final HoldoutOptions holdout = new HoldoutOptions();

  @Option(names = "--test", paramLabel = "TEXT", description = TestCommand.HELP)
  List<String> tests = new ArrayList<>();

  @Option(
      names = "--test-data",
      paramLabel = "PATH",
      description = "another table to measure the fit on")
  @Nullable String testData;

  @Option(
      names = "--init",
      paramLabel = "FILE",
      description = "start from a coefficients.csv, or an earlier --out; terms match by name")
  @Nullable String init;

  @Option(
      names = "--warm-start",
      description = "start from the result in --out if there is one, and otherwise from any --init")
  boolean warmStart;

  @Option(
      names = "--checkpoint",
      paramLabel = "DIR",
      description = "keep progress here; the same command resumes after a crash")
  @Nullable String checkpoint;

  @Option(
      names = "--require-convergence",
      description = "write nothing and exit with 4 unless the fit converges")
  boolean requireConvergence;

  @Mixin final Session session = new Session();

  @Spec @Nullable CommandSpec spec;

  private final Console console;

  FitCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    FitSettings given = SettingOptions.read(requireNonNull(spec), SettingOptions.all());
    FitPlan plan = FitPlan.of(given.withListener(console::progress));
    if (foldColumn != null) {
      plan.requireUseForFolds();
    }
    plan.pretrained().ifPresent(PretrainedTrunk::check);
    data.readOptions();

    String source = data.source();
    String place = Main.required(out, "--out");
    holdout.check();
    Settings.refuseIf(
        !tests.isEmpty() && plan.errors().isEmpty(),
        "--test needs standard errors; give --inference too.");
    return session.with(
        spark -> {
          Destination destination = session.destination(spark, place, true, overwrite);
          Stream.of(source, testData, checkpoint)
              .filter(Objects::nonNull)
              .forEach(destination::requireApartFrom);
          run(
              spark,
              plan.completed(own -> HadoopFolder.withEarlierModels(spark, own)),
              destination);
          console.result("Wrote " + place);
          return 0;
        });
  }

  private void run(SparkSession spark, FitPlan given, Destination destination) throws IOException {
    Checkpoint journal =
        checkpoint == null ? null : new Checkpoint(checkpoint, Frames.hadoop(spark), console::note);
    String earlier = warmStart && destination.hasResult() ? out : init;
    CoefficientsFile start =
        earlier == null || given.selection().isPresent()
            ? null
            : new CoefficientsFile(spark, earlier);
    if (earlier != null && start == null) {
      console.note("A path starts from the empty model, so the earlier estimates are not used.");
    }

    try (PreparedTable source =
        new PreparedTable(
            spark,
            data,
            columns,
            given.objective(),
            given.columns(),
            foldColumn,
            holdout,
            console)) {
      new Questions(tests)
          .check(
              source.columns.prepared.preparation(),
              source.columns.prepared.absorbedColumns().findAny().isPresent(),
              given.objective());
      Table test = testData == null ? null : source.read(testData);
      if (test != null) {
        try {
          requireUsable(test, source.columns.prepared.preparation(), source.preparer.keys());
          source
              .columns
              .prepared
              .absorbedColumns()
              .forEach(new ColumnNames(test.columns().names())::needed);
        } catch (Exception e) {
          // Scala throws checked exceptions without declaring them.
          throw BadImages.named(test, Failures.unwrap(e));
        }
      }
      if (given.columns().by().isPresent()) {
        fitGroups(spark, given, source, test, start, journal, destination);
      } else {
        fit(spark, given, source, test, start, journal, destination);
      }
      if (journal != null) {
        journal.discard();
      }
    }
  }

  private void fitGroups(
      SparkSession spark,
      FitPlan plan,
      PreparedTable source,
      @Nullable Table test,
      @Nullable CoefficientsFile start,
      @Nullable Checkpoint journal,
      Destination destination)
      throws IOException {
    source.noteLoss();
    GroupFitter fitter =
        GroupFitter.of(spark, source.schema, source.preparer, source.columns, plan);
    String rows = "Fitting " + Text.count(source.columns.prepared.fitted(), "row") + " in ";
    console.stage(rows + Text.count(fitter.groups(), "group"));
    Optional<JavaRDD<Known>> starts =
        Optional.ofNullable(start).map(own -> own.ofGroups(source.preparer.keys(), console));
    FitByGroup fit = fitter.fit(starts, journal == null ? Journal.Source.NONE : journal);
    try {
      if (requireConvergence && !fit.converged()) {
        throw new DivergenceException("Not converged: " + fit.warnings().get(0));
      }
      GroupsReport report =
          new GroupsReport(
              spark,
              fit,
              test,
              data.source(),
              answers(fit.model(), source.columns),
              source.forecasts(fit, test));
      Map<String, Object> options =
          ResultFolder.options(requireNonNull(spec), fit.whole().preparation());
      report.write(
          destination, options, journal == null ? 0 : journal.replayed(), model -> model, console);
    } finally {
      fit.release().run();
    }
  }

  private void fit(
      SparkSession spark,
      FitPlan given,
      PreparedTable source,
      @Nullable Table test,
      @Nullable CoefficientsFile start,
      @Nullable Checkpoint journal,
      Destination destination)
      throws IOException {
    CachedColumns cached = source.columns;
    Prepared prepared = cached.prepared;
    Preparation preparation = prepared.preparation();
    FitPlan known = given.completed(source::completing);

    FitPlan plan =
        start == null
            ? known
            : known.completed(own -> start.startFrom(preparation, known, console));
    long rows = prepared.fitted();
    console.stage(
        "Fitting " + Text.count(rows, "row") + " and " + Text.count(preparation.width(), "term"));

    Journal.Source kept = journal == null ? Journal.Source.NONE : journal;
    // Scoring would take a frozen network as long as its fit.
    boolean measuresTraining = ResultFolder.measuresTraining(prepared) && !plan.isFrozen();
    Fit fit =
        cached.fit(
            plan, kept, measuresTraining || holdout.share > 0 || new Questions(tests).needRows());
    if (journal != null) {
      journal.flush();
    }
    if (requireConvergence && !fit.converged()) {
      throw new DivergenceException(
          fit.shortfall()
              .orElse(
                  "Not converged: --iterations takes its steps without testing for convergence."));
    }

    StoredModel model = StoredModel.of(fit);
    Map<String, Findings> findings = new LinkedHashMap<>();
    // A separated level has no effect to score its rows with.
    if (measuresTraining && fit.effects().stream().allMatch(own -> own.separated() == 0)) {
      findings.put("training", TableScorer.examine(model, cached, false));
    }
    if (holdout.share > 0) {
      findings.put("holdout", TableScorer.examine(model, cached, true));
    }
    if (test != null) {
      findings.put("test", TableScorer.examine(spark, model, test));
    }
    FitReport report =
        new FitReport(fit, prepared, findings, data.source(), answers(model, cached));
    console.stage("Saving the model");
    Map<String, Object> options = ResultFolder.options(requireNonNull(spec), preparation);
    long replayed = journal == null ? 0 : journal.replayed();
    ResultFolder.write(
        spark, destination, report, report.json(options, replayed), calibrated(model, findings));
    report.print(console);
    fit.notes().forEach(console::warn);
  }

  /** A fit that turns out to have no errors is not lost for that. */
  private AnswerRows answers(StoredModel model, CachedColumns rows) {
    if (!tests.isEmpty() && model.groups().isEmpty() && model.covariance().isEmpty()) {
      console.warn("The fit has no covariance matrix, so the tests have only their estimates.");
    }
    return AnswerRows.of(
        model, new Questions(tests), Optional.of(new BatchSource(rows.schema, rows.marked, true)));
  }

  /** By the test rows, or else by the held-out ones. */
  private static StoredModel calibrated(StoredModel model, Map<String, Findings> findings) {
    return Stream.of("test", "holdout")
        .flatMap(kind -> Stream.ofNullable(findings.get(kind)))
        .flatMap(found -> found.metrics.ranges(Ranges.KEPT).stream())
        .findFirst()
        .map(ranges -> model.with(model.scorer().calibrated(ranges), Optional.empty()))
        .orElse(model);
  }

  /** Encodes the test rows once before the fit, which a fault in them would otherwise waste. */
  private static void requireUsable(Table test, Preparation preparation, List<String> keys) {
    ColumnsInUse used = new RowEncoder(preparation, test.columns()).columns(keys);
    RowEncoder bound = new RowEncoder(preparation, used.schema());
    JavaRDD<Block> usable =
        Scan.batches(test, used, false)
            .map(Batch.Marked::new)
            .mapPartitions(own -> Blocks.map(own, new BatchEncoder(bound, RowTags.NONE)::examples));
    if (!bound.hasLabel() || usable.filter(block -> block.rows() > 0).count() == 0) {
      throw Faults.unusable(
          "--test-data has no row with a known %s to measure the fit on.",
          Text.quote(preparation.target().column()));
    }
  }
}
