package proxfit.internal.solver.convex;

import java.util.function.BiFunction;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.newton.ProximalNewton;
import proxfit.internal.solver.newton.SmoothFunction;

/** Descends on a smooth loss, and tells an optimum from coefficients that grow without end. */
record SmoothRun(Descent descent, double tolerance, double baseline) {
  /**
   * For a smooth loss the ridge's duality gap is far too cautious, so it only guards against a
   * stall.
   */
  private static final double GAP_TRUST = 1e-3;

  /**
   * Shares of the baseline: an exact fit's gap is relative to the first, and a classifier that gets
   * below the second has probably separated its classes.
   */
  private static final double FLOOR = 1e-12;

  private static final double VANISHING = 1e-7;

  /** A step that promises a smaller share of the objective, or is shorter, is mere rounding. */
  private static final double LEAST_GAIN = 1e-11;

  private static final double LEAST_STEP = 1e-3;

  /**
   * Near a true minimum, this many Newton steps in a row raise the objective by 420 times what one
   * promises. Constraints must leave room for most of them, and a small rise is still a fall.
   */
  private static final double PROBE_STEPS = 30;

  private static final double LEAST_PROBE_STEPS = 20;
  private static final double SMALL_RISE = 10;

  /** In roundings: far more than either side of a true minimum rises. */
  private static final double STEEP_RISE = 1e5;

  Solution from(double[] start, double[] fallback) {
    boolean mayRunAway = mayRunAway();
    double vanishing =
        mayRunAway && descent.problem.loss().isClassification() ? VANISHING * baseline : 0;
    ProximalNewton.Outcome outcome =
        minimise(start, fallback, vanishing, descent.takesOwnSteps() && descent.plan.isCheap());
    boolean runsAway = mayRunAway && outcome.stop().converged() && keepsFalling(outcome);
    if (outcome.objective() < vanishing && !runsAway) {
      outcome = minimise(outcome.end().point(), outcome.end().point(), 0, false);
    }
    double[] end = outcome.end().point();
    Parametrization unknowns = descent.parametrization;
    return new Solution(
        end,
        outcome.objective(),
        runsAway && outcome.objective() < vanishing ? Solution.Stop.SEPARABLE : outcome.stop(),
        outcome.gap()
            / Math.max(outcome.objective(), Math.max(FLOOR * baseline, Double.MIN_NORMAL)),
        runsAway
            ? Vec.minus(unknowns.point(Vec.plus(end, 1, outcome.step())), unknowns.point(end))
            : new double[0]);
  }

  /** Stops at the tolerance, or once the objective is below that which counts as vanishing. */
  private ProximalNewton.Outcome minimise(
      double[] start, double[] fallback, double vanishing, boolean polishes) {
    BiFunction<SmoothFunction.Evaluation, Double, Double> required =
        (at, value) -> value < vanishing ? value : tolerance * Math.max(value, FLOOR * baseline);
    ProximalNewton.Goal goal =
        new ProximalNewton.Goal(required, at -> GAP_TRUST * descent.ridgeGap(at), polishes);
    return descent.minimise(descent.problem, start, fallback, baseline, goal);
  }

  /** The loss can fall for ever, and some column has no penalty to stop it. */
  private boolean mayRunAway() {
    Regularizer penalty = descent.problem.regularizer();
    double[] scales = descent.problem.coordinates().inverseScales();
    return descent.problem.loss().hasAsymptote()
        && descent.anchor.strength() == 0
        && IntStream.range(0, penalty.size())
            .anyMatch(
                i ->
                    i % penalty.stride() < penalty.columns()
                        && scales[i % penalty.stride()] != 0
                        && penalty.lassoAt(i) + penalty.ridgeAt(i) == 0
                        && !(penalty.isJoint() && penalty.penalises(i)));
  }

  private boolean keepsFalling(ProximalNewton.Outcome outcome) {
    double[] step = outcome.step();
    if (!(Vec.maxAbs(step) >= LEAST_STEP)) {
      return false;
    }
    double[] here = outcome.end().point();
    double[] far = probe(outcome, PROBE_STEPS);
    double rounding = LEAST_GAIN * outcome.objective();
    return Vec.squaredDistance(far, here) > Math.pow(LEAST_PROBE_STEPS, 2) * Vec.dot(step, step)
        && riseAt(far, outcome) < SMALL_RISE * Math.max(outcome.stepGain(), rounding)
        // A tight tolerance leaves no gain ahead. The way back then tells a runaway from a flat
        // valley.
        && (outcome.stepGain() > rounding
            || riseAt(probe(outcome, -PROBE_STEPS), outcome) > STEEP_RISE * rounding);
  }

  private double[] probe(ProximalNewton.Outcome outcome, double steps) {
    Regularizer set = descent.parametrization.regularizer();
    return set.project(Vec.plus(outcome.end().point(), steps, outcome.step()));
  }

  private double riseAt(double[] unknowns, ProximalNewton.Outcome outcome) {
    return descent.problem.objective(descent.parametrization.point(unknowns)) - outcome.objective();
  }
}
