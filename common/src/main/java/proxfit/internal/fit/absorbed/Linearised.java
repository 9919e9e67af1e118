package proxfit.internal.fit.absorbed;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.fit.setup.Absorbed;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.absorbed.Panel;
import proxfit.internal.solver.absorbed.Scoring;
import proxfit.internal.solver.absorbed.WithinSolver;
import proxfit.internal.solver.absorbed.WorkingRows;

/**
 * The least squares that stands for a panel's loss near one model: what the effects leave of its
 * rows, and the slopes that are best for that.
 */
final class Linearised {
  final Scoring near;
  final WithinSolver.Within within;
  final Instruments stages;
  private final FitTable table;
  private final Panel panel;
  private final Rows rows;

  /** The rows' labels are their residuals at that model, but for its local effects. */
  Linearised(FitTable table, Panel panel, Scoring near, Rows rows, WithinSolver.Within within) {
    this.table = table;
    this.panel = panel;
    this.near = near;
    this.rows = rows;
    this.within = within;
    List<Effect> effects = table.design.preparation().orElseThrow().effects();
    int instrumented = table.plan.columns().formula().orElseThrow().alone().instrumented();
    stages =
        new Instruments(
            within.products(),
            instrumented == 0
                ? table.names.size()
                : effects.get(effects.size() - instrumented).start(),
            table.names);
  }

  /** For fitting the slopes. */
  FitTable standIn() {
    return standIn(rows, 0, 0);
  }

  /** For the errors of least squares at these slopes. */
  FitTable standIn(double[] slopes) {
    double[] residual = stages.residual(slopes);
    return standIn(residuals(residual, false), squares(slopes), table.summary.weight());
  }

  /** For the errors of another loss at the model itself. */
  FitTable standIn(WorkingRows.Totals totals) {
    return standIn(
        residuals(stages.residual(new double[0]), true), totals.pearson(), totals.curved());
  }

  /** The weighted sum of the squared residuals, after this change of the slopes. */
  double squares(double[] change) {
    double[] residual = stages.residual(change);
    return Math.max(0, Vec.dot(residual, Vec.times(within.products(), residual)));
  }

  private Rows residuals(double[] residual, boolean keepsLabel) {
    double[][] combinations = stages.combinations.clone();
    combinations[combinations.length - 1] = residual;
    return rows.then(within.demeaning().combined(combinations, keepsLabel))
        .dense(table.names.size());
  }

  private FitTable standIn(Rows residuals, double pearson, double curved) {
    List<Grouping> factors = table.design.keys().factors();
    ToDoubleFunction<Grouping> freedom = factor -> panel.levels(factor) - 1.0;
    BitSet explained = within.explained().get(0, factors.isEmpty() ? 0 : table.names.size());
    Absorbed rest =
        new Absorbed(
            explained,
            panel.observations(),
            factors.stream().mapToDouble(freedom).sum(),
            factors.stream().filter(panel::isNested).mapToDouble(freedom).sum(),
            panel.factors().local(),
            residuals,
            pearson,
            curved);
    double[] slopes = Arrays.copyOf(near.slopes(), table.names.size());
    return table.standingIn(
        StandIn.of(table, stages.products(), explained, slopes, centreScore()), rest);
  }

  /** The intercept of the centred columns, which never changes: the effects hold the rest. */
  private double centreScore() {
    return AbsorbedModel.centreScore(table);
  }

  /** The model with other slopes, and the effects that suit those. */
  Scoring movedTo(double[] slopes) {
    double[] change = Vec.generate(slopes.length, j -> slopes[j] - near.slopes()[j]);
    double[] residual = stages.residual(change);
    double[] shared = near.shared().clone();
    IntStream.range(0, residual.length)
        .forEach(j -> Vec.axpy(residual[j], within.demeaning().effects()[j], shared));
    double[] all = Arrays.copyOf(slopes, near.slopes().length);
    double constant = centreScore() - Vec.dot(all, within.demeaning().centres());
    return new Scoring(near.factors(), near.loss(), all, constant, shared, near.unit());
  }
}
