package proxfit.internal.fit.selection;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.PathPoint;
import proxfit.Progress;
import proxfit.Setting;
import proxfit.internal.fit.plan.Selection;
import proxfit.internal.fit.setup.DataUnits;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.PassTask;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Folds;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.subset.ModelledSizes;
import proxfit.internal.text.Faults;

/**
 * Fits a path of penalties or sizes to all rows and to each fold's complement, in shared passes.
 */
public final class PathFit {
  private static final int LEADING_TERMS = 12;

  /** A point with more non-zeros is not kept, and is solved again if it is chosen. */
  private static final int KEPT_ENTRIES = 200_000;

  /** The folds' searches together get this share of the budget of the one on all rows. */
  private static final double FOLDS_EFFORT = 0.5;

  /** One of the fits that go along the path. */
  private record Lane(FitTable table, Partitions rows, PathSolver solver) {
    Problem problem(Variant variant) {
      Rows own = table.problem.rows();
      return table.problem.with(own.through(rows, own.monitor().lane())).with(variant.on(table));
    }
  }

  /** What changes along a path. */
  private record Variant(double strength, Constraints constraints) {
    Regularizer on(FitTable table) {
      return table.regularizer(strength, constraints);
    }
  }

  /** Solves and validates the grid's points, in their order. */
  private interface Judge {
    /** Empty if the constraints allow no such fit. */
    Optional<Judged> at(int index, Variant variant);
  }

  private record Solved(Problem problem, Optional<Solution> solution) {}

  private record Judged(
      Solution solution, Regularizer regularizer, boolean converged, List<PathScores.Held> held) {}

  /** A solution in its non-zero coordinates. */
  private record Kept(int[] coordinates, Solution solution, List<Progress> history) {}

  private final FitTable table;
  private final Selection path;
  private final boolean penalties;
  private final Monitor monitor;
  private final Monitor journal;
  private final Lockstep lockstep;
  private final List<Lane> lanes = new ArrayList<>();
  private final List<Partitions> heldOut = new ArrayList<>();
  private final PathScores scores;
  private final boolean inTime;
  private final int[] folds;
  private final @Nullable BandCounts bands;
  private final Map<Integer, Kept> kept = new HashMap<>();
  private final Map<Integer, double[]> leading = new LinkedHashMap<>();

  public PathFit(FitTable table) {
    this.table = table;
    path = table.plan.selection().orElseThrow();
    penalties = path.ofPenalties();
    monitor = table.problem.monitor();
    scores = new PathScores(table);
    inTime = table.plan.columns().foldTime().isPresent();
    folds = validatedFolds();
    bands = table.plan.objective().constraints().choosesBands() ? new BandCounts(table) : null;
    Partitions shared = table.problem.rows().partitions();

    journal = monitor.lendJournal();
    lockstep =
        new Lockstep(
            shared, journal, Math.min(Lockstep.room(table.problem), Setting.MAX_FOLDS + 2));
    lanes.add(
        new Lane(table, lockstep.lane(RowFilter.NONE), new PathSolver(table, table.convexFit())));
  }

  public Outcome run() {
    monitor.take(Route.PATH);

    double[] given = path.grid();
    double[] grid =
        given.length > 0
            ? given
            : penalties
                ? PathGrid.penalties(table, this::emptyingLasso)
                : bands != null ? bands.grid() : PathGrid.sizes(table);
    Judge judge = judge(grid);
    boolean whole = given.length > 0 || path.points().isPresent();
    for (int i = 0;
        i < grid.length && (whole || scores.count() == 0 || !scores.isPastItsBest());
        i++) {
      Variant variant = variant(grid[i]);
      if (isFeasible(variant)) {
        double value = grid[i];
        judge.at(i, variant).ifPresent(point -> add(value, point, grid.length));
      }
    }
    if (scores.count() == 0) {
      throw new InvalidSettingsException(
          "No size on the path satisfies the other constraints; give a grid with larger ones.");
    }
    List<PathPoint> points = scores.points();
    double value = points.get(scores.chosen()).setting();
    Variant variant = variant(value);
    Problem problem = table.problem.with(variant.on(table));
    Kept chosen = kept.get(scores.chosen());
    Solution solution =
        chosen != null ? chosen.solution.embed(chosen.coordinates, problem.size()) : again(problem);
    Map<String, double[]> terms = new LinkedHashMap<>();
    leading.forEach(
        (i, values) ->
            terms.putIfAbsent(
                table.names.get(i % problem.regularizer().stride()),
                Arrays.copyOf(values, points.size())));
    Outcome.Trace trace =
        new Outcome.Trace(chosen != null ? chosen.history : List.of(), points, terms);
    return new Outcome(
        problem, recorded(variant), solution, scores.notes(), trace, OptionalDouble.empty());
  }

  private Judge judge(double[] grid) {
    Problem problem = table.problem;
    if (!penalties && Routes.sizes(problem, table.folds.length) == Route.MODELLED_SIZES) {
      ModelledSizes sizes = modelledSizes();
      return (i, variant) -> modelled(sizes, variant, grid[i]);
    }
    boolean byModels =
        penalties
            && table.plan.isAuto()
            && Routes.penalties(problem, table.folds.length) == Route.MODELLED_PENALTIES;
    return byModels ? byModels(grid) : (i, variant) -> fitted(variant, grid[i]);
  }

  /** Once the models fail, the remaining points are fitted one by one. */
  private Judge byModels(double[] grid) {
    monitor.take(Route.MODELLED_PENALTIES);
    ModelledPenalties models = new ModelledPenalties(table, folds, inTime);
    List<ModelledPenalties.Point> solved = new ArrayList<>();
    return (i, variant) -> {
      if (i == solved.size()) {
        models
            .solve(Arrays.copyOfRange(grid, i, Math.min(grid.length, i + ModelledPenalties.RUN)))
            .ifPresentOrElse(
                solved::addAll, () -> monitor.take(Route.FALLBACK_FROM_MODELLED_PENALTIES));
      }
      if (i >= solved.size()) {
        return fitted(variant, grid[i]);
      }
      keep(solved.get(i).solution(), List.of());
      return Optional.of(
          new Judged(solved.get(i).solution(), variant.on(table), true, solved.get(i).held()));
    };
  }

  private FitSettings recorded(Variant chosen) {
    FitSettings used = table.used.with(Setting.SELECT, path.rule().word);
    used =
        penalties
            ? used.with(Setting.REG, chosen.strength).with(Setting.AUTO_REG, false)
            : used.withConstraints(chosen.constraints.texts());
    return folds.length == 0
        ? used
        : used.with(Setting.FOLDS, Math.min(folds.length, Setting.MAX_FOLDS));
  }

  /** In time, the first stretch only trains. */
  private int[] validatedFolds() {
    int[] folds = Arrays.stream(table.folds).skip(inTime ? 1 : 0).toArray();
    Optional<Integer> asked = path.folds();
    if (folds.length == 1 || (folds.length > 1 && folds.length != asked.orElse(folds.length))) {
      throw Faults.unusable(
          "The column of folds has %s%s, but %s.",
          folds.length,
          folds.length == 1 ? " value" : " values",
          asked.map(count -> "folds is " + count).orElse("at least 2 are needed"));
    }
    return folds;
  }

  private ModelledSizes modelledSizes() {
    monitor.take(Route.MODELLED_SIZES);
    List<RowFilter> views =
        Arrays.stream(table.folds).mapToObj(own -> Folds.view(own, true)).toList();
    return new ModelledSizes(
        folds.length == 0 ? List.of(RowFilter.NONE) : views, inTime, table.nullModel.objective());
  }

  private void addFolds() {
    List<Partitions> fitted =
        Arrays.stream(folds)
            .mapToObj(fold -> lockstep.lane(inTime ? Folds.before(fold) : Folds.view(fold, false)))
            .toList();
    Function<Partitions, Supplier<TableSummary>> summarise =
        rows -> () -> TableSummary.of(rows, table.names.size(), null);
    List<TableSummary> summaries =
        lockstep.run(fitted.stream().<Supplier<TableSummary>>map(summarise).toList());
    for (int f = 0; f < folds.length; f++) {
      if (table.journalsSummaries) {
        summaries.get(f).agreeWith(journal);
      }
      lanes.add(foldLane(fitted.get(f), summaries.get(f)));
      heldOut.add(lockstep.lane(Folds.view(folds[f], true)));
    }
    monitor.absorb(lanes.stream().skip(1).map(lane -> lane.table.problem.monitor()).toList());
  }

  /**
   * The rows outside a fold are a table in their own right, with their own means and deviations.
   */
  private Lane foldLane(Partitions rows, TableSummary summary) {
    double[] all = table.summary.labels().classWeights();
    double[] own = Arrays.copyOf(summary.labels().classWeights(), all.length);
    for (int k = 0; k < all.length && table.problem.loss().isClassification(); k++) {
      if (all[k] > 0 && own[k] == 0) {
        throw Faults.unusable(
            "All rows of class number %s are in one fold, so the others cannot predict it;"
                + " cross-validation needs each class in two folds.",
            k);
      }
    }
    // A joint loss has arranged its rows once for all folds.
    FitTable part =
        table.joint.isPresent()
            ? table.on(Rows.of(rows, summary, monitor.lane()))
            : new FitTable(
                    rows,
                    summary,
                    table.design,
                    table.plan.withoutErrors(),
                    Journal.Source.NONE,
                    Optional.empty())
                .tuned(table.tuning);
    ConvexFit foldFit =
        new ConvexFit(
            table.tolerance, part.nullModel.objective(), FOLDS_EFFORT / table.folds.length);
    return new Lane(part, part.problem.rows().partitions(), new PathSolver(part, foldFit));
  }

  private double emptyingLasso() {
    Problem problem = table.problem;
    return new PathSolver(table, table.convexFit())
        .emptyingLasso(problem, table.origin(problem.regularizer()));
  }

  /** No constraint can say "none", so the size 0 has the constraints of any size. */
  private Variant variant(double value) {
    Objective objective = table.plan.objective();
    return new Variant(
        penalties ? value : objective.strength(),
        bands != null
            ? bands.at(value)
            : penalties || value == 0
                ? objective.constraints()
                : objective.constraints().withSize((int) value));
  }

  private boolean isFeasible(Variant variant) {
    try {
      variant.on(table);
      return true;
    } catch (InvalidSettingsException e) {
      // The other constraints need more terms than this.
      return false;
    }
  }

  private void add(double value, Judged point, int length) {
    trace(point.solution.point(), length);
    scores.add(value, point.solution, point.regularizer, point.converged, point.held);
    monitor.report(point.solution.objective());
  }

  /** No such point is kept, so the chosen size is then fitted to the rows. */
  private Optional<Judged> modelled(ModelledSizes sizes, Variant variant, double value) {
    Monitor own = monitor.branch();
    Rows rows = table.problem.rows();
    Problem problem =
        table.problem.with(rows.through(rows.partitions(), own)).with(variant.on(table));
    Optional<BitSet> empty =
        PathSolver.supportOf(problem, table.columns.exempt().stream().toArray());
    if (value == 0 && empty.isEmpty()) {
      return Optional.empty();
    }
    Optional<ModelledSizes.Judged> found =
        sizes.next(problem, table.origin(problem.regularizer()), empty.filter(any -> value == 0));
    monitor.absorb(List.of(own));
    return found.map(
        at ->
            new Judged(
                at.solution(),
                problem.regularizer(),
                at.solution().stop().converged(),
                Lists.map(at.held(), fold -> new PathScores.Held(fold.weight(), fold.value()))));
  }

  private Optional<Judged> fitted(Variant variant, double value) {
    if (heldOut.size() < folds.length) {
      addFolds();
    }
    List<Supplier<Solved>> solvers =
        lanes.stream().<Supplier<Solved>>map(lane -> () -> solve(lane, variant, value)).toList();
    List<Solved> solved = lockstep.run(solvers);
    monitor.absorb(Lists.map(solved, each -> each.problem.monitor()));
    if (solved.stream().anyMatch(each -> each.solution.isEmpty())) {
      return Optional.empty();
    }
    Solution solution = solved.get(0).solution.orElseThrow();
    keep(solution, solved.get(0).problem.monitor().history());
    boolean converged =
        solved.stream().allMatch(each -> each.solution.orElseThrow().stop().converged());
    List<PathScores.Held> held =
        Lists.map(validate(solved), own -> new PathScores.Held(own.weight(), own.loss()));
    return Optional.of(new Judged(solution, solved.get(0).problem.regularizer(), converged, held));
  }

  private void keep(Solution solution, List<Progress> history) {
    IntPredicate isUsed =
        i ->
            solution.point()[i] != 0
                || (solution.runaway().length > 0 && solution.runaway()[i] != 0);
    int[] support = Vec.indicesWhere(solution.point().length, isUsed);
    if (support.length <= KEPT_ENTRIES) {
      kept.put(scores.count(), new Kept(support, solution.restrict(support), history));
    }
  }

  private Solved solve(Lane lane, Variant variant, double value) {
    Problem problem = lane.problem(variant);
    double[] origin = lane.table.origin(problem.regularizer());
    if (!penalties && value == 0) {
      return new Solved(
          problem, lane.solver.only(problem, table.columns.exempt().stream().toArray(), origin));
    }
    // A search's result depends on its start, so on all rows it starts as a fit of its own would.
    boolean searches = lane.equals(lanes.get(0)) && !problem.regularizer().region().isConvex();
    return new Solved(
        problem, Optional.of(searches ? alone(problem) : lane.solver.next(problem, origin)));
  }

  private Solution again(Problem problem) {
    Monitor own = monitor.branch();
    Solution solution =
        alone(problem.with(problem.rows().through(problem.rows().partitions(), own)));
    monitor.absorb(List.of(own));
    return solution;
  }

  private Solution alone(Problem problem) {
    double[] origin = table.origin(problem.regularizer());
    return lanes.get(0).solver.solve(problem, origin, origin, true);
  }

  /** One pass, in which each row is scored by the fit that has not seen it. */
  private List<PassSums> validate(List<Solved> solved) {
    IntFunction<Supplier<PassSums>> scoring = f -> () -> score(f, solved.get(f + 1));
    List<PassSums> held =
        lockstep.run(
            IntStream.range(0, heldOut.size()).<Supplier<PassSums>>mapToObj(scoring).toList());
    if (!held.isEmpty()) {
      monitor.countRound();
      monitor.countRows(table.summary.rows());
    }
    return held;
  }

  private PassSums score(int fold, Solved fit) {
    if (table.joint.isPresent()) {
      Problem held =
          fit.problem.with(fit.problem.rows().through(heldOut.get(fold), monitor.lane()));
      return held.pass(fit.solution.orElseThrow().point(), false, 1, null);
    }
    DataUnits units = lanes.get(fold + 1).table.units(fit.problem.regularizer());
    double[][] vectors = units.ofChange(fit.solution.orElseThrow().point());
    double[] point = Arrays.stream(vectors).flatMapToDouble(Arrays::stream).toArray();
    Problem all = table.problem;
    PassTask task = new PassTask(all.loss(), all.predictor(), point, false, 1, null);
    return heldOut.get(fold).round(task).orElseThrow();
  }

  private void trace(double[] point, int length) {
    int stride = table.problem.regularizer().stride();
    IntToDoubleFunction size =
        i ->
            (i + 1) % stride == 0 || leading.containsKey(i) || table.columns.isCut(i)
                ? 0
                : Math.abs(point[i]);
    double[] sizes = Vec.generate(point.length, size);
    Arrays.stream(Vec.largest(sizes, LEADING_TERMS - leading.size()))
        .filter(i -> sizes[i] > 0)
        .forEach(i -> leading.put(i, new double[length]));
    leading.forEach((i, values) -> values[scores.count()] = point[i]);
  }
}
