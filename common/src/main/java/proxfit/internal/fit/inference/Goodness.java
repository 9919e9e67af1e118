package proxfit.internal.fit.inference;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleFunction;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import proxfit.internal.fit.setup.Absorbed;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.LossTile;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Task;

/**
 * The deviance, the null deviance, the log-likelihood and the AIC of a fit, as R's glm defines
 * them.
 */
public final class Goodness {
  /**
   * The null model's intercept is found from the offsets in so many buckets; what they lose is of
   * second order.
   */
  private static final int OFFSET_BUCKETS = 1 << 12;

  /** These stay in the first-level cache. */
  private static final int TILE_ROWS = 512;

  private Goodness() {}

  /**
   * Those that the loss has, by their names in summary.json. It takes at most one round, which
   * reads no feature.
   */
  public static Map<String, Double> of(FitTable table, Outcome outcome) {
    Problem problem = outcome.problem();
    Loss loss = problem.loss();
    if (loss.likelihood() == Loss.Likelihood.NONE) {
      return Map.of();
    }
    double weight = table.summary.weight();
    double losses = losses(table, outcome);
    boolean hasIntercept = problem.coordinates().intercept();
    double[] constant = hasIntercept ? table.nullModel.point(0) : new double[problem.outputs()];
    Sums sums =
        loss.isClassification() && (problem.outputs() > 1 || !table.summary.hasOffsets())
            ? ofClasses(loss, table.summary.labels().classWeights(), constant)
            : problem
                .rows()
                .round(
                    new Gather(
                        loss,
                        constant[0],
                        table.summary.hasOffsets() && problem.coordinates().intercept()));
    double nullLosses =
        sums.totals[1] - gainOfTheIntercept(loss, sums.byOffset.buckets(), constant[0]);
    return values(
        table,
        losses,
        nullLosses,
        loss.logLikelihood(sums.totals[0], losses, weight, table.summary.observations()),
        freedom(table, outcome));
  }

  private static double losses(FitTable table, Outcome outcome) {
    Solution solution = outcome.solution();
    return table.summary.weight()
        * Math.max(
            0, solution.objective() - outcome.problem().regularizer().value(solution.point()));
  }

  /** For a joint loss, from that of the constant model and the log-likelihood of a perfect one. */
  public static Map<String, Double> ofJoint(
      FitTable table, Outcome outcome, double nullLosses, double saturated) {
    double losses = losses(table, outcome);
    return values(table, losses, nullLosses, saturated - losses, freedom(table, outcome));
  }

  /** With absorbed effects, from the sums over the rows that no level separates. */
  public static Map<String, Double> ofAbsorbed(
      FitTable table,
      Outcome outcome,
      Absorbed rest,
      double saturated,
      double losses,
      double weight) {
    Loss loss = table.problem.loss();
    return loss.likelihood() == Loss.Likelihood.NONE
        ? Map.of()
        : values(
            table,
            losses,
            Double.NaN,
            loss.logLikelihood(saturated, losses, weight, rest.observations()),
            freedom(table, outcome) + rest.freedom());
  }

  private static Map<String, Double> values(
      FitTable table, double losses, double nullLosses, double logLikelihood, double freedom) {
    boolean dispersed =
        table.problem.loss().likelihood() == Loss.Likelihood.FREE_DISPERSION
            || table.tuning.theta().isPresent();
    Map<String, Double> values = new LinkedHashMap<>();
    values.put("deviance", 2 * losses);
    values.put("nullDeviance", 2 * nullLosses);
    values.put("logLikelihood", logLikelihood);
    values.put("degreesOfFreedom", freedom);
    values.put("aic", 2 * (freedom + (dispersed ? 1 : 0) - logLikelihood));
    values.values().removeIf(value -> !Double.isFinite(value));
    return values;
  }

  /**
   * The non-zero coefficients, less what constraints and smoothing hold back. A ridge or a group
   * lasso leaves an unknown share of each.
   */
  private static double freedom(FitTable table, Outcome outcome) {
    Regularizer penalty = outcome.problem().regularizer();
    if (penalty.ridge() > 0 || penalty.isJoint()) {
      return Double.NaN;
    }
    double[] point = outcome.solution().point();
    double[][] vectors = table.vectors(outcome);
    BitSet smoothed = new BitSet();
    table
        .tuning
        .inUse(point)
        .forEach(own -> Arrays.stream(own.group().terms()).forEach(smoothed::set));
    int intercept =
        table.plan.objective().intercept() && !table.plan.objective().hasEvents() ? 1 : 0;
    BitSet used = new BitSet();
    double freedom =
        -table.tuning.inUse(point).mapToDouble(own -> own.held() + own.repeats()).sum();
    for (double[] vector : vectors) {
      ActiveConstraints active =
          new ActiveConstraints(table, penalty.region(), Arrays.copyOf(vector, penalty.columns()));
      IntPredicate free = j -> smoothed.get(j) || (vector[j] != 0 && !active.isAtBound(j));
      int[] terms = Vec.indicesWhere(penalty.columns(), free);
      Arrays.stream(terms).forEach(used::set);
      freedom += intercept + terms.length - active.ties(free);
    }
    if (vectors.length == 1) {
      return freedom;
    }
    // With classes, one vector is there only for symmetry, but for what a penalty pins down.
    int pinned = table.tuning.inUse(point).mapToInt(own -> own.group().penaltyRank()).sum();
    return freedom - intercept - (penalty.allowsAnySum() ? used.cardinality() - pinned : 0);
  }

  private static Sums ofClasses(Loss loss, double[] classWeights, double[] scores) {
    IntToDoubleFunction lossOfClass =
        k -> classWeights[k] * loss.evaluate(k, scores, new double[scores.length]);
    double losses = Vec.sum(classWeights.length, lossOfClass);
    return new Sums(new double[] {0, losses}, new Histogram(OFFSET_BUCKETS, 2));
  }

  /**
   * What the best intercept gains over the one tried. Each loss is linear in the label but for a
   * constant, so a bucket's mean label stands for its rows.
   */
  private static double gainOfTheIntercept(
      Loss loss, List<Histogram.Bucket> buckets, double tried) {
    DoubleFunction<double[]> at =
        intercept -> {
          double[] sums = new double[2];
          double[] slope = new double[1];
          for (Histogram.Bucket bucket : buckets) {
            double mean = bucket.sums()[1] / bucket.weight();
            for (double label :
                loss.isClassification() ? new double[] {0, 1} : new double[] {mean}) {
              double share =
                  bucket.weight() * (loss.isClassification() ? 1 - Math.abs(label - mean) : 1);
              sums[0] +=
                  share * loss.evaluate(label, new double[] {intercept + bucket.middle()}, slope);
              sums[1] += share * slope[0];
            }
          }
          return sums;
        };
    return at.apply(tried)[0]
        - at.apply(
                Bracket.search(intercept -> at.apply(intercept)[1], tried, 1)
                    .map(Bracket::above)
                    .orElse(tried))[0];
  }

  /**
   * The saturated log-likelihood and the constant model's loss; and the weights and weighted labels
   * by offset.
   */
  private record Sums(double[] totals, Histogram byOffset) implements Serializable {}

  private record Gather(Loss loss, double intercept, boolean byOffset)
      implements Task.Streaming<Sums> {
    @Override
    public Reader<Sums> open(int partition) {
      Sums sums = new Sums(new double[2], new Histogram(OFFSET_BUCKETS, 2));
      LossTile tile = new LossTile(TILE_ROWS, 1, false, 0);
      return Task.reader(
          block -> {
            for (int from = 0; from < block.rows(); from += TILE_ROWS) {
              add(block, from, Math.min(TILE_ROWS, block.rows() - from), tile, sums);
            }
          },
          () -> sums);
    }

    private void add(Block block, int from, int rows, LossTile tile, Sums sums) {
      for (int t = 0; t < rows; t++) {
        tile.scores[t] = intercept + block.offset(from + t);
      }
      loss.evaluate(block.targets().labels(), from, rows, tile);
      double[] amounts = new double[2];
      for (int i = from; i < from + rows; i++) {
        double weight = block.weight(i);
        sums.totals[0] += loss.saturated(block, i);
        sums.totals[1] += weight * tile.values[i - from];
        if (byOffset) {
          amounts[0] = weight;
          amounts[1] = weight * block.label(i);
          sums.byOffset.add(block.offset(i), amounts);
        }
      }
    }

    @Override
    public Sums merge(Sums first, Sums second) {
      return new Sums(
          Vec.plus(first.totals, 1, second.totals), first.byOffset.merge(second.byOffset));
    }

    @Override
    public String purpose() {
      return "the likelihood";
    }

    @Override
    public long answerBytes() {
      return 64L * OFFSET_BUCKETS;
    }
  }
}
