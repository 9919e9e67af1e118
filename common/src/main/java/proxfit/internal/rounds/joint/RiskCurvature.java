package proxfit.internal.rounds.joint;

import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Products;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.ExpansionTask;
import proxfit.internal.rounds.task.Task;

/**
 * The Hessian of a partition's part of the partial likelihood: the rows' products, weighted by
 * their expected events, less those of the means over the rows at risk.
 *
 * @param products of the squared loss at zero, which sums any rows' weighted products
 * @param whole whether there is room for the means' products, which are dense
 * @param exact whether the curvature is for errors
 */
record RiskCurvature(ExpansionTask products, boolean whole, boolean exact)
    implements RiskRounds.Work<Expansion> {
  /**
   * One mean serves until this share of the risk has come or gone: for a step, and for errors.
   * Those are exact for 250,000 rows at risk, and good to six digits beyond.
   */
  private static final double TURNOVER = 1.0 / 256;

  private static final double EXACT_TURNOVER = 4e-6;

  private static final int MEANS_AT_ONCE = 1024;

  @Override
  public Expansion on(int partition, Timeline line, RiskRounds fits) {
    Risks risks = fits.single(partition, line);
    double[] hazards = risks.hazards();
    double[] slopes = risks.toSlopes(hazards.clone());
    Expansion rows = sum(side(risks, hazards, slopes, 1));
    if (line.keys.entry() >= 0) {
      rows = rows.plus(-1, sum(side(risks, hazards, slopes, -1)));
    }
    Products curvature = whole ? rows.curvature().plus(-1, ofMeans(risks)) : rows.curvature();
    double[] totals = risks.totals();
    return new Expansion(
        rows.point(),
        totals[2],
        totals[0],
        rows.gradient(),
        curvature,
        rows.spread(),
        rows.totals());
  }

  /** The rows, or else their twins, with labels and weights that give their slopes and products. */
  private static Block side(Risks risks, double[] hazards, double[] slopes, int sign) {
    double[] weights = new double[slopes.length];
    double[] labels = new double[slopes.length];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = Math.max(0, sign * risks.risks[i] * hazards[i]);
      labels[i] = weights[i] > 0 ? -sign * slopes[i] / weights[i] : 0;
    }
    return risks.line.block.with(new Block.Targets(labels, weights, null, null));
  }

  private Expansion sum(Block rows) {
    return Expansion.required(products.run(0, List.of(rows).iterator()).expansion());
  }

  private Products ofMeans(Risks risks) {
    Timeline line = risks.line;
    Means means = new Means(risks);
    double turnover = exact ? EXACT_TURNOVER : TURNOVER;
    // The weight of the ties that wait for a mean, and the risk that has moved meanwhile.
    double[] waiting = new double[2];
    risks.forEachTie(
        (step, tie) -> {
          if (risks.owns(step)) {
            waiting[0] += tie.weight;
            for (int i = line.starts[step]; i < line.starts[step + 1]; i++) {
              waiting[1] += Math.abs(risks.risks[i]);
            }
            if (!(waiting[1] < turnover * tie.atRisk) || !isFollowed(risks, step)) {
              means.add(step, tie, waiting[0] / tie.weight);
              Arrays.fill(waiting, 0);
            }
          }
        });
    return means.finish();
  }

  /** Whether the next step is a tie of the same stratum. */
  private static boolean isFollowed(Risks risks, int step) {
    Timeline line = risks.line;
    return step + 1 < line.steps
        && !line.opensStratum(step + 1)
        && line.firstEvents[step + 1] < line.starts[step + 2]
        && risks.weights[line.firstEvents[step + 1]] > 0;
  }

  /** A tie's means, one for each of its events, have the products of two weighted rows. */
  private final class Means {
    private final RiskMeans sums;
    private final BlockBuilder rows;
    private final Task.Reader<ExpansionTask.Found> reader = products.open(0);

    Means(Risks risks) {
      sums = new RiskMeans(risks);
      rows =
          new BlockBuilder(risks.line.block.columns(), Math.min(MEANS_AT_ONCE, risks.line.steps));
    }

    void add(int step, Tie tie, double factor) {
      sums.moveTo(step, tie);
      double gone = tie.squares[1] / tie.squares[0];
      double left = tie.atRisk - gone * tie.risk;
      add(1 / left, gone / left, factor * tie.squares[0] * left * left);
      if (tie.count > 1 && tie.risk > 0) {
        add(
            0,
            -1 / tie.risk,
            factor * (tie.squares[2] - gone * tie.squares[1]) * tie.risk * tie.risk);
      }
    }

    private void add(double ofAll, double ofTie, double weight) {
      int at = rows.addDense(0, weight, 0);
      sums.combine(ofAll, ofTie, rows.values(), at);
      if (rows.rows() == MEANS_AT_ONCE) {
        reader.accept(rows.lend());
      }
    }

    Products finish() {
      if (rows.rows() > 0) {
        reader.accept(rows.lend());
      }
      return Expansion.required(reader.finish().expansion()).curvature();
    }
  }
}
