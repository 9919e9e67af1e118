package proxfit.internal.solver.named;

import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.Supplier;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.auto.AutoMethod;
import proxfit.internal.solver.auto.ConcaveFit;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.Descent;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.convex.OtherSteps;
import proxfit.internal.solver.convex.Parametrization;
import proxfit.internal.solver.newton.Metric;
import proxfit.internal.solver.newton.SmoothFunction;
import proxfit.internal.solver.step.Minibatch;

/**
 * A named method whose minibatch steps are gradient-corrected, and measured in a sampled curvature.
 * A pass over all rows starts each round, and tells when to stop.
 */
public final class CorrectedMethod {
  /** The mean of the partitions' ends may be off by about this share of its step. */
  private static final double NOISE = 0.2;

  /**
   * Under sparsity, rho starts at this share of the loss's curvature and then grows by this factor.
   * Doubling finds supports that are a tenth worse.
   */
  private static final double FIRST_RHO = 0.02;

  private static final double RHO_GROWTH = 1.4;

  /**
   * It ends when the distance from the set is worth this share of the objective; no rho is solved
   * more finely.
   */
  private static final double NEAR_THE_SET = 1e-2;

  private final Steps method;
  private final CorrectedPace pace;
  private final ConvexFit goal;
  private final double curvature;
  private long rounds;
  private OptionalDouble beforeSwaps = OptionalDouble.empty();

  /** For problems on the rows of this one, whose loss has about this curvature. */
  public CorrectedMethod(Steps method, Problem problem, ConvexFit goal, double curvature) {
    this.method = method;
    this.goal = goal;
    this.curvature = curvature;
    pace = CorrectedPace.of(method, problem);
  }

  /**
   * From a feasible start, or from the fallback if that is far better. Under sparsity, swaps
   * follow.
   */
  public Solution solve(Problem problem, double[] start, double[] fallback) {

    if (problem.regularizer().isConcave()) {
      ConcaveFit.Turn turn = (tangent, from, first) -> solve(tangent, from, fallback);
      return ConcaveFit.solve(problem, start, goal.tolerance(), turn);
    }
    if (problem.regularizer().region().isConvex()) {
      return goal.with(steps(MeanLoss.Anchor.NONE))
          .solve(problem, start, fallback, Arrays.equals(start, fallback));
    }
    double[] sparse = approach(problem, start);
    beforeSwaps = OptionalDouble.of(problem.objective(sparse));
    return AutoMethod.solve(problem, goal, sparse, fallback, false);
  }

  /** The objective at the last support that proximal distance found. */
  public OptionalDouble beforeSwaps() {
    return beforeSwaps;
  }

  /**
   * Proximal distance on a set that is not convex, with a multiplier and the distance in
   * standardised coordinates. Returns a feasible point.
   */
  private double[] approach(Problem problem, double[] start) {
    Problem relaxed = problem.with(problem.regularizer().face(i -> true));
    double[] point = start;
    double[] projected = start;
    double[] multiplier = new double[start.length];
    for (double rho = FIRST_RHO * curvature; !problem.monitor().isExhausted(); rho *= RHO_GROWTH) {
      Solution reached =
          descent(relaxed, new MeanLoss.Anchor(Vec.plus(projected, -1 / rho, multiplier), rho))
              .run(point, point, NEAR_THE_SET, goal.baseline());
      point = reached.point();
      projected = problem.regularizer().project(Vec.plus(point, 1 / rho, multiplier));
      Vec.axpy(rho, Vec.minus(point, projected), multiplier);
      if (!(Math.max(rho, curvature) * Vec.squaredDistance(point, projected)
              > NEAR_THE_SET * reached.objective())
          || rho * NEAR_THE_SET > curvature) {
        break;
      }
    }
    return projected;
  }

  private Descent descent(Problem problem, MeanLoss.Anchor anchor) {
    return new Descent(
            problem, Parametrization.of(problem), anchor, false, goal.firstWidth(problem))
        .movedBy(steps(anchor));
  }

  /** A row's exact step costs no more than its model's, so on single rows all methods are one. */
  private OtherSteps steps(MeanLoss.Anchor anchor) {
    boolean isUsual =
        method.batchSize().isEmpty() && method.localSteps().isEmpty() && method.scale().isEmpty();
    return new OtherSteps(
        smooth -> (at, metric) -> Optional.of(round(smooth, anchor, at, metric)), isUsual);
  }

  private double[] round(
      Problem problem,
      MeanLoss.Anchor anchor,
      SmoothFunction.Evaluation at,
      Supplier<Metric> metric) {
    problem.monitor().take(Route.CORRECTED_STEPS);
    long seed = Seeds.mix(~problem.seed(), rounds++);
    Supplier<double[]> compute =
        () -> {
          CorrectedRound.Ends ends =
              problem.rowsNear(at.point()).round(message(problem, anchor, at, metric.get(), seed));
          problem.monitor().countRows(ends.visits());
          return ends.mean().point();
        };
    Function<double[], double[][]> encode = point -> new double[][] {point};
    double[] mean = problem.monitor().journaled(at::point, compute, encode, arrays -> arrays[0]);
    return problem.regularizer().project(mean);
  }

  private CorrectedRound message(
      Problem problem,
      MeanLoss.Anchor anchor,
      SmoothFunction.Evaluation at,
      Metric metric,
      long seed) {
    Rows rows = problem.rows();
    Regularizer rest = problem.regularizer().withoutRidge();

    long partitions = Arrays.stream(rows.partitionRows()).filter(count -> count > 0).count();
    return new CorrectedRound(
        new CorrectedRound.RowLoss(
            problem.loss(),
            problem.predictor(),
            problem.coordinates(),
            rows.meanWeight(),
            problem.regularizer(),
            anchor.strength()),
        rest,
        method.model(),
        new Minibatch.Tangent(at.point(), at.value(), at.gradient()),
        new SampledGeometry(metric),
        method.proximalDistance() && !rest.isZero(),
        pace,
        Math.min(1, NOISE * Math.sqrt((double) partitions)),
        rows.partitionRows(),
        seed);
  }
}
