package proxfit.internal.fit.selection;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.FoldExpansions;
import proxfit.internal.rounds.pass.ManyFitsTask;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.SharedPass;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Folds;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.newton.Quadratic;
import proxfit.internal.solver.newton.SmoothFunction;

/**
 * Solves and validates a run of penalties at once, on each fold's quadratic model. For least
 * squares that model is the loss, so the whole path takes one pass. For other losses it proposes
 * the points and keeps its curvature, and one pass tries all points of all folds.
 */
final class ModelledPenalties {
  /** So many points of a usual grid lie near enough to share a curvature. */
  static final int RUN = 8;

  /** A move worth this share of the baseline changes the curvature by a few in a hundred. */
  private static final double FAR = 0.01;

  /** A step whose promise shrinks less than this has a poor curvature. */
  private static final double SLOW_CONTRACTION = 0.2;

  /** A run that needs more is left to fits of their own. */
  private static final int MOST_ANCHORS = 4;

  /**
   * While the points use fewer than this share of the columns, only the last pass sums the others'
   * gradients.
   */
  private static final double SCREENED_SHARE = 0.15;

  /**
   * Where a pass takes fewer modelled nanoseconds, further digits are free, as they are in a single
   * fit.
   */
  private static final double CHEAP_PASS = 2e6;

  private static final double NEAR_ROUNDING = 1e-13;

  /** The fit of all rows, and each validated fold's rows at the fit that has not seen them. */
  record Point(Solution solution, List<PathScores.Held> held) {}

  private final FitTable table;
  private final Problem problem;
  private final boolean inTime;
  private final double tolerance;
  private final List<RowFilter> views;

  /** By lane: all rows, and then each validated fold's training rows. */
  private final List<ManyFitsTask.Folding> foldings;

  private final List<Moments> moments;

  private double[] anchor;
  private FoldExpansions sums;

  /** By lane, the last point that is solved, and the model that knows it best. */
  private final double[][] latest;

  private List<Expansion> models;

  ModelledPenalties(FitTable table, int[] validated, boolean inTime) {
    this.table = table;
    this.inTime = inTime;
    problem = table.problem;
    tolerance =
        problem.passCost() < CHEAP_PASS
            ? Math.min(table.tolerance, NEAR_ROUNDING)
            : table.tolerance;
    views =
        validated.length == 0
            ? List.of(RowFilter.NONE)
            : Arrays.stream(table.folds).mapToObj(own -> Folds.view(own, true)).toList();
    foldings =
        Stream.concat(
                Stream.of(ManyFitsTask.Folding.ALL_ROWS),
                Arrays.stream(validated)
                    .mapToObj(
                        fold -> new ManyFitsTask.Folding(fold, inTime ? Integer.MAX_VALUE : fold)))
            .toList();
    moments =
        table.plan.objective().standardizes() && validated.length > 0
            ? momentsOfLanes()
            : Collections.nCopies(foldings.size(), table.summary.features());
    anchor = table.origin(problem.regularizer());
    sums = FoldExpansions.of(Expansion.ofViews(problem, anchor, views), inTime);
    models = sums.trained();
    latest = Vec.rows(foldings.size(), lane -> anchor);
  }

  /** A fold's penalty is standardised by its own training rows. */
  private List<Moments> momentsOfLanes() {
    List<Moments> parts =
        Lists.map(
            SharedPass.ofViews(problem.rows(), views, TableSummary.task(table.names.size())),
            TableSummary::features);
    Function<ManyFitsTask.Folding, Moments> training =
        own ->
            IntStream.range(0, parts.size())
                .filter(f -> table.folds[f] < own.first() || table.folds[f] > own.last())
                .mapToObj(f -> parts.get(f).times(1))
                .reduce(Moments::merge)
                .orElseThrow();
    return Lists.concat(
        List.of(table.summary.features()),
        Lists.map(foldings.subList(1, foldings.size()), training));
  }

  /** One fold's fit at one penalty. */
  private final class Trial {
    final int lane;
    final Problem own;
    double[] point = {};

    /**
     * Of the last step: where it leads, what it promises as a share of the objective, and the
     * objective before it.
     */
    double[] next = {};

    double promise = Double.POSITIVE_INFINITY;
    double objective = Double.POSITIVE_INFINITY;
    boolean isSlow;
    boolean isSolved;
    double heldLoss;
    Expansion model;

    Trial(int lane, double strength) {
      this.lane = lane;
      own = problem.with(table.regularizer(strength, moments.get(lane)));
      model = models.get(lane);
    }

    /** Minimises a model from the point. */
    void step(Expansion about) {
      model = about;
      SmoothFunction.Evaluation at = MeanLoss.modelled(own, point, about);
      Regularizer rest = own.regularizer().withoutRidge();
      objective = at.value() + rest.value(point);
      double scale = Math.max(objective, table.tolerance * table.nullModel.objective());
      Quadratic quadratic =
          new Quadratic(
              requireNonNull(at.curvature()).matrix().orElseThrow(), point, at.gradient());
      Quadratic.Minimum found = quadratic.minimise(rest, tolerance * scale / 100);
      problem.monitor().take(found.by());
      next = found.point();

      double before = promise;
      promise = (rest.value(point) - rest.value(next) - quadratic.valueAt(next)) / scale;
      isSlow = !found.solved() || !(promise <= Math.max(SLOW_CONTRACTION * before, tolerance));
    }

    Expansion here(Expansion any) {
      return any.at(Expansion.frame(problem).toData(point));
    }

    /** What the last step adds to a model. */
    double change(Expansion any) {
      return any.at(Expansion.frame(problem).toData(next)).value() - here(any).value();
    }

    boolean isSettled() {
      return !isSlow && promise <= tolerance;
    }
  }

  /** Empty if the models do not lead there. */
  Optional<List<Point>> solve(double[] strengths) {
    List<List<Trial>> lanes =
        Lists.generate(
            foldings.size(),
            lane -> Lists.generate(strengths.length, k -> new Trial(lane, strengths[k])));
    List<Trial> all = lanes.stream().flatMap(List::stream).toList();
    Trial middle = lanes.get(0).get(strengths.length / 2);
    propose(lanes.subList(0, 1));
    int anchors = 0;
    while (!problem.loss().isQuadratic() && isFar(middle.point) && anchors++ < MOST_ANCHORS) {
      anchorAt(middle.point);
      propose(lanes.subList(0, 1));
    }
    propose(lanes.subList(1, lanes.size()));
    boolean solved =
        problem.loss().isQuadratic()
            ? all.parallelStream().allMatch(this::settleExactly)
            : settle(all, anchors);
    if (!solved) {
      return Optional.empty();
    }
    List<Trial> last = Lists.map(lanes, own -> own.get(strengths.length - 1));
    last.forEach(own -> latest[own.lane] = own.next);
    models = Lists.map(last, own -> own.model);
    return Optional.of(
        Lists.generate(
            strengths.length,
            k -> {
              Trial whole = lanes.get(0).get(k);
              return new Point(
                  new Solution(
                      whole.point,
                      whole.objective,
                      Solution.Stop.OPTIMAL,
                      Math.max(0, whole.promise)),
                  Lists.generate(
                      sums.held().size(),
                      f ->
                          new PathScores.Held(
                              sums.held().get(f).weight(), lanes.get(f + 1).get(k).heldLoss)));
            }));
  }

  /** Each point starts from the one before. */
  private void propose(List<List<Trial>> lanes) {
    lanes.parallelStream()
        .forEach(
            lane -> {
              double[] from = latest[lane.get(0).lane];
              for (Trial trial : lane) {
                trial.point = from;
                trial.step(trial.here(models.get(trial.lane)));
                trial.point = trial.next;
                trial.promise = Double.POSITIVE_INFINITY;
                from = trial.next;
              }
            });
  }

  /** A model's matrix is damped a little, so a second step checks the first. */
  private boolean settleExactly(Trial trial) {
    do {
      trial.point = trial.next;
      trial.step(trial.here(trial.model));
    } while (!trial.isSlow && !trial.isSettled());
    trial.point = trial.next;
    trial.heldLoss =
        trial.lane == 0 ? 0 : Math.max(0, trial.here(sums.held().get(trial.lane - 1)).value());
    return trial.isSettled();
  }

  private boolean settle(List<Trial> all, int anchorsSoFar) {
    int anchors = anchorsSoFar;
    for (List<Trial> open = all; !open.isEmpty(); open = Lists.where(open, own -> !own.isSolved)) {
      Trial slow = Lists.first(open, own -> own.isSlow).orElse(null);
      if (problem.monitor().isExhausted()
          || (slow != null && (anchors++ >= MOST_ANCHORS || !Double.isFinite(slow.objective)))) {
        return false;
      }
      if (slow != null) {
        anchorAt(slow.point);
        open.forEach(own -> own.promise = Double.POSITIVE_INFINITY);
        open.forEach(own -> own.isSlow = false);
      }
      List<Trial> moving = Lists.where(open, own -> !own.isSettled());
      boolean screens =
          !moving.isEmpty() && support(moving).length < SCREENED_SHARE * table.names.size();
      measure(screens ? moving : open, screens);
    }
    return true;
  }

  private int[] support(List<Trial> trials) {
    return Vec.indicesWhere(
        table.names.size(), j -> trials.stream().anyMatch(own -> own.next[j] != 0));
  }

  /** One pass, and then a step of each. */
  private void measure(List<Trial> trials, boolean screens) {
    int[] used = support(trials);
    int[] summed = screens ? used : Vec.indices(table.names.size());
    int[] places = problem.regularizer().coordinatesOf(used);
    double[] coefficients =
        trials.stream()
            .flatMapToDouble(
                own -> Arrays.stream(Vec.gather(problem.coordinates().toData(own.next), places)))
            .toArray();
    double[][] found =
        problem.fits(
            new ManyFitsTask(
                problem.loss(),
                used,
                coefficients,
                new ManyFitsTask.ByFold(Lists.map(trials, own -> foldings.get(own.lane))),
                summed.length));

    IntStream.range(0, trials.size())
        .parallel()
        .forEach(
            t -> {
              Trial trial = trials.get(t);
              trial.point = trial.next;
              // Other columns may yet enter a fit that has settled on some.
              trial.promise = trial.isSettled() ? Double.POSITIVE_INFINITY : trial.promise;
              double[] slopes =
                  Arrays.copyOfRange(
                      found[2], t * (summed.length + 1), (t + 1) * (summed.length + 1));
              trial.step(
                  trial
                      .here(sums.trained().get(trial.lane))
                      .measured(problem, found[0][t], summed, slopes));
              trial.heldLoss =
                  trial.lane == 0 ? 0 : found[1][t] + trial.change(sums.held().get(trial.lane - 1));
              trial.isSolved = !screens && trial.isSettled();
            });
  }

  private boolean isFar(double[] point) {
    Expansion whole = sums.trained().get(0);
    double[] move = Expansion.frame(problem).toData(Vec.minus(point, anchor));
    return Vec.dot(move, whole.curvature().times(move)) / (2 * whole.weight())
        > FAR * table.nullModel.objective();
  }

  private void anchorAt(double[] point) {
    anchor = point;
    sums = FoldExpansions.of(Expansion.ofViews(problem, point, views), inTime);
    models = sums.trained();
  }
}
