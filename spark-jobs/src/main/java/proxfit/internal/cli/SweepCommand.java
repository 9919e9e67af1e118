package proxfit.internal.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.ColumnPlan;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.sweep.SweepPlan;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.fit.sweep.SyntheticDesign;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Places;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;
import proxfit.internal.report.SweepPage;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.spark.SparkPartitions;
import proxfit.internal.spark.SweepJob;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** proxfit sweep. */
@Command(
    name = "sweep",
    sortOptions = false,
    description =
        "Run named methods over a grid of step sizes and seeds, and plot their steps to an"
            + " accuracy.",
    customSynopsis =
        "proxfit sweep (--data PATH --label COLUMN | --design NAME) --out DIR [options]")
final class SweepCommand implements Callable<Integer> {
  /** The settings that all runs share. */
  static final List<Setting<?>> SHARED =
      Stream.concat(
              Objective.SETTINGS.stream().filter(setting -> setting != Setting.PENALTY),
              Stream.of(
                  Setting.BATCH_SIZE,
                  Setting.COMBINE,
                  Setting.ORDER,
                  Setting.ITERATE,
                  Setting.BUNDLE_LINES,
                  Setting.CONVEXIFY,
                  Setting.SEED))
          .toList();

  /** Every executor holds all rows: 512 MiB of doubles. */
  private static final long MAX_ENTRIES = 1L << 26;

  @Mixin final DataOptions data = new DataOptions();
  @Mixin final ColumnOptions columns = new ColumnOptions();
  @Mixin final DesignOptions designOptions = new DesignOptions();

  @Option(
      names = "--methods",
      paramLabel = "A,B",
      description =
          "named methods, each with an optional geometry as in truncated/adagrad (default:"
              + " sgm,truncated)")
  String methods = "sgm,truncated";

  @Option(
      names = "--steps",
      paramLabel = "GRID",
      description =
          "first step sizes, as a list or as FROM:TO:COUNT, evenly in the logarithm (default:"
              + " 1e-3:1e5:17)")
  @Nullable String steps;

  @Option(
      names = "--rhos",
      paramLabel = "GRID",
      description = "instead of --steps, the first penalties of spd; a step size is 1 / rho")
  @Nullable String rhos;

  @Option(
      names = {"--decays", "--gammas"},
      paramLabel = "A,B",
      split = ",",
      description =
          "exponents of the step size's decay, or of rho's growth; by default each method's own")
  List<Double> decays = new ArrayList<>();

  @Option(
      names = "--seeds",
      paramLabel = "N",
      description =
          "runs at each point, with seeds from --seed; each draws a design anew (default: 10)")
  int seeds = 10;

  @Option(
      names = "--iterations",
      paramLabel = "N",
      description = "the most steps of a run (default: 10000)")
  int iterations = 10_000;

  @Option(
      names = "--accuracy",
      paramLabel = "X",
      description =
          "the gap to the best known objective that a run has to reach; by default a hundredth of"
              + " the gap at its start")
  @Nullable Double accuracy;

  @Option(
      names = "--random-start",
      paramLabel = "X",
      description = "start from Gaussian coordinates with this deviation")
  @Nullable Double randomStart;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "the folder for sweep.csv and report.html")
  @Nullable String out;

  @Option(names = "--overwrite", description = "replace an earlier result in --out")
  boolean overwrite;

  @Mixin final Session session = new Session();

  @picocli.CommandLine.Spec @Nullable CommandSpec spec;

  private final Console console;

  SweepCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    String place = Main.required(out, "--out");
    FitSettings given = SettingOptions.read(requireNonNull(spec), SHARED);
    require(designOptions.isUsed() != (data.data != null), "Give either --data or --design.");
    require(!given.get(Setting.AUTO_REG), "A sweep needs a number for --reg.");
    SyntheticDesign design = designOptions.isUsed() ? designOptions.design(0) : null;
    FitSettings settings =
        design == null
            ? given
            : Settings.fill(
                Settings.fill(design.settings(given), Setting.BATCH_SIZE, design.batchSize()),
                Setting.ORDER,
                "iid");
    SweepPlan draft = plan(settings);
    require(
        design == null
            || (double) design.rows() * (design.isMatrix() ? 6 : design.columns()) <= MAX_ENTRIES,
        "A sweep holds all rows in each executor, so its design may have at most %s."
            .formatted(Text.count(MAX_ENTRIES, "value")));
    return session.with(
        spark -> {
          Destination destination = session.destination(spark, place, true, overwrite);
          Stream.ofNullable(data.data).forEach(destination::requireApartFrom);
          SweepPage page =
              design == null
                  ? onTable(spark, settings)
                  : sweep(
                      spark, "the design " + design.name(), new SweptTable.Drawn(design), draft);
          destination.write(
              staging -> {
                destination.writeText(Places.child(staging, "sweep.csv"), page.csv());
                destination.writeText(
                    Places.child(staging, "report.html"), List.of(page.html()).iterator());
              });
          page.text().forEach(console::result);
          console.result("Wrote " + place);
          return 0;
        });
  }

  private SweepPage onTable(SparkSession spark, FitSettings given) {
    try (PreparedTable source =
        new PreparedTable(
            spark,
            data,
            columns,
            Objective.of(given),
            ColumnPlan.NONE,
            null,
            new HoldoutOptions(),
            console)) {
      return sweep(spark, source, given);
    }
  }

  private SweepPage sweep(SparkSession spark, PreparedTable source, FitSettings given) {
    Preparation preparation = source.columns.prepared.preparation();

    Function<JavaRDD<Block>, List<Block>> fetch =
        blocks ->
            SparkPartitions.using(
                blocks,
                partitions -> {
                  TableSummary summary = TableSummary.of(partitions, preparation.width(), null);
                  if (summary.entries() + 4 * summary.rows() > MAX_ENTRIES) {
                    throw new UnusableDataException(
                        "A sweep holds all rows in each executor, and the table has over "
                            + Text.count(MAX_ENTRIES, "value")
                            + "; give it a sample.");
                  }
                  return Blocks.listOf(
                      MemoryPartitions.copyOf(partitions, RowFilter.NONE).blocks());
                });
    List<Block> rows = source.columns.withBlocks(Layout.ROWS, fetch);
    SweptTable.Stored stored =
        new SweptTable.Stored(rows, List.copyOf(preparation.terms()), new double[0][]);
    return sweep(spark, Text.quote(data.source()), stored, plan(source.completing(given)));
  }

  private SweepPage sweep(SparkSession spark, String name, SweptTable subject, SweepPlan plan) {
    console.stage(
        "Sweeping "
            + Text.count((long) plan.contenders().size() * plan.stepSizes().length * seeds, "run"));
    FitSettings settings = plan.settings(plan.contenders().get(0), 1, 0);
    String title = name + ", with the " + settings.get(Setting.LOSS) + " loss";
    return new SweepPage(title, plan, SweepJob.run(spark, subject, plan));
  }

  private SweepPlan plan(FitSettings settings) {
    require(steps == null || rhos == null, "Give --steps or --rhos, not both.");
    require(
        seeds >= 1 && seeds <= 10_000 && iterations >= 1,
        "--seeds must be from 1 to 10000, and --iterations 1 or more.");
    require(
        Stream.of(accuracy, randomStart)
            .allMatch(value -> value == null || (value > 0 && Double.isFinite(value))),
        "--accuracy and --random-start must be finite numbers above 0.");
    Function<String, Stream<SweepPlan.Contender>> withDecays =
        method ->
            (decays.isEmpty() ? List.of(Double.NaN) : decays)
                .stream().map(decay -> SweepPlan.Contender.parse(method, decay));
    List<SweepPlan.Contender> contenders =
        Spec.split(methods, ',').stream().flatMap(withDecays).distinct().toList();
    require(
        contenders.stream().noneMatch(contender -> contender.method().equals("auto")),
        "Method auto has no step size to sweep.");
    double[] sizes =
        rhos != null
            ? Arrays.stream(grid(rhos)).map(rho -> 1 / rho).toArray()
            : grid(steps == null ? "1e-3:1e5:17" : steps);
    long first = settings.get(Setting.SEED);
    SweepPlan plan =
        new SweepPlan(
            Settings.portable(settings),
            contenders,
            sizes,
            LongStream.range(0, seeds).map(s -> first + s).toArray(),
            iterations,
            accuracy == null ? Double.NaN : accuracy,
            randomStart == null ? Double.NaN : randomStart,
            false);
    contenders.forEach(contender -> FitPlan.of(plan.settings(contender, 1, 0)));
    return plan;
  }

  private static double[] grid(String text) {
    Spec grid = new Spec(text, "grid", text);
    ToDoubleFunction<String> size =
        part ->
            grid.number(
                part,
                "finite numbers above 0, as a list or as FROM:TO:COUNT",
                value -> value > 1e-300 && value < 1e300);
    List<String> range = Spec.split(text, ':');
    require(
        range.size() != 3 || grid.count(range.get(2)) <= 1000, "A grid has at most 1000 points.");
    double[] sizes =
        range.size() == 3
            ? SweepPlan.grid(
                size.applyAsDouble(range.get(0)),
                size.applyAsDouble(range.get(1)),
                grid.count(range.get(2)))
            : Spec.split(text, ',').stream().mapToDouble(size).toArray();
    return Arrays.stream(sizes).distinct().toArray();
  }

  private static void require(boolean holds, String message) {
    if (!holds) {
      throw new InvalidSettingsException(message);
    }
  }
}
