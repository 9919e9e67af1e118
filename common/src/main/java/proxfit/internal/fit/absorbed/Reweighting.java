package proxfit.internal.fit.absorbed;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.tuning.Theta;
import proxfit.internal.fit.tuning.Tuner;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.absorbed.Panel;
import proxfit.internal.solver.absorbed.Scoring;
import proxfit.internal.solver.absorbed.WithinSolver;
import proxfit.internal.solver.absorbed.WorkingRows;

/**
 * Newton's method for a smooth loss with absorbed effects: each step is weighted least squares. A
 * step that does not pay is taken again with more curvature, which needs no convex constraint.
 */
final class Reweighting {
  /** A step that gains less than this share of the objective leaves about its square. */
  private static final double LAST_GAIN = 1e-11;

  /**
   * Below this gain the estimated strengths are kept, since their last digits would never settle.
   */
  private static final double TUNED_GAIN = 1e-7;

  /**
   * In units of the score. A longer step changes the rows' weights enough for new graphs, and is no
   * last step.
   */
  private static final double LONG_STEP = 0.1;

  /** After so many long steps that gain nothing, some coefficient is running away. */
  private static final int IDLE_STEPS = 4;

  /** Of the null model's: what stands in for a curvature that has vanished. */
  private static final double LEAST_CURVATURE = 1e-14;

  /** The factor by which a failed step raises the curvature, and a good one lowers it. */
  private static final double DAMPING = 4;

  private static final double LEAST_SLACK = 1e-4;
  private static final int MOST_STEPS = 200;

  private static final String RUNAWAY =
      "Terms or several factors together separate some rows, so some coefficients or effects have"
          + " no finite optimum and their sizes mean little.";

  private final FitTable table;
  private final Panel panel;
  private final WithinSolver solver;
  private final Optional<Theta> theta;
  private double slack = 1;
  private double damping = 1;

  /** Of the last step: its share of the objective, and its largest move in units of the score. */
  private double gain = 1;

  private double length = Double.POSITIVE_INFINITY;

  private boolean isTuned;
  private boolean isThetaSettled = true;

  /** The model so far, its rows with their scores, and their summed loss. */
  private Scoring model;

  private Rows scored;
  private double losses;

  Reweighting(FitTable table, Panel panel, WithinSolver solver, Scoring start) {
    this.table = table;
    this.panel = panel;
    this.solver = solver;
    theta =
        Optional.of(new Theta(table.summary))
            .filter(own -> Losses.lacksTheta(table.plan.objective().lossName()));
    model = start.with(theta.map(Theta::loss).orElse(start.loss()));
    scored = panel.rows().then(model.asOffsets()).stored();
    losses = working(false).totals(scored).losses();
  }

  private WorkingRows working(boolean forErrors) {
    double least = LEAST_CURVATURE * table.nullModel.curvature();
    return forErrors
        ? new WorkingRows(
            model.loss(), 0, 1, table.plan.spread() == Expansion.Spread.EXPECTED, least)
        : new WorkingRows(model.loss(), slack, damping, false, least);
  }

  /** The fitter takes a table that stands in for this one. */
  Slopes run(Function<FitTable, Outcome> fitter) {
    Solution.Stop stop = Solution.Stop.STALLED;
    Slopes last = step(fitter, null);
    for (int step = 1, idle = 0; step < MOST_STEPS && stop == Solution.Stop.STALLED; step++) {
      last = step(fitter, last);
      boolean settled = gain <= LAST_GAIN && isThetaSettled;
      idle = settled ? idle + 1 : 0;
      stop =
          settled && (length <= LONG_STEP || idle >= IDLE_STEPS)
              ? last.stop()
              : table.problem.monitor().isExhausted() ? Solution.Stop.MAX_PASSES : stop;
    }
    FitTable few = last.table();
    if (table.plan.errors().isPresent()) {
      Rows rows = scored.then(working(true)).stored();
      few =
          new Linearised(table, panel, model, rows, solver.solve(rows, false))
              .standIn(working(true).totals(scored))
              .tuned(few.tuning);
    }
    scored.partitions().release();
    boolean runsAway = stop.converged() && length > LONG_STEP && model.loss().hasAsymptote();
    List<String> notes =
        Stream.concat(
                Stream.of(RUNAWAY).limit(runsAway ? 1 : 0), theta.flatMap(Theta::note).stream())
            .toList();
    return new Slopes(
        few, last.outcome().noting(notes), model, stop, theta.map(Theta::value), Map.of());
  }

  /** Returns the slopes that it tried, or the last ones if those were better. */
  private Slopes step(Function<FitTable, Outcome> fitter, @Nullable Slopes last) {
    Rows rows = scored.then(working(false)).stored();
    Linearised near =
        new Linearised(table, panel, model, rows, solver.solve(rows, length > LONG_STEP));
    rows.partitions().release();
    isTuned |= gain < TUNED_GAIN;
    FitTable few =
        last != null && isTuned
            ? near.standIn().tuned(last.table().tuning)
            : Tuner.tuned(near.standIn());
    Outcome outcome = fitter.apply(few);
    Scoring next = near.movedTo(Slopes.of(few, outcome));
    Rows tried = panel.rows().then(next.asOffsets()).stored();
    double reached = working(false).totals(tried).losses();
    Regularizer penalty = few.problem.regularizer();
    double weight = table.summary.weight();
    double before =
        losses / weight
            + penalty.value(
                last == null ? table.origin(penalty) : last.outcome().solution().point());
    double after = reached / weight + penalty.value(outcome.solution().point());
    double share = (before - after) / Math.max(before, LAST_GAIN * table.nullModel.objective());
    if (!(share >= -LAST_GAIN)) {
      tried.partitions().release();
      damping *= DAMPING;
      slack = Math.min(1, slack * DAMPING);
      gain = 1;
      Outcome unmoved = outcome.with(outcome.solution().at(table.origin(penalty), new double[0]));
      return last != null
          ? last
          : new Slopes(few, unmoved, model, near.within.stop(), Optional.empty(), Map.of());
    }
    // A damped step is shorter than the way that is left.
    gain = share * damping;
    length =
        damping
            * Math.max(
                Vec.maxAbs(Vec.minus(next.shared(), model.shared())),
                Vec.maxAbs(
                    next.slopes().length,
                    j ->
                        (next.slopes()[j] - model.slopes()[j])
                            * table.summary.features().deviation(j)))
            / model.unit();
    damping = Math.max(1, damping / DAMPING);
    slack = Math.max(LEAST_SLACK, slack / DAMPING);
    scored.partitions().release();
    model = next;
    scored = tried;
    losses = reached;
    theta.ifPresent(this::adapt);
    table.problem.monitor().report(after);
    return new Slopes(few, outcome, next, near.within.stop(), Optional.empty(), Map.of());
  }

  private void adapt(Theta own) {
    Coordinates none = table.problem.coordinates().restrict(new int[0]);
    isThetaSettled =
        own.adapt(
            new Problem(scored.selectColumns(new int[0]), own.loss(), none, Regularizer.none(0), 0),
            new double[1]);
    model = model.with(own.loss());
    scored.partitions().release();
    scored = panel.rows().then(model.asOffsets()).stored();
    losses = working(false).totals(scored).losses();
  }
}
