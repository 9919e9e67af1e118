package proxfit.internal.fit.setup;

import java.util.Arrays;
import java.util.Optional;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.ColumnPlan;
import proxfit.internal.fit.plan.Errors;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.plan.Selection;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Folds;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Lots;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.solver.named.Steps;

/** Puts a table's rows where and how the solver will read them, and opens the fit's accounts. */
public final class RowPlacement {
  /** By default a recurrence visits about this many rows, within bounds on its passes. */
  private static final double NAMED_ROWS = 2e6;

  /** A network's objective creeps down for much longer. */
  private static final double STOCHASTIC_ROWS = 1e7;

  /**
   * A pass over images takes thousands of times as long as one over a table, and a few dozen do.
   */
  private static final double IMAGE_PASSES = 30;

  /** The fewest rows that give batch normalisation usable statistics. */
  private static final int NORMALISED_ROWS = 32;

  /** Partitions are joined until a task's rows cost so many times its scheduling. */
  private static final double TASK_WORK = 20;

  /** But never to fewer than these, which cost a round little, nor beyond a size to cache. */
  private static final int FEWEST_TASKS = 32;

  private static final double MOST_TASK_BYTES = 64 << 20;

  private final Partitions stored;
  private final TableSummary summary;
  private final FitPlan plan;
  private final boolean remote;
  private final int partitions;
  private final double maxPasses;
  private final Optional<Folds> seeded;
  private final Monitor monitor;

  RowPlacement(Partitions stored, TableSummary summary, FitPlan plan) {
    this.stored = stored;
    this.summary = summary;
    this.plan = plan;
    remote =
        staysRemote(
            plan.seeksOptimum()
                ? summary.bytes() <= Double.BYTES * plan.limits().driverEntries()
                : hasFewEntries());
    partitions = plan.placement().partitions().orElseGet(this::usualPartitions);
    maxPasses = maxPasses();
    seeded = plan.selection().flatMap(this::seededFolds);
    monitor = new Monitor(plan.settings().listener(), summary.rows(), maxPasses, plan.limits());
    monitor.take(remote ? Route.EXECUTORS : Route.DRIVER);
    monitor.countRound();
    monitor.countRows(summary.rows());
  }

  private boolean hasImages() {
    return plan.objective().has(ProblemKind.Trait.IMAGES);
  }

  /**
   * How many partitions a linear fit needs, from its rows alone, so that every cluster gives the
   * same bits. A recurrence's steps depend on its partitions, so it keeps them.
   */
  private int neededPartitions() {
    if (!plan.seeksOptimum()
        || !plan.objective().isLinear()
        || plan.placement().partitions().isPresent()) {
      return partitions;
    }
    int classes =
        plan.objective().loss().orElseThrow().isClassification() && !plan.objective().isOrdinal()
            ? summary.labels().classRows().length
            : 1;
    double entries = (double) summary.entries() / summary.rows();
    double work =
        summary.rows() * Costs.row(entries, classes > 2 ? classes : 1, summary.isSparse());
    double tasks = Math.max(work / (TASK_WORK * Costs.TASK), summary.bytes() / MOST_TASK_BYTES);
    double needed = Math.max(FEWEST_TASKS, Math.ceil(tasks));
    // Joining costs a round of its own.
    return 2 * needed <= partitions ? (int) needed : partitions;
  }

  /** Partitions that take their steps together share each minibatch. */
  private int usualPartitions() {
    Steps steps =
        plan.steps().filter(own -> hasImages() && own.localSteps().orElse(1) == 1).orElse(null);
    long filled =
        Arrays.stream(summary.partitionRows(stored.count())).filter(rows -> rows > 0).count();
    return steps == null || filled == 1
        ? stored.count()
        : (int)
            Vec.clip(
                (double) steps.batchSize().orElse(Steps.IMAGES_IN_STEP) / NORMALISED_ROWS,
                1,
                (double) filled);
  }

  private boolean hasFewEntries() {
    return summary.entries() + 4 * summary.rows() <= plan.limits().driverEntries();
  }

  private boolean staysRemote(boolean small) {
    FitPlan.Engine engine = plan.placement().engine();
    return stored.isRemote()
        && (engine == FitPlan.Engine.EXECUTORS || (engine == FitPlan.Engine.AUTO && !small));
  }

  /** A method that seeks the optimum stops by itself when its steps no longer help. */
  private double maxPasses() {
    double named =
        hasImages()
            ? IMAGE_PASSES
            : plan.objective().has(ProblemKind.Trait.STOCHASTIC)
                ? Vec.clip(STOCHASTIC_ROWS / summary.rows(), 100, 100_000)
                : Vec.clip(NAMED_ROWS / summary.rows(), 100, 2000);
    return plan.steps().flatMap(Steps::iterations).isPresent()
        ? Double.POSITIVE_INFINITY
        : plan.maxPasses()
            .map(Integer::doubleValue)
            .orElse(plan.seeksOptimum() ? Double.POSITIVE_INFINITY : Math.rint(named));
  }

  /** The folds to deal, if the path needs some and the rows bring none. */
  private Optional<Folds> seededFolds(Selection path) {
    if (summary.folds().length > 0
        || (path.folds().isEmpty() && path.rule() == Selection.Rule.EBIC)) {
      return Optional.empty();
    }
    int count = path.folds().orElse(ColumnPlan.DEFAULT_FOLDS);
    if (count > summary.rows()) {
      throw new UnusableDataException(
          "There are " + count + " folds but only " + summary.rows() + " rows; lower folds.");
    }
    boolean classes = plan.objective().loss().orElseThrow().isClassification();
    long[] strata = classes ? summary.labels().classRows() : new long[] {summary.rows()};
    return Optional.of(new Folds(count, strata, plan.seed()));
  }

  /** Those that the placed rows carry. */
  int[] folds() {
    return seeded.map(Folds::numbers).orElse(summary.folds());
  }

  /** The settings with the engine, the partitions and the limit of passes filled in. */
  FitSettings recorded() {
    return recorded(remote);
  }

  private FitSettings recorded(boolean onExecutors) {
    FitSettings counted = plan.settings().with(Setting.PARTITIONS, partitions);
    FitSettings placed = counted.with(Setting.ENGINE, onExecutors ? "executors" : "driver");
    return Double.isFinite(maxPasses) ? placed.with(Setting.MAX_PASSES, (int) maxPasses) : placed;
  }

  /**
   * Opens the journal of these rows and settings, and returns whether it holds the tables'
   * statistics. One of release 0.1.0 does not, and is known by the rows in their partitions.
   */
  boolean resume(Journal.Source source) {
    if (source.equals(Journal.Source.NONE)) {
      return true;
    }
    long byPartition = identityByPartition();
    boolean older = source.has(byPartition);
    long byContent = Settings.identity(summary.contentHash(), plan.settings());
    boolean everyRound = !older && !source.has(byContent);
    long identity =
        older ? byPartition : everyRound ? Seeds.mix(byContent, summary.tagHash()) : byContent;
    source.open(identity).ifPresent(journal -> monitor.keep(journal, everyRound));
    if (!older) {
      summary.agreeWith(monitor);
    }
    return !older;
  }

  private long identityByPartition() {
    return Settings.identity(summary.fingerprint(), recorded(staysRemote(hasFewEntries())));
  }

  /** Release 0.1.0 had no correction, so a run that it began goes on without one. */
  static FitPlan asBegun(
      Partitions stored, TableSummary summary, FitPlan plan, Journal.Source source) {
    return plan.isCorrected()
            && !plan.needsOptimum()
            && source.has(
                new RowPlacement(stored, summary, plan.uncorrected()).identityByPartition())
        ? plan.uncorrected()
        : plan;
  }

  /** The rows, with shifts subtracted from the columns. */
  Rows place(double[] shifts) {
    Rows given = Rows.of(remote ? stored : stored.collected(), summary, monitor);
    // A table of events is dealt out anew as it is sorted.
    boolean keeps = plan.objective().hasEvents();
    int needed = keeps ? partitions : neededPartitions();
    Rows held = needed < partitions ? given.joined(needed) : given;
    // Folds and lots come first: a shifted row's last digits depend on the order of the rows.
    Partitions dealt = seeded.map(held.partitions()::dealt).orElse(held.partitions());
    if (plan.errors().filter(Errors::resamplesRows).isPresent()) {
      monitor.countRound();
      dealt = dealt.dealt(new Lots(summary.rows(), plan.seed()));
    }
    Partitions shifted = Vec.maxAbs(shifts) == 0 ? dealt : dealt.rewritten(RowFilter.less(shifts));
    Rows rows = held.through(shifted, monitor);
    // Images often come sorted by class, and a partition's are normalised together.
    boolean mixes =
        hasImages() && Arrays.stream(rows.partitionRows()).allMatch(count -> count < rows.count());
    return keeps || (partitions == stored.count() && !mixes)
        ? rows
        : rows.redistributed(partitions, mixes, mixes ? plan.seed() : 0);
  }

  /** Local steps find the optimum only if each partition resembles the whole table. */
  public static Problem mixed(Problem problem, TableSummary summary) {
    Rows rows = problem.rows();
    int count = rows.partitions().count();
    boolean even =
        Arrays.stream(rows.partitionRows())
            .allMatch(size -> 2 * size * count >= rows.count() && size * count <= 2 * rows.count());
    boolean alike = even && summary.partitionCount() == count && summary.looksShuffled();
    return count == 1 || alike
        ? problem
        : problem.with(rows.redistributed(count, true, problem.seed()));
  }
}
