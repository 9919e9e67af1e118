package proxfit.internal.rounds.joint;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.EventLoss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.ExpansionTask;
import proxfit.internal.rounds.pass.JointLoss;
import proxfit.internal.rounds.pass.ManyFitsTask;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Rows;

/**
 * Minus the logarithm of Cox's (1972) partial likelihood, less the least that it can be, on rows in
 * their {@link TimeOrder}. No intercept changes it.
 */
public record PartialLikelihood(EventKeys keys) implements JointLoss {
  @Override
  public PassSums pass(Rows rows, double[] coefficients, boolean withGradient) {
    RiskRounds fit = RiskRounds.of(keys, coefficients);
    if (!withGradient) {
      return sums(rows, totals(rows, fit), new double[0]);
    }
    RiskGradients found = gradientsOf(rows, fit, null);
    return sums(rows, found.totals()[0], found.gradients()[0]);
  }

  private static PassSums sums(Rows rows, double[] totals, double[] gradient) {
    return PassSums.of(rows.count(), totals[2], Math.max(0, totals[0]), gradient);
  }

  @Override
  public double[][] fits(Rows rows, ManyFitsTask task) {
    int stride = task.columns().length + 1;
    int count = task.weighing().fits();
    double[][] coefficients =
        Vec.rows(count, k -> Arrays.copyOfRange(task.coefficients(), k * stride, (k + 1) * stride));
    boolean isPlain =
        task.weighing()
            .equals(
                new ManyFitsTask.ByFold(Collections.nCopies(count, ManyFitsTask.Folding.ALL_ROWS)));
    RiskRounds fits =
        new RiskRounds(
            keys, task.columns(), coefficients, isPlain ? null : task.weighing(), Map.of());
    RiskGradients found =
        gradientsOf(rows, fits, task.width() == task.columns().length ? task.columns() : null);
    double[][] totals = found.totals();
    return new double[][] {
      Vec.generate(count, k -> totals[k * fits.sides()][0]),
      Vec.generate(count, k -> fits.sides() == 1 ? 0 : totals[k * fits.sides() + 1][0]),
      Arrays.stream(found.gradients()).flatMapToDouble(Arrays::stream).toArray(),
      Vec.generate(count, k -> totals[k * fits.sides()][2])
    };
  }

  private static double[] totals(Rows rows, RiskRounds single) {
    return single
        .withRisks(rows, RiskRounds.Detail.NONE)
        .round(
            rows,
            "loss",
            (partition, line, fit) -> fit.single(partition, line).totals(),
            (first, second) -> Vec.plus(first, 1, second));
  }

  private static RiskGradients gradientsOf(Rows rows, RiskRounds given, int @Nullable [] columns) {
    return given
        .withRisks(rows, RiskRounds.Detail.NONE)
        .round(
            rows,
            "loss and gradient",
            (partition, line, fits) -> RiskGradients.of(partition, line, fits, columns),
            RiskGradients::then);
  }

  @Override
  public Expansion expansion(Problem problem, double[] point, boolean exact) {
    ExpansionTask products =
        ExpansionTask.of(
            problem.with(Losses.parse("squared")),
            new double[point.length],
            Expansion.Spread.NONE,
            null);
    boolean whole = problem.hasRoomForMatrix();
    Expansion sums =
        RiskRounds.of(keys, problem.coordinates().toData(point))
            .withHazards(problem.rows(), whole ? RiskRounds.Detail.MEANS : RiskRounds.Detail.NONE)
            .round(
                problem.rows(),
                "loss, gradient and curvature",
                new RiskCurvature(products, whole, exact),
                (first, second) -> first.plus(1, second));
    int intercept = point.length - 1;
    Products curvature = sums.curvature();
    sums.gradient()[intercept] = 0;
    if (whole) {
      // Any curvature of its own keeps the intercept where it is.
      curvature =
          curvature.picked(
              Vec.indices(point.length, i -> i < intercept ? i : -1), Vec.filled(point.length, 1));
      curvature.diagonal()[intercept] = sums.weight();
    }
    return new Expansion(
        Expansion.frame(problem).toData(point),
        sums.weight(),
        Math.max(0, sums.value()),
        sums.gradient(),
        curvature,
        sums.spread(),
        sums.totals());
  }

  /**
   * A row's weight takes its hazard in, or for a late entry about the part that it is there for.
   */
  @Override
  public Rows standIns(Rows rows, double[] coefficients) {
    return rewritten(
        rows,
        coefficients,
        RiskRounds.Detail.NONE,
        risks -> {
          Block block = risks.line.block;
          double[] weights = risks.hazards();
          for (int i = 0; i < weights.length; i++) {
            double entry = risks.line.keys.entry(block, i);
            weights[i] *=
                Double.isNaN(entry)
                    ? 0
                    : block.weight(i)
                        * (entry == 0 ? 1 : 1 - entry / EventLoss.time(block.label(i)));
          }
          return block.with(block.targets().weighted(weights));
        });
  }

  @Override
  public Rows gradients(Rows rows, double[] coefficients) {
    return rewritten(rows, coefficients, RiskRounds.Detail.RESIDUALS, ScoreResiduals::of);
  }

  private interface Rewrite extends Function<Risks, Block>, Serializable {}

  private Rows rewritten(
      Rows rows, double[] coefficients, RiskRounds.Detail detail, Rewrite rewrite) {
    RiskRounds fit = RiskRounds.of(keys, coefficients).withHazards(rows, detail);
    return rows.then(
        partition ->
            block ->
                block.rows() == 0
                    ? block
                    : rewrite.apply(fit.single(partition, new Timeline(block, fit.keys()))));
  }

  @Override
  public Grouping parts() {
    return keys.entry() < 0 ? Grouping.NONE : Grouping.of(keys.number());
  }
}
