package proxfit.internal.solver.subset;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.CurvaturePlan;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.convex.SupportFace;
import proxfit.internal.solver.newton.Quadratic;
import proxfit.internal.solver.newton.SmoothFunction;

/**
 * Searches for the best support of a sparse model.
 *
 * <p>At the best fit so far it builds a quadratic model on a pool of promising columns, searches
 * that by swaps, and refits the most promising supports exactly. Where the model is only local, it
 * also starts afresh from random supports, on a minibatch at the driver.
 */
public final class SubsetSearch {
  /** The starts and modelled nanoseconds of one model's swaps: a search stays interactive. */
  static final int MODEL_RESTARTS = 300;

  static final double MODEL_BUDGET = 5e8;

  /** The same for the fresh starts. A sampled table gets a quarter, as its own passes count too. */
  private static final int RESTARTS = 100;

  private static final double RESTART_BUDGET = 2e9;

  /** Enough rows to rank supports, and few enough for thousands of refits. */
  private static final int MINIBATCH_ROWS = 5000;

  /** The minibatch's best ends that are refitted on all rows, in case it ranks them wrongly. */
  private static final int FINALISTS = 3;

  /**
   * A sample of this many rows gives the curvature to a tenth, and pays if it is an eighth of all.
   */
  private static final long ROWS_PER_UNKNOWN = 100;

  private static final long LEAST_THINNING = 8;

  /** Shares of the objective that are rounding: in a swap, and in the promise of an exact model. */
  static final double NEGLIGIBLE_SWAP = 1e-11;

  private static final double NEGLIGIBLE_PROMISE = 1e-10;

  /** A local model may misjudge a support by this share of the objective. */
  private static final double MODEL_ERROR = 0.01;

  /**
   * The refits that one model may ask for: few if it is exact or they are passes over a large
   * table, and more on a small one, unless the search is one of many fresh starts.
   */
  private static final int EXACT_REFITS = 3;

  private static final int COSTLY_REFITS = 4;
  private static final int CHEAP_REFITS = 30;
  private static final int RESTART_REFITS = 8;

  /**
   * Shares of the baseline: any gain below the first is rounding, and an envelope narrower than the
   * second would have no curved rows.
   */
  private static final double ZERO = 1e-20;

  private static final double LEAST_WIDTH = 1e-6;

  /** Gradient steps from twice Newton's down to an eighth: shorter ones change no support. */
  private static final double[] THRESHOLD_STEPS = {2, 1, 0.5, 0.25, 0.125};

  private final Problem problem;
  private final ConvexFit fit;
  private final double[] origin;
  private final SplittableRandom random;
  private final Map<BitSet, Optional<Solution>> refits = new HashMap<>();
  private final ColumnPool pools;
  private SmoothFunction.@Nullable Evaluation lastSlope;

  private SubsetSearch(Problem problem, ConvexFit fit, double[] origin) {
    this.problem = problem;
    this.fit = fit;
    this.origin = origin;
    random = new SplittableRandom(problem.seed());
    pools = new ColumnPool(problem);
  }

  /** The origin is a feasible point to fall back on. */
  public static Solution solve(Problem problem, ConvexFit fit, double[] start, double[] origin) {
    Solution best =
        problem.monitor().take(Routes.subsets(problem)) == Route.MODEL_SEARCH
            ? new ModelSearch(problem, fit, start, origin).run()
            : byRefits(problem, fit, start, origin);
    return problem.monitor().isExhausted() ? best.with(Solution.Stop.MAX_PASSES) : best.local();
  }

  private static Solution byRefits(
      Problem problem, ConvexFit fit, double[] start, double[] origin) {
    Rows rows = problem.rows();
    // Thousands of small refits cannot each be a job.
    Problem near = rows.count() <= rows.driverRows() ? problem.inMemory() : problem;
    SubsetSearch search = new SubsetSearch(near, fit, origin);
    Solution unfitted =
        new Solution(start, Double.POSITIVE_INFINITY, Solution.Stop.STALLED, Double.NaN);
    Solution best = search.descend(unfitted, MODEL_RESTARTS);
    boolean isLocal = !problem.loss().isQuadratic() && best.stop() != Solution.Stop.SEPARABLE;
    return isLocal ? search.restart(best) : best;
  }

  private Solution descend(Solution start, int modelRestarts) {
    Solution best = start;
    while (true) {
      Solution next = improve(best, modelRestarts);
      if (!isBetter(next, best)
          || next.stop() == Solution.Stop.SEPARABLE
          || problem.monitor().isExhausted()) {
        return next;
      }
      best = next;
    }
  }

  /** By more than a tenth of the tolerance, so that ties cannot keep the search going. */
  private boolean isBetter(Solution one, Solution other) {
    return one.objective() < other.objective() * (1 - fit.tolerance() / 10) - ZERO * fit.baseline();
  }

  /** The smooth loss whose quadratic model guides the search. */
  static Problem smoothed(Problem of, ConvexFit fit, Solution at) {
    double typicalResidual = Vec.clip(at.objective(), LEAST_WIDTH * fit.baseline(), fit.baseline());
    return of.with(
        of.loss().envelope(of.loss().isClassification() ? 1 : typicalResidual).orElse(of.loss()));
  }

  private Solution improve(Solution incumbent, int modelRestarts) {
    double[] point = incumbent.point();
    SmoothFunction.Evaluation slope = slopeAt(incumbent);
    int[] pool = pools.at(slope);
    int[] coordinates = problem.regularizer().coordinatesOf(pool);
    if (coordinates.length > problem.limits().matrixSide()) {
      problem.monitor().take(Route.THRESHOLDING);
      return threshold(incumbent);
    }
    Problem narrow = smoothed(problem.restrict(pool), fit, incumbent);
    // Where the exact gradient is known already, a sample of a large dense table is enough for the
    // curvature.
    long sampleSize = ROWS_PER_UNKNOWN * coordinates.length;
    boolean sampled =
        slope != null
            && !problem.rows().sparse()
            && narrow.rows().count() > LEAST_THINNING * sampleSize;
    narrow = sampled ? narrow.sample(sampleSize, random.nextLong()) : narrow;
    CurvaturePlan plan = new CurvaturePlan(narrow).withMatrix();
    SmoothFunction.Evaluation model =
        new MeanLoss(narrow, plan, MeanLoss.Anchor.NONE)
            .evaluate(Vec.gather(point, coordinates), true);
    SupportUnits units = new SupportUnits(narrow.regularizer());
    Quadratic quadratic =
        new Quadratic(
            requireNonNull(model.curvature()).matrix().orElseThrow(),
            model.point(),
            slope == null ? model.gradient() : Vec.gather(slope.gradient(), coordinates));
    SwapSearch swaps =
        new SwapSearch(
            quadratic, narrow.regularizer().withoutRidge(), units, NEGLIGIBLE_SWAP * model.value());
    List<SwapSearch.Candidate> candidates =
        swaps.explore(
            units.supportOf(model.point()), modelRestarts, MODEL_BUDGET * fit.effort(), random);
    problem.monitor().countWork(swaps.work());

    boolean trusted = problem.loss().isQuadratic() && plan.isExact() && !sampled;
    boolean cheap =
        !problem.rows().partitions().isRemote() && problem.rows().count() <= 2 * MINIBATCH_ROWS;
    double doubt =
        trusted
            ? -NEGLIGIBLE_PROMISE * model.value()
            : cheap ? Double.POSITIVE_INFINITY : MODEL_ERROR * model.value();
    int attempts =
        trusted
            ? EXACT_REFITS
            : !cheap ? COSTLY_REFITS : modelRestarts > 1 ? CHEAP_REFITS : RESTART_REFITS;
    Solution best = incumbent;
    for (SwapSearch.Candidate candidate : candidates) {
      boolean first = Double.isInfinite(best.objective());
      // On a large table, a better fit is worth a new model more than further refits are.
      if (attempts == 0
          || (!first
              && (candidate.value() > doubt
                  || problem.monitor().isExhausted()
                  || (!cheap && isBetter(best, incumbent))))) {
        break;
      }
      BitSet support = new BitSet();
      candidate.support().stream().forEach(i -> support.set(coordinates[i]));
      attempts -= refits.containsKey(support) ? 0 : 1;
      Optional<double[]> none = Optional.empty();
      Supplier<double[]> guess =
          () ->
              (cheap ? none : swaps.minimiser(candidate.support()))
                  .map(own -> Vec.scatter(own, coordinates, new double[point.length]))
                  .orElse(point);
      best = better(best, refit(support, guess));
    }
    return Double.isInfinite(best.objective())
        ? refit(supportOf(point), () -> point).orElseThrow()
        : best;
  }

  private Solution better(Solution best, Optional<Solution> other) {
    return other.filter(found -> found.objective() < best.objective()).orElse(best);
  }

  private BitSet supportOf(double[] point) {
    BitSet support = new BitSet();
    IntStream.range(0, point.length)
        .filter(i -> point[i] != 0 || (i + 1) % problem.regularizer().stride() == 0)
        .forEach(support::set);
    return support;
  }

  private Optional<Solution> refit(BitSet support, Supplier<double[]> guess) {
    return refits.computeIfAbsent(
        support,
        key -> {
          SupportFace face = new SupportFace(problem.regularizer(), support);
          return face.feasiblePointNear(guess.get())
              .map(
                  start ->
                      fit.solve(
                              problem.restrict(face.columns()).with(face.regularizer()),
                              start,
                              face.feasiblePointNear(origin).orElse(start),
                              false)
                          .embed(face.coordinates(), problem.size()));
        });
  }

  /** Null if the pool holds all columns anyway. */
  private SmoothFunction.@Nullable Evaluation slopeAt(Solution at) {
    if (pools.takesAll()) {
      return null;
    }
    if (lastSlope == null || !Arrays.equals(lastSlope.point(), at.point())) {
      lastSlope = MeanLoss.slope(smoothed(problem, fit, at), at.point());
    }
    return lastSlope;
  }

  /**
   * Hard thresholding pursuit, for supports too large for a matrix: the supports of gradient steps,
   * refitted.
   */
  private Solution threshold(Solution incumbent) {
    Problem smooth = smoothed(problem, fit, incumbent);
    SmoothFunction.Evaluation model =
        new MeanLoss(smooth, new CurvaturePlan(smooth), MeanLoss.Anchor.NONE)
            .evaluate(incumbent.point(), true);
    double[] diagonal = requireNonNull(model.curvature()).diagonal();
    Solution best = incumbent;
    for (int s = 0; s < THRESHOLD_STEPS.length && !isBetter(best, incumbent); s++) {
      double[] metric = Vec.scale(1 / THRESHOLD_STEPS[s], diagonal.clone());
      double[] stepped =
          Vec.generate(metric.length, i -> model.point()[i] - model.gradient()[i] / metric[i]);
      double[] moved = problem.regularizer().withoutRidge().prox(stepped, metric);
      best = better(best, refit(supportOf(moved), incumbent::point));
    }
    return best;
  }

  /**
   * Descends from random supports on a minibatch of the pool's columns, and tries the best ends on
   * all rows.
   */
  private Solution restart(Solution incumbent) {
    int[] pool = pools.at(slopeAt(incumbent));
    int[] coordinates = problem.regularizer().coordinatesOf(pool);
    if (coordinates.length > problem.limits().matrixSide() || problem.monitor().isExhausted()) {
      return incumbent;
    }
    Problem narrow = problem.restrict(pool);
    long count = narrow.rows().count();
    long wanted = Math.min(MINIBATCH_ROWS, narrow.rows().driverRows());

    SubsetSearch search =
        new SubsetSearch(
            narrow.sample(wanted, problem.seed()).inMemory(), fit, Vec.gather(origin, coordinates));
    SupportUnits units = new SupportUnits(narrow.regularizer());

    double deadline =
        problem.monitor().work()
            + fit.effort() * (count <= wanted ? RESTART_BUDGET : RESTART_BUDGET / 4);
    List<Solution> ends = new ArrayList<>();
    for (int restart = 0;
        restart < RESTARTS * fit.effort()
            && problem.monitor().work() < deadline
            && !problem.monitor().isExhausted();
        restart++) {
      search
          .refit(units.random(random), () -> search.origin)
          .ifPresent(start -> ends.add(search.descend(start, 1)));
    }
    Solution best = incumbent;
    Comparator<Solution> bestFirst = Comparator.comparingDouble(Solution::objective);
    for (Solution end : ends.stream().distinct().sorted(bestFirst).limit(FINALISTS).toList()) {
      double[] guess = end.embed(coordinates, problem.size()).point();
      best = better(best, refit(supportOf(guess), () -> guess));
    }
    return isBetter(best, incumbent) ? descend(best, MODEL_RESTARTS) : best;
  }
}
