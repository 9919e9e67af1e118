package proxfit.internal.solver.newton;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;

/**
 * The one loop of the default method: minimise the model, search along the step, and stop when the
 * model promises no more.
 */
public final class ProximalNewton {
  /** Decides how often and how well curvature is measured, and hears how the steps go. */
  public interface Policy {
    /**
     * Whether the next pass should measure curvature.
     *
     * @param decrease what the coming step promises, relative to the objective
     * @param contraction that promise divided by the previous one
     */
    boolean wantsCurvature(double decrease, double contraction);

    /** Hears the share of a step that the line search took, 0 if it failed, and the objective. */
    void observe(double length, double objective);

    void took(Route leg);

    /** Makes the next curvature more faithful. False if it cannot be. */
    boolean refine();

    /** Whether the latest curvature was so inflated that a small step proves nothing. */
    boolean isInflated();

    boolean isExhausted();
  }

  /**
   * Proposes the next point. The model's own minimum is then only needed where a proposal promises
   * too little: to confirm the end, or to go on.
   */
  public interface Mover {
    Mover NONE = (at, metric) -> Optional.empty();

    /** A feasible point. */
    Optional<double[]> from(SmoothFunction.Evaluation at, Supplier<Metric> metric);
  }

  /**
   * When to stop.
   *
   * @param required the absolute gap that counts as converged, at an evaluation and its objective
   * @param leastGap a second opinion on the gap, for when the model is no full matrix and may miss
   *     slow directions
   * @param polishes whether to go on to rounding error, because passes are cheap
   */
  public record Goal(
      BiFunction<SmoothFunction.Evaluation, Double, Double> required,
      ToDoubleFunction<SmoothFunction.Evaluation> leastGap,
      boolean polishes) {}

  /**
   * Where the loop ended.
   *
   * @param gap the estimated distance from the optimal objective
   * @param step the step that the model would take next, as it was when the goal was first met
   * @param stepGain what that step promised
   */
  public record Outcome(
      SmoothFunction.Evaluation end,
      double objective,
      Solution.Stop stop,
      double gap,
      double[] step,
      double stepGain) {
    Outcome endingAt(double[] point) {
      return new Outcome(end.movedTo(point), objective, stop, gap, step, stepGain);
    }
  }

  /** A change of less than this share of the objective is lost in its rounding. */
  private static final double INVISIBLE = 1e-16;

  /** A diagonal model can miss slow directions, so the gain of this many real steps counts too. */
  private static final int HISTORY = 5;

  /**
   * The model is solved this much more finely than the goal, so its error cannot decide the end.
   */
  private static final double MODEL_FINENESS = 1000;

  /** Steps after the goal is met. Each doubles the digits, so these reach rounding error. */
  private static final int EXTRA_STEPS = 4;

  /** The slowest rates of convergence that a gap is extrapolated with, which keep it finite. */
  private static final double SLOWEST_NEWTON = 0.9;

  private static final double SLOWEST_SECANT = 0.95;

  /** Before there is a history, a diagonal model's promise is distrusted by this factor. */
  private static final double UNPROVEN = 1e4;

  /** The share of its promise that a step has to keep; the textbook value. */
  private static final double ARMIJO = 1e-4;

  /** The share of the objective by which two sums of the same rows may differ. */
  private static final double ROUNDING = 1e-14;

  private final SmoothFunction function;
  private final Regularizer regularizer;
  private final Policy policy;
  private final QuadraticModel model;
  private final List<Double> objectives = new ArrayList<>();
  private SmoothFunction.Evaluation current;
  private double objective;

  /**
   * Prepares one run.
   *
   * @param regularizer convex, with no ridge: that belongs to the function
   * @param start at a feasible point, with curvature
   * @param isHessian whether the function's full curvature estimates its Hessian
   */
  public ProximalNewton(
      SmoothFunction function,
      Regularizer regularizer,
      Policy policy,
      SmoothFunction.Evaluation start,
      boolean isHessian) {
    this.function = function;
    this.regularizer = regularizer;
    this.policy = policy;
    current = start;
    objective = objectiveAt(start);
    model = new QuadraticModel(regularizer, requireNonNull(start.curvature()), !isHessian);
  }

  private double objectiveAt(SmoothFunction.Evaluation evaluation) {
    return evaluation.value() + regularizer.value(evaluation.point());
  }

  /** The curvature that the model rests on. */
  public Curvature curvature() {
    return model.base();
  }

  public Outcome minimise(Goal goal, Mover mover) {
    double previous = Double.POSITIVE_INFINITY;
    Outcome firstMet = null;
    for (int failures = 0, extraSteps = 0; ; ) {
      double required = goal.required.apply(current, objective);
      double accuracy = required / MODEL_FINENESS;
      Optional<double[]> proposed =
          policy.isExhausted()
              ? Optional.empty()
              : mover.from(current, () -> model.metric(accuracy));
      Quadratic.Minimum target =
          proposed
              .filter(own -> promise(own) > required)
              .map(own -> new Quadratic.Minimum(own, false, Route.CORRECTED_STEPS))
              .orElseGet(() -> model.minimise(current.point(), current.gradient(), accuracy));
      policy.took(target.by());
      double[] step = Vec.minus(target.point(), current.point());
      double decrease = promise(target.point());
      double estimate =
          target.solved() ? estimateGap(decrease, previous) : Double.POSITIVE_INFINITY;
      double gap = Math.min(objective, estimate);
      gap =
          gap <= required && !model.isExact()
              ? Math.min(objective, Math.max(gap, goal.leastGap.applyAsDouble(current)))
              : gap;
      boolean met = gap <= required;
      if (met && gap < objective && policy.isInflated() && policy.refine()) {
        remodel();
        continue;
      }
      Solution.Stop unmet = policy.isExhausted() ? Solution.Stop.MAX_PASSES : Solution.Stop.STALLED;
      Solution.Stop stop = met ? Solution.Stop.OPTIMAL : unmet;
      Outcome outcome =
          firstMet == null
              ? new Outcome(current, objective, stop, gap, step, decrease)
              : new Outcome(current, objective, stop, gap, firstMet.step, firstMet.stepGain);
      firstMet = met && firstMet == null ? outcome : firstMet;
      boolean visible = decrease > INVISIBLE * objective;
      boolean unfinished =
          (goal.polishes && visible && decrease < previous / 10) || changesZeros(target.point());
      if (policy.isExhausted() || (met && (!unfinished || ++extraSteps > EXTRA_STEPS))) {
        // Too small for the objective to show, the step still doubles the point's correct digits.
        return met && goal.polishes && !visible && regularizer.isZero() && model.isFull()
            ? outcome.endingAt(target.point())
            : outcome;
      }

      double length =
          search(
              target.point(),
              policy.wantsCurvature(decrease / objective, decrease / previous),
              met);
      policy.observe(length, objective);
      previous = length > 0 ? decrease : Double.POSITIVE_INFINITY;
      failures = length > 0 ? 0 : failures + 1;
      if (length == 0) {
        if (met || (!policy.refine() && failures > 1)) {
          // No step helps any more, so the gain of past steps is no longer evidence against the
          // model.
          boolean spent =
              met
                  || (target.solved()
                      && decrease <= required
                      && (model.isExact() || goal.leastGap.applyAsDouble(current) <= required));
          double left = spent ? Math.min(gap, Math.max(0, decrease)) : gap;
          Solution.Stop end = spent ? Solution.Stop.OPTIMAL : stop;
          return new Outcome(current, objective, end, left, outcome.step, outcome.stepGain);
        }
        remodel();
        model.forgetSecants();
      }
    }
  }

  /** What the tangent and the regulariser gain on the way to a point. */
  private double promise(double[] target) {
    return regularizer.value(current.point())
        - regularizer.value(target)
        - Vec.dot(current.gradient(), Vec.minus(target, current.point()));
  }

  private double estimateGap(double decrease, double previous) {
    if (model.isFull() || decrease == 0) {
      return Math.max(0, decrease) / (1 - Vec.clip(decrease / previous, 0, SLOWEST_NEWTON));
    }
    int steps = objectives.size();
    double recentGain =
        steps < HISTORY ? UNPROVEN * decrease : objectives.get(steps - HISTORY) - objective;
    double earlierGain =
        steps < 2 * HISTORY
            ? 0
            : objectives.get(steps - 2 * HISTORY) - objectives.get(steps - HISTORY);
    // What remains of a geometric series at the recent rate, twice over.
    double rate = earlierGain > 0 ? Vec.clip(recentGain / earlierGain, 0, SLOWEST_SECANT) : 0.5;
    return Math.max(2 * decrease, 2 * recentGain * rate / (1 - rate));
  }

  /** A shortened step leaves specks where the model wants zeros. */
  private boolean changesZeros(double[] target) {
    return !regularizer.isZero()
        && IntStream.range(0, target.length)
            .anyMatch(i -> target[i] == 0 && current.point()[i] != 0);
  }

  private void remodel() {
    moveTo(function.evaluate(current.point(), true));
  }

  private void moveTo(SmoothFunction.Evaluation next) {
    model.update(current, next);
    current = next;
    objective = objectiveAt(next);
  }

  /**
   * Backtracks to Armijo's condition and moves there. Returns the share of the step taken, or 0.
   */
  private double search(double[] target, boolean withCurvature, boolean fullStepOnly) {
    double[] step = Vec.minus(target, current.point());
    double decrease = Math.max(0, promise(target));
    double noise = ROUNDING * objective;
    for (double length = 1; length * decrease > noise || (length == 1 && fullStepOnly); ) {
      SmoothFunction.Evaluation trial =
          function.evaluate(
              length == 1 ? target : Vec.plus(current.point(), length, step), withCurvature);
      double rise = objectiveAt(trial) - objective;
      if (rise <= -ARMIJO * length * decrease + (fullStepOnly ? noise : 0)) {
        objectives.add(objective);
        moveTo(trial);
        return length;
      }
      if (fullStepOnly || policy.isExhausted()) {
        break;
      }
      // The minimum of the parabola through both values and the first slope.
      double shrink = length * decrease / (2 * (rise + length * decrease));
      length *= Double.isNaN(shrink) ? 0.1 : Vec.clip(shrink, length > 0.01 ? 0.1 : 0.01, 0.5);
    }
    return 0;
  }
}
