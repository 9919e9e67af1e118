package proxfit.internal.solver.subset;

import static java.util.Objects.requireNonNull;

import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.BandProgramme;
import proxfit.internal.objective.set.Banding;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Sparsity;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.ExpansionTask;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.CurvaturePlan;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.newton.Quadratic;
import proxfit.internal.solver.newton.SmoothFunction;

/**
 * Searches for the best steps and merged levels. A pass gives a quadratic model, the driver
 * searches that for bands, and the most promising ones are refitted to the rows. With no room for a
 * matrix, every proposal is refitted.
 */
public final class BandSearch {
  /**
   * Until a step promises less than this share of the objective, the bands change with each Newton
   * step.
   */
  private static final double NEAR = 1e-4;

  private static final int MOST_FAR_STEPS = 12;

  /** Modelled nanoseconds for one model's search, and the least faces that it may judge. */
  private static final double BUDGET = 2e8;

  private static final int LEAST_FACES = 40;

  /** What an exact curvature may cost. */
  private static final double EXACT_PASSES = 4;

  /** The proposals that are refitted for each effect, if there is no model. */
  private static final int WIDE_FACES = 6;

  /**
   * Up to so many rows in memory, and in an update, a refit costs nothing, and a model is least to
   * be trusted.
   */
  private static final int CHEAP_ROWS = 10_000;

  /** The bands that each search may propose. */
  private static final int CHEAP_CANDIDATES = 4;

  private static final int COSTLY_CANDIDATES = 2;

  /**
   * A long move's curvature is a fifth more or less than the model's. The stiffer search finds the
   * gains that are sure, which a false promise would hide.
   */
  private static final double[] STIFFNESSES = {1, 1.25};

  /** Below this rate the quadratic is as good. */
  private static final double LEAST_GROWTH = 0.1;

  /** Convex, without the limits on bands. */
  private final Problem problem;

  private final List<Banding> effects;
  private final ConvexFit fit;
  private final double[] origin;
  private final SplittableRandom random;
  private final Set<List<IntBuffer>> tried = new HashSet<>();

  private record Fitted(List<int[]> bands, Solution solution) {}

  private BandSearch(Problem problem, IntPredicate free, ConvexFit fit, double[] origin) {
    this.problem = problem.with(problem.regularizer().face(free));
    effects = problem.regularizer().region().bandings();
    this.fit = fit;
    this.origin = origin;
    random = new SplittableRandom(problem.seed());
  }

  /** From a feasible start. Under sparsity, the search takes turns with that for the support. */
  public static Solution solve(Problem problem, ConvexFit fit, double[] start, double[] origin) {
    Regularizer whole = problem.regularizer();
    Fitted found = new BandSearch(problem, i -> true, fit, origin).run(whole.bandsOf(start), start);
    Solution best =
        whole.region().sparsity().isEmpty()
            ? found.solution
            : withSupport(problem, fit, found, start, origin);
    return problem.monitor().isExhausted() ? best.with(Solution.Stop.MAX_PASSES) : best.local();
  }

  private static Solution withSupport(
      Problem problem, ConvexFit fit, Fitted dense, double[] start, double[] origin) {
    Regularizer whole = problem.regularizer();
    Sparsity limit = whole.region().sparsity().orElseThrow();
    for (Fitted found = dense; ; ) {
      Regularizer tied = whole.banded(whole.region().bandings(), found.bands);
      double[] from = nearest(tied, found.solution.point()).orElse(null);
      Solution sparse =
          from == null
              ? new Solution(start, problem.objective(start), Solution.Stop.STALLED, Double.NaN)
              : SubsetSearch.solve(
                  problem.with(tied), fit, from, nearest(tied, origin).orElse(from));
      BitSet support = new BitSet();
      for (int at = 0; at < whole.size(); at += whole.stride()) {
        int first = at;
        Arrays.stream(
                limit.bestColumns(
                    Vec.generate(whole.columns(), j -> Math.abs(sparse.point()[first + j])),
                    limit.limit()))
            .forEach(j -> support.set(first + j));
      }
      found =
          new BandSearch(problem, support::get, fit, origin)
              .run(from == null ? whole.bandsOf(start) : found.bands, sparse.point());
      if (!(found.solution.objective() < sparse.objective() * (1 - fit.tolerance()))
          || problem.monitor().isExhausted()) {
        return found.solution;
      }
    }
  }

  /**
   * The least value that a short search finds in a quadratic model, from a feasible point and
   * within a support.
   */
  public static double leastOnModel(
      Problem problem, IntPredicate free, ConvexFit fit, SmoothFunction.Evaluation at) {
    BandMoves moves = new BandSearch(problem, free, fit, at.point()).onModel(at, 1);
    return moves
        .face(problem.regularizer().bandsOf(at.point()), at.point())
        .map(here -> here.bands().isEmpty() ? here : moves.sweep(moves.afterFreeing(here), 0))
        .map(BandMoves.Face::value)
        .orElse(Double.NaN);
  }

  /**
   * What each effect's loss falls by, with each further band up to its limit, as far as the fit
   * with no bands tells.
   */
  public static double[][] gains(Problem problem, ConvexFit fit, double[] origin) {
    BandSearch search = new BandSearch(problem, i -> true, fit, origin);
    Solution free = fit.solve(search.problem, origin, origin, true);
    BandMoves moves = search.onRows(free);
    BandMoves.Face at = new BandMoves.Face(List.of(), free.point(), 0, new double[0]);
    int count = search.effects.size();
    double[][] gains =
        Vec.rows(
            search.effects,
            effect -> new double[Math.min(effect.limit(), effect.terms().length) - 1]);
    for (int unit = 0; unit < count * problem.outputs(); unit++) {
      BandProgramme best = moves.nearest(at, unit);
      double[] own = gains[unit % count];
      // Bounds may need several bands, which then come first.
      Arrays.setAll(
          own,
          k ->
              own[k]
                  + (Double.isFinite(best.cost(k + 1))
                      ? best.cost(k + 1) - best.cost(k + 2)
                      : Double.POSITIVE_INFINITY));
    }
    return gains;
  }

  private static Optional<double[]> nearest(Regularizer set, double[] point) {
    return set.withoutPenalty().tryProx(point, Vec.filled(point.length, 1));
  }

  private Fitted run(List<int[]> given, double[] start) {
    List<int[]> bands = given;
    double[] point = start;
    if (problem.hasRoomForMatrix() && problem.loss().isSmooth()) {
      BandMoves.Face near = approach(given, start);
      bands = near.bands();
      point = near.point();
    }
    Fitted best = refit(bands, point).orElseThrow();
    if (!problem.hasRoomForMatrix()) {
      return searchOnRows(best);
    }
    for (Fitted next = improve(best); isBetter(next, best); next = improve(best)) {
      best = next;
    }
    return best;
  }

  private boolean isBetter(Fitted one, Fitted other) {
    return one.solution.objective()
        < other.solution.objective() - negligible(other.solution.objective());
  }

  private double negligible(double objective) {
    return fit.tolerance()
        / 10
        * Math.max(objective, SubsetSearch.NEGLIGIBLE_SWAP * fit.baseline());
  }

  /** Newton's method with the search inside its step, while that pays. */
  private BandMoves.Face approach(List<int[]> bands, double[] start) {

    Regularizer rest = problem.regularizer().withoutRidge();
    BandMoves.Face safe = new BandMoves.Face(bands, start, Double.POSITIVE_INFINITY, new double[0]);
    BandMoves.Face next = safe;
    for (int step = 0; step < MOST_FAR_STEPS && !problem.monitor().isExhausted(); step++) {
      SmoothFunction.Evaluation at = modelAt(problem, next.point());
      double objective = at.value() + rest.value(at.point());
      if (!(objective < safe.value())) {
        // The step was too long, but its bands are worth a descent from where it began.
        return new BandMoves.Face(next.bands(), safe.point(), safe.value(), safe.gradient());
      }
      problem.monitor().report(objective);
      safe = new BandMoves.Face(next.bands(), at.point(), objective, at.gradient());
      BandMoves moves = onModel(at, 1);
      next = moves.sweep(moves.afterFreeing(moves.face(safe.bands(), at.point()).orElse(safe)), 0);
      if (objective - next.value() < NEAR * objective || problem.loss().isQuadratic()) {
        return next;
      }
    }
    return safe;
  }

  /**
   * A sample tells each level's curvature only to a fifth, which misplaces cuts. So all rows count
   * where that is affordable.
   */
  private static SmoothFunction.Evaluation modelAt(Problem smooth, double[] point) {
    return !smooth.loss().hasFlatParts()
            && ExpansionTask.cost(smooth) <= Math.max(BUDGET, EXACT_PASSES * smooth.passCost())
        ? MeanLoss.modelled(smooth, point, Expansion.of(smooth, point, Expansion.Spread.NONE))
        : new MeanLoss(smooth, new CurvaturePlan(smooth).withMatrix(), MeanLoss.Anchor.NONE)
            .evaluate(point, true);
  }

  private Fitted improve(Fitted incumbent) {
    if (problem.monitor().isExhausted() || incumbent.solution.stop() == Solution.Stop.SEPARABLE) {
      return incumbent;
    }
    Problem smooth = SubsetSearch.smoothed(problem, fit, incumbent.solution);
    SmoothFunction.Evaluation at = modelAt(smooth, incumbent.solution.point());
    boolean cheap =
        problem.earlier() != null
            || (!problem.rows().partitions().isRemote() && problem.rows().count() <= CHEAP_ROWS);
    List<List<int[]>> candidates = new ArrayList<>();
    double growth = growth(at.point()[at.point().length - 1]);
    if (Math.abs(growth) > LEAST_GROWTH) {
      onModel(at, 1)
          .beyondTheModel(
              new BandMoves.Face(incumbent.bands, at.point(), at.value(), at.gradient()), growth)
          .stream()
          .filter(own -> tried.add(BandMoves.key(own)))
          .forEach(candidates::add);
    }
    for (double stiffness : problem.loss().isQuadratic() ? new double[] {1} : STIFFNESSES) {
      BandMoves moves = onModel(at, stiffness);
      moves
          .face(incumbent.bands, at.point())
          .ifPresent(
              here -> {
                moves.kick(moves.climb(moves.afterFreeing(here)), random);
                double doubt =
                    problem.loss().isQuadratic()
                        ? -negligible(here.value())
                        : Double.POSITIVE_INFINITY;
                moves.faces().stream()
                    .filter(own -> own.value() - here.value() < doubt)
                    .map(BandMoves.Face::bands)
                    .filter(own -> !tried.contains(BandMoves.key(own)))
                    .limit(cheap ? CHEAP_CANDIDATES : COSTLY_CANDIDATES)
                    .toList()
                    .forEach(
                        own -> {
                          tried.add(BandMoves.key(own));
                          candidates.add(own);
                        });
              });
    }
    List<BandMoves.Face> faces =
        candidates.stream().flatMap(own -> onModel(at, 1).face(own, at.point()).stream()).toList();
    Fitted best = incumbent;
    for (BandMoves.Face face :
        cheap || faces.isEmpty() || !problem.loss().isSmooth()
            ? faces
            : screened(faces, at, incumbent.solution.objective())) {
      // On a large table, a better fit is worth a new model more than further refits are.
      if (problem.monitor().isExhausted() || (!cheap && isBetter(best, incumbent))) {
        break;
      }
      Fitted own = refit(face.bands(), face.point()).orElse(best);
      best = isBetter(own, best) ? own : best;
    }
    return best;
  }

  /**
   * The rate at which the curvature grows with the score, for a typical row that is predicted well.
   */
  private double growth(double score) {
    Loss loss = problem.loss();
    if (problem.outputs() > 1 || loss.hasFlatParts() || !loss.isSmooth()) {
      return 0;
    }
    double[][] curvatures = new double[2][1];
    IntStream.range(0, 2)
        .forEach(
            side ->
                loss.curvature(
                    loss.mean(score), new double[] {score + side - 0.5}, 0, curvatures[side]));
    return Math.log(curvatures[1][0] / curvatures[0][0]);
  }

  /** The best of these if it promises a gain, by their exact gradients from one pass. */
  private List<BandMoves.Face> screened(
      List<BandMoves.Face> faces, SmoothFunction.Evaluation model, double objective) {
    List<SmoothFunction.Evaluation> slopes =
        new MeanLoss(problem, new CurvaturePlan(problem), MeanLoss.Anchor.NONE)
            .slopes(Lists.map(faces, BandMoves.Face::point));
    return IntStream.range(0, faces.size())
        .filter(f -> Double.isFinite(slopes.get(f).value()))
        .boxed()
        .flatMap(
            f ->
                onModel(slopes.get(f).with(requireNonNull(model.curvature())), 1)
                    .face(faces.get(f).bands(), faces.get(f).point())
                    .stream())
        .filter(own -> own.value() < objective - negligible(objective))
        .min(Comparator.comparingDouble(BandMoves.Face::value))
        .stream()
        .toList();
  }

  private Optional<Fitted> refit(List<int[]> bands, double[] near) {
    tried.add(BandMoves.key(bands));
    Regularizer tied = problem.regularizer().banded(effects, bands);
    return nearest(tied, near)
        .map(
            start ->
                new Fitted(
                    bands,
                    fit.solve(
                        problem.with(tied), start, nearest(tied, origin).orElse(start), false)));
  }

  /** With the curvature multiplied by the stiffness. */
  private BandMoves onModel(SmoothFunction.Evaluation at, double stiffness) {
    double[][] matrix = requireNonNull(at.curvature()).matrix().orElseThrow();
    Quadratic model =
        new Quadratic(
            Vec.rows(matrix.length, i -> Vec.scale(stiffness, matrix[i].clone())),
            at.point(),
            at.gradient());
    Regularizer rest = problem.regularizer().withoutRidge();
    BandMoves.Judge judge =
        (bands, near) -> {
          Regularizer tied = rest.banded(effects, bands);
          return model
              .minimiseFrom(near, tied, negligible(at.value()) / 10)
              .map(
                  point -> {
                    double[] gradient = model.gradientAt(point);
                    return new BandMoves.Face(
                        bands,
                        point,
                        at.value()
                            + Vec.dot(
                                    Vec.minus(point, at.point()),
                                    Vec.plus(at.gradient(), 1, gradient))
                                / 2
                            + tied.value(point),
                        gradient);
                  });
        };
    long freeNumbers =
        problem.size()
            - problem.outputs()
                * effects.stream()
                    .mapToLong(own -> Math.max(0, own.terms().length - own.limit()))
                    .sum();
    double cost =
        3.0 * problem.size() * problem.size()
            + Costs.faceSolve(problem.size(), (int) Math.max(1, freeNumbers), rest.isSeparable());
    return new BandMoves(
        problem,
        effects,
        at.curvature(),
        stiffness,
        judge,
        negligible(at.value()),
        (int) Math.max(LEAST_FACES, BUDGET * fit.effort() / cost));
  }

  private BandMoves onRows(Solution near) {
    Problem smooth = SubsetSearch.smoothed(problem, fit, near);
    BandMoves.Judge judge =
        (bands, from) ->
            problem.monitor().isExhausted()
                ? Optional.empty()
                : refit(bands, from)
                    .map(
                        own ->
                            new BandMoves.Face(
                                bands,
                                own.solution.point(),
                                own.solution.objective(),
                                MeanLoss.slope(smooth, own.solution.point()).gradient()));
    return new BandMoves(
        problem,
        effects,
        MeanLoss.curvature(smooth, near.point()),
        1,
        judge,
        negligible(near.objective()),
        WIDE_FACES * effects.size() * problem.outputs() + 3);
  }

  private Fitted searchOnRows(Fitted start) {
    BandMoves moves = onRows(start.solution);
    return moves
        .face(start.bands, start.solution.point())
        .map(here -> moves.sweep(moves.afterFreeing(here), 0))
        .flatMap(best -> refit(best.bands(), best.point()))
        .orElse(start);
  }
}
