package proxfit.internal.fit;

import java.util.Arrays;
import java.util.Optional;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.solver.Monitor;
import proxfit.internal.solver.Partitions;
import proxfit.internal.solver.Problem;
import proxfit.internal.solver.RowFilter;
import proxfit.internal.solver.Rows;
import proxfit.internal.solver.TableSummary;

/** Puts a table's rows where and how the solver will read them. */
final class Placement {
  private Placement() {}

  static Rows place(
      Partitions stored,
      TableSummary summary,
      FitSettings settings,
      Optional<RowFilter> rewrite,
      boolean sparse) {
    long count = summary.rows();
    Monitor monitor = new Monitor(settings.listener(), count, Defaults.maxPasses(settings, count));
    monitor.countRound();
    monitor.countRows(count);
    String engine = settings.get(Setting.ENGINE);
    boolean collects =
        engine.equals("driver")
            || (engine.equals("auto") && summary.entries() + 4 * count <= Rows.DRIVER_ENTRIES);
    Partitions placed = collects ? stored.collected() : stored;
    Partitions partitions = rewrite.map(placed::rewritten).orElse(placed);
    Rows rows =
        new Rows(
            partitions,
            RowFilter.NONE,
            summary.partitionRows(partitions.count()),
            count,
            summary.targets().weight() / count,
            (double) summary.entries() / count,
            sparse,
            monitor);
    int wanted = settings.find(Setting.PARTITIONS).orElse(partitions.count());
    return wanted == partitions.count() ? rows : rows.redistributed(wanted, false, 0);
  }

  /** The settings with what the placement decided. */
  static FitSettings recorded(FitSettings settings, Rows rows) {
    double maxPasses = Defaults.maxPasses(settings, rows.count());
    return (Double.isFinite(maxPasses)
            ? settings.with(Setting.MAX_PASSES, (int) maxPasses)
            : settings)
        .with(Setting.PARTITIONS, rows.partitions().count())
        .with(Setting.ENGINE, rows.partitions().isRemote() ? "executors" : "driver");
  }

  /** Local steps find the optimum only if each partition resembles the whole table. */
  static Problem mixed(Problem problem, TableSummary summary, FitSettings settings) {
    Rows rows = problem.rows();
    int count = rows.partitions().count();
    boolean even =
        Arrays.stream(rows.partitionRows())
            .allMatch(size -> 2 * size * count >= rows.count() && size * count <= 2 * rows.count());
    boolean alike = even && summary.partitionCount() == count && summary.looksShuffled();
    return settings.get(Setting.LOCAL_STEPS) == 1 || count == 1 || alike
        ? problem
        : problem.with(rows.redistributed(count, true, problem.seed()));
  }
}
