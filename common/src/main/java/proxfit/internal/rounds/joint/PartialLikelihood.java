package proxfit.internal.rounds.joint;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.Lists;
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
    double[] sums = sums(rows, RiskRounds.of(keys, coefficients), null, withGradient)[0];
    return PassSums.of(
        rows.count(), sums[2], Math.max(0, sums[0]), Arrays.copyOfRange(sums, TOTALS, sums.length));
  }

  /** So many numbers come before a gradient: see {@link Risks#totals}. */
  private static final int TOTALS = 3;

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
    double[][] sums =
        sums(rows, fits, task.width() == task.columns().length ? task.columns() : null, true);
    double[][] trained = Vec.rows(count, k -> sums[k * fits.sides()]);
    return new double[][] {
      Vec.generate(count, k -> trained[k][0]),
      Vec.generate(count, k -> fits.sides() == 1 ? 0 : sums[k * fits.sides() + 1][0]),
      Arrays.stream(trained).flatMapToDouble(own -> Arrays.stream(own).skip(TOTALS)).toArray(),
      Vec.generate(count, k -> trained[k][2])
    };
  }

  /** By fit: the totals, and then any gradient in these columns, or in all. */
  private static double[][] sums(
      Rows rows, RiskRounds given, int @Nullable [] columns, boolean withGradient) {
    return withGradient
        ? given
            .withHazards(rows, RiskRounds.Detail.NONE)
            .round(
                rows,
                "loss and gradient",
                (partition, line, fits) -> withGradients(partition, line, fits, columns),
                (first, second) -> Vec.addAll(second, first))
        : given
            .withRisks(rows, RiskRounds.Detail.NONE)
            .round(
                rows,
                "loss",
                (partition, line, fits) -> fits.map(partition, line, Risks::totals),
                (first, second) -> Vec.addAll(second, first));
  }

  private static double[][] withGradients(
      int partition, Timeline line, RiskRounds fits, int @Nullable [] columns) {
    Block block =
        columns == null || columns.length == line.block.columns()
            ? line.block
            : Blocks.selectColumns(line.block, columns);
    double[][] sums = new double[fits.coefficients().length * fits.sides()][];
    fits.forEach(
        partition,
        line,
        group -> {
          List<Risks> trained = Lists.where(group, risks -> risks.fit % fits.sides() == 0);
          double[][] slopes = Vec.rows(trained, risks -> risks.toSlopes(risks.hazards()));
          double[][] gradients = new double[slopes.length][block.columns() + 1];
          double[] tile = new double[Math.min(block.rows(), block.tileRows())];
          for (int from = 0; from < block.rows(); from += tile.length) {
            int to = Math.min(block.rows(), from + tile.length);
            for (int k = 0; k < slopes.length; k++) {
              System.arraycopy(slopes[k], from, tile, 0, to - from);
              block.addRows(from, to, tile, 1, gradients[k]);
            }
          }
          group.forEach(risks -> sums[risks.fit] = risks.totals());
          for (int k = 0; k < slopes.length; k++) {
            sums[trained.get(k).fit] = Vec.concat(sums[trained.get(k).fit], gradients[k]);
          }
        });
    return sums;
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
