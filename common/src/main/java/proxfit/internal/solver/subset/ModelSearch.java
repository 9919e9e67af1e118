package proxfit.internal.solver.subset;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.CurvaturePlan;
import proxfit.internal.solver.convex.Descent;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.newton.Quadratic;
import proxfit.internal.solver.newton.SmoothFunction.Evaluation;
import proxfit.internal.solver.subset.SwapSearch.Candidate;

/**
 * Searches a large table for its best support, where every pass counts.
 *
 * <p>It is Newton's method with the search inside the step: a pass gives the quadratic model of all
 * columns, and the driver moves to the best sparse point that swaps find in it. When the model
 * promises nothing more, one shared pass tries the supports that it may have misjudged.
 */
final class ModelSearch {
  /**
   * The model may be wrong by this share of a move's quadratic term, sampled and local as it is.
   */
  private static final double DOUBT = 0.2;

  /** The supports that share a pass. Each costs the executors a gradient. */
  private static final int SHARED_SUPPORTS = 4;

  /** Candidates come best first, and one this far down is too costly to solve and seldom wins. */
  private static final int WEIGHED_SUPPORTS = 50;

  /** A failed step that promised this share of the objective was too long, whatever its support. */
  private static final double FAR = 1e-3;

  /** After that the model's curvature grows by this factor, which shortens the step as much. */
  private static final double STIFFENING = 4;

  /** To the model's minimiser on a support, with the change that it promises, give or take. */
  private record Move(BitSet support, double[] point, double change, double doubt) {}

  private final Problem problem;
  private final ConvexFit fit;
  private final Regularizer rest;
  private final SupportUnits units;
  private final MeanLoss loss;
  private final SplittableRandom random;

  /** Supports that broke the model's promise, and those whose own optimum is known. */
  private final Set<BitSet> suspect = new HashSet<>();

  private final Set<BitSet> checked = new HashSet<>();
  private Evaluation at;

  ModelSearch(Problem problem, ConvexFit fit, double[] start, double[] origin) {
    this.problem = problem;
    this.fit = fit;
    rest = problem.regularizer().withoutRidge();
    units = new SupportUnits(rest);
    loss = new MeanLoss(problem, new CurvaturePlan(problem).withMatrix(), MeanLoss.Anchor.NONE);
    random = new SplittableRandom(problem.seed());
    Evaluation first = loss.evaluate(start, true);
    boolean isPoor = !(first.value() <= Descent.POOR_START * fit.baseline());
    at = isPoor && !Arrays.equals(start, origin) ? loss.evaluate(origin, true) : first;
  }

  /** The usual descent ends it, since that knows when to stop and what runs away. */
  Solution run() {
    double stiffness = 1;
    while (stiffness > 0 && Double.isFinite(at.value()) && !problem.monitor().isExhausted()) {
      problem.monitor().report(objective(at));
      stiffness = step(stiffness);
    }
    BitSet support = units.supportOf(at.point());
    return fit.solve(
        problem.with(problem.regularizer().face(support::get)), at.point(), at.point(), false);
  }

  private double objective(Evaluation where) {
    return where.value() + rest.value(where.point());
  }

  private double negligible() {
    return fit.tolerance() * Math.max(objective(at), SubsetSearch.NEGLIGIBLE_SWAP * fit.baseline());
  }

  /** Returns the next step's factor on the curvature, or 0 at the end. */
  private double step(double stiffness) {
    double[][] matrix = Vec.copy(requireNonNull(at.curvature()).matrix().orElseThrow());
    Arrays.stream(matrix).forEach(row -> Vec.scale(stiffness, row));
    Quadratic model = new Quadratic(matrix, at.point(), at.gradient());
    SwapSearch swaps = swaps(model);
    BitSet support = units.supportOf(at.point());
    List<BitSet> found = List.of();
    // Fresh starts wait until the climb from here has nothing to offer.
    for (int restarts : new int[] {0, SubsetSearch.MODEL_RESTARTS}) {
      double budget = SubsetSearch.MODEL_BUDGET * fit.effort();
      found = Lists.map(swaps.explore(support, restarts, budget, random), Candidate::support);
      Predicate<Move> isSure =
          own ->
              own.change + own.doubt < -negligible()
                  && (own.support.equals(support) || !suspect.contains(own.support));
      Move best = moves(found, support, model, swaps).filter(isSure).findFirst().orElse(null);
      if (best == null) {
        continue;
      }
      if (movesTo(best.point)) {
        return Math.max(1, stiffness / STIFFENING);
      }
      boolean tooLong = best.support.equals(support) || best.change < -FAR * objective(at);
      if (!tooLong) {
        suspect.add(best.support);
      }
      return tooLong ? STIFFENING * stiffness : stiffness;
    }
    checked.add(support);
    Predicate<Move> isDoubtful =
        own -> own.change - own.doubt < -negligible() && !checked.contains(own.support);
    List<Move> doubtful =
        moves(found, support, model, swaps).filter(isDoubtful).limit(SHARED_SUPPORTS).toList();
    return bestOf(doubtful, model).filter(this::movesTo).isPresent() ? 1 : 0;
  }

  /** To the best of the other supports, in their order, and then within the present one. */
  private Stream<Move> moves(
      List<BitSet> found, BitSet present, Quadratic model, SwapSearch swaps) {
    Function<BitSet, Move> moveTo =
        support -> {
          double[] point = swaps.minimiser(support).orElse(at.point());
          double[] step = Vec.minus(point, at.point());
          double change = model.valueAt(point) + rest.value(point) - rest.value(at.point());
          return new Move(
              support, point, change, DOUBT * Vec.dot(step, Vec.times(model.hessian(), step)) / 2);
        };
    return Stream.concat(found.stream().limit(WEIGHED_SUPPORTS), Stream.of(present)).map(moveTo);
  }

  private SwapSearch swaps(Quadratic model) {
    return new SwapSearch(model, rest, units, SubsetSearch.NEGLIGIBLE_SWAP * at.value());
  }

  private boolean movesTo(double[] point) {
    Evaluation there = loss.evaluate(point, true);
    boolean isBetter = objective(there) < objective(at);
    at = isBetter ? there : at;
    return isBetter;
  }

  /** A point that promises to be better, by the exact gradients on a few other supports. */
  private Optional<double[]> bestOf(List<Move> moves, Quadratic model) {
    moves.forEach(own -> checked.add(own.support));
    List<Evaluation> slopes =
        moves.isEmpty() ? List.of() : loss.slopes(Lists.map(moves, Move::point));
    Optional<double[]> best = Optional.empty();
    double least = objective(at) - negligible();
    for (int s = 0; s < slopes.size(); s++) {
      Evaluation there = slopes.get(s);
      if (Double.isFinite(there.value())) {
        Quadratic near = new Quadratic(model.hessian(), there.point(), there.gradient());
        double[] point = swaps(near).minimiser(moves.get(s).support).orElse(there.point());
        double value = there.value() + near.valueAt(point) + rest.value(point);
        best = value < least ? Optional.of(point) : best;
        least = Math.min(least, value);
      }
    }
    return best;
  }
}
