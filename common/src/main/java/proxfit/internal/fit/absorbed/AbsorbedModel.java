package proxfit.internal.fit.absorbed;

import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.fit.inference.Goodness;
import proxfit.internal.fit.inference.Refinement;
import proxfit.internal.fit.setup.Absorbed;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.tuning.Tuner;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.solver.absorbed.Panel;
import proxfit.internal.solver.absorbed.Scoring;
import proxfit.internal.solver.absorbed.WithinSolver;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** Fits a table whose formula has absorbed effects or instruments. */
public final class AbsorbedModel {
  /** Starts the name of a statistic, which the instrumented term ends. */
  public static final String FIRST_STAGE = "firstStageF:";

  /** The table with what was estimated in its loss and penalty, and the outcome for its slopes. */
  public final FitTable table;

  public final Outcome outcome;

  /** By their names in summary.json. */
  public final Map<String, Double> statistics = new LinkedHashMap<>();

  public final List<FactorEffects> effects;

  /**
   * The table's blocks have the instruments after its own columns.
   *
   * @param fitter for a table that stands in for this one
   */
  public AbsorbedModel(FitTable given, Moments instruments, Function<FitTable, Outcome> fitter) {
    int width = given.names.size() + instruments.means().length;
    if (width >= given.plan.limits().matrixSide()) {
      throw Faults.unusable(
          "Beside absorbed effects or instruments a model may have %s, and this one has %,d; put"
              + " its largest category after the bar.",
          Text.count(given.plan.limits().matrixSide() - 1, "term"), width);
    }
    given.problem.monitor().take(Route.ABSORBED);
    Loss loss = given.problem.loss();
    Panel panel = new Panel(given.problem.rows(), given.summary, given.design.keys(), loss, width);
    Coordinates coordinates = given.problem.coordinates();
    double[] centres =
        Vec.generate(
            width + 1,
            j ->
                j < coordinates.columns()
                    ? coordinates.centers()[j]
                    : j == width
                        ? (loss.isQuadratic() ? centreScore(given) : 0)
                        : coordinates.intercept()
                            ? instruments.means()[j - coordinates.columns()]
                            : 0);
    WithinSolver solver = new WithinSolver(panel, centres);
    // Least squares takes one step from anywhere, and the other losses need a feasible start.
    double[] start =
        loss.isQuadratic()
            ? new double[width]
            : given
                .problem
                .regularizer()
                .coefficients(given.origin(given.problem.regularizer()), 0);
    double unit =
        loss.labels() == Loss.Labels.REAL
            ? Math.max(
                Double.MIN_NORMAL,
                Math.hypot(
                    given.summary.targets().deviation(0), given.summary.targets().deviation(1)))
            : 1;
    Scoring first =
        new Scoring(
            panel.factors(),
            loss,
            start,
            centreScore(given) - Vec.dot(start, centres),
            new double[panel.factors().levels()],
            unit);
    Slopes slopes =
        loss.isQuadratic()
            ? leastSquares(given, panel, solver, first, fitter)
            : new Reweighting(given, panel, solver, first).run(fitter);

    Solution solved = slopes.outcome().solution();
    Solution.Stop stop = slopes.stop().converged() ? solved.stop() : slopes.stop();
    Outcome fitted = slopes.outcome().with(solved.with(stop)).on(slopes.table().problem);
    Outcome refined =
        given.plan.errors().isPresent() && !given.plan.isBootstrap()
            ? withErrors(slopes.table(), fitted)
            : fitted;
    FoundEffects found = new FoundEffects(panel, given.design.keys(), slopes.model());
    effects = found.factors;
    table = given.tuned(slopes.table().tuning.with(slopes.theta()));
    double[] point = refined.solution().point().clone();
    point[point.length - 1] = centreScore(given) + found.mean;
    double objective =
        found.sums.losses() / table.summary.weight() + table.problem.regularizer().value(point);
    Absorbed rest = slopes.table().absorbed.orElseThrow();
    outcome =
        refined
            .on(table.problem, table.used)
            .with(new Solution(point, objective, refined.solution().stop(), Double.NaN))
            .noting(aboutExplained(rest.explained(), slopes.model().slopes()))
            .noting(aboutSeparated(panel))
            .noting(Instruments.warnings(slopes.firstStages()).toList());
    if (slopes.firstStages().isEmpty()) {
      statistics.putAll(
          Goodness.ofAbsorbed(
              table,
              outcome,
              rest,
              found.sums.saturated(),
              found.sums.losses(),
              found.sums.weight()));
    }
    slopes.firstStages().forEach((term, value) -> statistics.put(FIRST_STAGE + term, value));
  }

  /** The effects suit these very slopes, which therefore stay. */
  private static Outcome withErrors(FitTable few, Outcome fitted) {
    Outcome tested = Refinement.of(few, fitted);
    return fitted
        .with(tested.inferred())
        .noting(Lists.where(tested.notes(), note -> !fitted.notes().contains(note)));
  }

  /** The intercept of the centred columns, before the effects' means are added to it. */
  static double centreScore(FitTable table) {
    return table.problem.coordinates().intercept() ? table.nullModel.point(0)[0] : 0;
  }

  private Slopes leastSquares(
      FitTable given,
      Panel panel,
      WithinSolver solver,
      Scoring start,
      Function<FitTable, Outcome> fitter) {
    Linearised whole =
        new Linearised(given, panel, start, panel.rows(), solver.solve(panel.rows(), true));
    FitTable few = Tuner.tuned(whole.standIn());
    Outcome fitted = fitter.apply(few);
    double[] slopes = Slopes.of(few, fitted);
    double total = whole.squares(new double[0]);
    if (total > 0 && !given.design.keys().factors().isEmpty()) {
      statistics.put("withinR2", 1 - whole.squares(slopes) / total);
    }
    double spare = few.spareObservations() - (given.problem.coordinates().intercept() ? 1 : 0);
    return new Slopes(
        whole.standIn(slopes).tuned(few.tuning),
        fitted,
        whole.movedTo(slopes),
        whole.within.stop(),
        Optional.empty(),
        whole.stages.strengths(spare));
  }

  private List<String> aboutExplained(BitSet explained, double[] slopes) {
    boolean one = explained.cardinality() == 1;
    String fate =
        explained.stream().allMatch(j -> slopes[j] == 0)
            ? (one ? "it is" : "they are") + " dropped"
            : "only the constraints decide " + (one ? "its coefficient" : "their coefficients");
    return explained.isEmpty()
        ? List.of()
        : List.of(
            "The absorbed effects explain %s, so %s."
                .formatted(
                    Text.list(explained.stream().mapToObj(table.names::get).toList()), fate));
  }

  private List<String> aboutSeparated(Panel panel) {
    long rows = table.summary.rows() - panel.rows().count();
    if (rows == 0) {
      return List.of();
    }
    statistics.put("separatedRows", (double) rows);
    statistics.put("separatedLevels", effects.stream().mapToDouble(FactorEffects::separated).sum());
    String levels =
        effects.stream()
            .filter(own -> own.separated() > 0)
            .map(own -> Text.count(own.separated(), "level") + " of " + Text.quote(own.name()))
            .collect(Collectors.joining(" and "));
    String alike =
        table.problem.loss().labels() == Loss.Labels.NON_NEGATIVE ? "all 0" : "all alike";
    return List.of(
        "Dropped %s with %s: their labels are %s, so they have no finite effect and say nothing of the slopes."
            .formatted(levels, Text.count(rows, "row"), alike));
  }
}
