package proxfit.internal.solver.subset;

import static java.util.Objects.requireNonNull;

import java.util.BitSet;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.FoldExpansions;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.newton.Quadratic;
import proxfit.internal.solver.newton.SmoothFunction.Evaluation;

/**
 * Searches and validates growing sizes of a large table on quadratic models, with no pass for a
 * size. One pass expands each fold's loss about an anchor, which follows the path.
 */
public final class ModelledSizes {
  /** A move worth this share of the baseline changes the curvature by about a tenth. */
  private static final double FAR = 0.01;

  /** The choice is made where little is left to gain, so a move may be worth only twice that. */
  private static final double LEFT_TO_GAIN = 2;

  /** Each of the many searches gets this share of a single one's budget, since it starts warm. */
  private static final double EFFORT = 0.02;

  /** Separated classes lose a digit of their loss in two or three, and these end even that. */
  private static final int MOST_ANCHORS = 50;

  /** An anchor that the model misjudged by more than its quadratic term is pulled back so far. */
  private static final double RETREAT = 0.25;

  /** The fit of all rows, and each validated fold's rows at the fit that has not seen them. */
  public record Judged(Solution solution, List<Expansion> held) {}

  private final List<RowFilter> folds;
  private final boolean inTime;
  private final double baseline;

  /** All rows come first, and then the training rows of each validated fold. */
  private List<Expansion> trained = List.of();

  private List<Expansion> held = List.of();
  private List<Evaluation> models = List.of();
  private List<double[]> points = List.of();

  /**
   * @param folds the rows of each; one view of all rows if nothing is validated
   * @param inTime whether a fold is predicted from the earlier ones alone
   */
  public ModelledSizes(List<RowFilter> folds, boolean inTime, double baseline) {
    this.folds = folds;
    this.inTime = inTime;
    this.baseline = baseline;
  }

  /**
   * Empty if the constraints allow no such fit.
   *
   * @param origin a feasible point
   * @param given a support to take without a search
   */
  public Optional<Judged> next(Problem problem, double[] origin, Optional<BitSet> given) {
    if (models.isEmpty()) {
      anchorAt(problem, origin, Expansion.ofViews(problem, origin, folds));
      points = Lists.map(models, Evaluation::point);
    }
    double[] whole = settled(problem, given).orElse(null);
    if (whole == null) {
      return Optional.empty();
    }
    IntFunction<double[]> fit = m -> m == 0 ? whole : search(problem, m, given).orElse(whole);
    points = IntStream.range(0, models.size()).parallel().mapToObj(fit).toList();
    Solution.Stop stop =
        isFar(problem, whole) ? Solution.Stop.MAX_PASSES : Solution.Stop.LOCAL_OPTIMUM;
    return Optional.of(
        new Judged(
            new Solution(whole, objective(problem, whole), stop, Double.NaN),
            Lists.generate(held.size(), f -> at(problem, held.get(f), points.get(f + 1)))));
  }

  /** The fit of all rows, with the anchor near it. */
  private Optional<double[]> settled(Problem problem, Optional<BitSet> given) {
    SupportUnits units = new SupportUnits(problem.regularizer());
    Map<BitSet, Double> anchored = new LinkedHashMap<>();
    Optional<double[]> found = search(problem, 0, given);
    for (int anchors = 0; anchors < MOST_ANCHORS && !problem.monitor().isExhausted(); anchors++) {
      double[] point = found.filter(own -> isFar(problem, own)).orElse(null);
      if (point == null) {
        break;
      }
      moveAnchor(problem, point);
      BitSet support = units.supportOf(point);
      anchored.put(support, objective(problem, point));
      found = search(problem, 0, given);
      // Two supports may each look better from the other, so a return settles on the best seen.
      if (found
          .map(units::supportOf)
          .filter(next -> !next.equals(support))
          .filter(anchored::containsKey)
          .isPresent()) {
        given =
            Optional.of(
                Collections.min(anchored.entrySet(), Map.Entry.comparingByValue()).getKey());
        found = search(problem, 0, given);
      }
    }
    return found;
  }

  private static Expansion at(Problem problem, Expansion sums, double[] point) {
    return sums.at(Expansion.frame(problem).toData(point));
  }

  private double meanLoss(Problem problem, double[] point) {
    return at(problem, trained.get(0), point).value() / trained.get(0).weight();
  }

  private double objective(Problem problem, double[] point) {
    return meanLoss(problem, point) + problem.regularizer().value(point);
  }

  private Quadratic quadratic(int model) {
    Evaluation at = models.get(model);
    double[][] matrix = requireNonNull(at.curvature()).matrix().orElseThrow();
    return new Quadratic(matrix, at.point(), at.gradient());
  }

  private Optional<double[]> search(Problem problem, int model, Optional<BitSet> given) {
    Regularizer rest = problem.regularizer().withoutRidge();
    SupportUnits units = new SupportUnits(rest);
    SwapSearch swaps =
        new SwapSearch(quadratic(model), rest, units, SubsetSearch.NEGLIGIBLE_SWAP * baseline);
    if (given.isPresent()) {
      return swaps.minimiser(given.get());
    }
    BitSet start = units.supportOf(points.get(model));
    double budget = EFFORT * SubsetSearch.MODEL_BUDGET;
    SplittableRandom random = new SplittableRandom(problem.seed());
    List<SwapSearch.Candidate> found =
        swaps.explore(start, SubsetSearch.MODEL_RESTARTS, budget, random);
    // Where the bounds fill every place, there is nothing to search.
    return swaps.minimiser(found.isEmpty() ? start : found.get(0).support());
  }

  /** The quadratic term of the move from the anchor. */
  private double distance(double[] point) {
    Quadratic model = quadratic(0);
    double[] move = Vec.minus(point, model.center());
    return Vec.dot(move, Vec.times(model.hessian(), move)) / 2;
  }

  private boolean isFar(Problem problem, double[] point) {
    if (problem.loss().isQuadratic()) {
      return false;
    }
    double oneRow = baseline / problem.rows().count();
    Regularizer anySize = problem.regularizer().withoutRidge().face(i -> true);
    double[] best = quadratic(0).minimise(anySize, oneRow / 10).point();
    double left = Math.max(0, objective(problem, point) - objective(problem, best));
    return distance(point) > Math.min(FAR * baseline, LEFT_TO_GAIN * left + oneRow);
  }

  private void moveAnchor(Problem problem, double[] target) {
    double[] from = models.get(0).point();
    double[] point = target;
    List<Expansion> parts = Expansion.ofViews(problem, point, folds);
    while (isMisjudged(problem, point, parts) && !problem.monitor().isExhausted()) {
      point = Vec.plus(from, RETREAT, Vec.minus(point, from));
      parts = Expansion.ofViews(problem, point, folds);
    }
    if (!isMisjudged(problem, point, parts)) {
      anchorAt(problem, point, parts);
    }
  }

  private boolean isMisjudged(Problem problem, double[] point, List<Expansion> parts) {
    double loss = parts.stream().mapToDouble(Expansion::value).sum() / trained.get(0).weight();
    double rounding = SubsetSearch.NEGLIGIBLE_SWAP * baseline;
    return !(loss - meanLoss(problem, point) <= distance(point) + rounding);
  }

  private void anchorAt(Problem problem, double[] point, List<Expansion> parts) {
    FoldExpansions sums = FoldExpansions.of(parts, inTime);
    held = sums.held();
    trained = sums.trained();
    models = Lists.map(trained, own -> MeanLoss.modelled(problem, point, own));
  }
}
