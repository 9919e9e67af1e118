package proxfit.internal.solver.kink;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.LeastRidge;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Chain;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;

/**
 * Minimises a kinked loss whose rows do not fit on the driver. Their multipliers stay on the
 * executors, which take {@link PartitionSteps}.
 *
 * <p>Those steps are cautious on the columns that partitions share, and alone they need hundreds of
 * rounds. So after each round the driver goes on with the least settled rows that it has room for,
 * with no such caution, and sends their multipliers back.
 */
final class ExecutorAscent {
  /**
   * The proximal term's strength over the scores' unit: at first, its growth, and at most. A
   * stronger one lets the multipliers move further, but makes the coefficients swing.
   */
  private static final double FIRST_STRENGTH = 0.05;

  private static final double GROWTH = 1.07;
  private static final double MOST_STRENGTH = 0.3;

  /** The driver's checks of its rows in a round. */
  private static final int DRIVER_CHECKS = 4;

  /**
   * The driver moves the term's centre too, but only below this gap, and within this factor of the
   * least so far. Otherwise its few rows cannot balance the others' pull.
   */
  private static final double NEAR = 0.5;

  private static final double SETBACK = 2;

  /** It gives up after so many rounds that have not halved the gap. */
  private static final int PATIENCE = 50;

  private final Problem problem;
  private final double unit;
  private final DualCoefficients coefficients;
  private final Rows rows;
  private final SplittableRandom random;

  /** The unit is a typical distance of a score from its kink. */
  ExecutorAscent(Problem problem, double[] start, double unit) {
    this.problem = problem;
    this.unit = unit;
    coefficients = new DualCoefficients(problem, start);
    rows = problem.rows().then(coefficients.centring());
    random = new SplittableRandom(problem.seed());
  }

  /** A checkpoint cannot hold the multipliers, so it keeps only the end. */
  Solution solve(double tolerance, double floor) {
    problem.monitor().take(Route.EXECUTOR_ASCENT);
    double[][] end =
        problem
            .monitor()
            .journaled(
                coefficients.values::clone, () -> ascend(tolerance, floor), own -> own, own -> own);
    double gap = end[1][1];
    return new Solution(
        end[0], end[1][0], gap <= tolerance ? Solution.Stop.OPTIMAL : Solution.Stop.STALLED, gap);
  }

  /** The best point, and then its objective and relative gap. */
  private double[][] ascend(double tolerance, double floor) {
    double[] squares =
        rows.round(new ColumnSquares(problem.coordinates().columns(), rows.totalWeight()));
    Arrays.setAll(squares, j -> squares[j] + Double.MIN_NORMAL);
    Monitor monitor = problem.monitor();
    monitor.countRows(rows.count());
    double[] best = coefficients.values.clone();
    double least = Double.POSITIVE_INFINITY;
    double leastGap = Double.POSITIVE_INFINITY;
    try (Chain<RowSteps.Duals> chain = rows.partitions().chain(rows.filter())) {
      Map<Integer, PartitionSteps.Settled> settled = Map.of();
      double strength = FIRST_STRENGTH;
      double gap = Double.POSITIVE_INFINITY;
      double mark = gap;
      for (int idle = 0; idle < PATIENCE; idle++) {
        coefficients.stiffen(strength / unit, squares);
        coefficients.recentre();
        monitor.countRound();
        PartitionSteps.Answer answer = chain.round(message(squares, settled)).orElseThrow();
        monitor.countRows(answer.visits());
        double objective = answer.loss() + coefficients.penalty();
        double scale = Math.max(objective, floor);
        gap = (answer.gap() + coefficients.gap(LeastRidge.of(problem.loss(), scale))) / scale;
        monitor.report(objective);
        leastGap = Math.min(leastGap, gap);
        if (objective < least) {
          least = objective;
          best = coefficients.values.clone();
        }
        if (gap <= tolerance || !Double.isFinite(gap) || monitor.isExhausted()) {
          break;
        }
        idle = gap < mark / 2 ? 0 : idle;
        mark = gap < mark / 2 ? gap : mark;
        coefficients.pull(answer.pull());
        settled = settle(answer.offers(), gap <= Math.min(NEAR, SETBACK * leastGap));
        strength = Math.min(MOST_STRENGTH, strength * GROWTH);
      }
    }
    return new double[][] {coefficients.pointAt(best), {least, leastGap}};
  }

  private PartitionSteps message(double[] squares, Map<Integer, PartitionSteps.Settled> settled) {
    double[] give = Vec.generate(squares.length, j -> coefficients.give[j] * squares[j]);
    double offered = (double) rows.multipliedRows(problem.outputs()) / (double) rows.count();
    return new PartitionSteps(
        problem.loss(),
        problem.outputs(),
        rows.totalWeight(),
        coefficients.values.clone(),
        give,
        settled,
        offered,
        unit,
        random.nextLong());
  }

  /** Steps on the offered rows, while all other multipliers stay. */
  private Map<Integer, PartitionSteps.Settled> settle(
      List<PartitionSteps.Offer> offers, boolean movesOn) {
    BlockList offered = new BlockList(offers.stream().map(PartitionSteps.Offer::rows).iterator());
    RowSteps.Duals duals =
        new RowSteps.Duals(
            offers.stream()
                .flatMapToDouble(own -> Arrays.stream(own.state().duals().multipliers()))
                .toArray(),
            offers.stream()
                .flatMapToDouble(own -> Arrays.stream(own.state().duals().conjugates()))
                .toArray());
    RowSteps steps =
        new RowSteps(
            problem.loss(), problem.outputs(), rows.totalWeight(), coefficients, offered, duals);

    for (int checks = 0; checks < DRIVER_CHECKS && !offers.isEmpty(); checks++) {
      if (movesOn) {
        coefficients.recentre();
      }
      RowSteps.Check unused = steps.check(RowSteps.Observer.NONE);
      problem
          .monitor()
          .countRows(
              offered.rows()
                  + steps.sweep(Multipliers.VISITS_PER_CHECK * offered.rows(), random, () -> {}));
    }

    Map<Integer, PartitionSteps.Settled> settled = new HashMap<>();
    int next = 0;
    for (PartitionSteps.Offer offer : offers) {
      int[] numbers = offer.state().numbers();
      RowSteps.Duals own = RowSteps.Duals.NONE.resized(numbers.length, problem.outputs());
      for (int r = 0; r < numbers.length; r++) {
        duals.copy(next++, own, r);
      }
      settled.put(offer.partition(), new PartitionSteps.Settled(numbers, own));
    }
    return settled;
  }
}
