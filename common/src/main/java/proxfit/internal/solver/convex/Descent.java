package proxfit.internal.solver.convex;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.LeastRidge;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.newton.ProximalNewton;
import proxfit.internal.solver.newton.SmoothFunction;

/**
 * Minimises a convex problem on all rows, or on the sample of a first phase.
 *
 * <p>It holds what one run of Newton steps hands to the next. {@link SmoothRun} and {@link
 * NarrowingRun} decide which runs there are.
 */
public final class Descent {
  /** A start whose objective is this many times the empty model's is compared with the fallback. */
  public static final double POOR_START = 10;

  final Problem problem;
  final Parametrization parametrization;
  final MeanLoss.Anchor anchor;
  final CurvaturePlan plan;

  /** Of a kink's envelope. */
  double width;

  private boolean stopsAtNoise;
  private @Nullable OtherSteps steps;
  private @Nullable Curvature latest;
  private @Nullable Curvature inherited;
  private SmoothFunction.@Nullable Evaluation known;

  /** On all rows, in the point's own coordinates. */
  public Descent(Problem problem, double width) {
    this(problem, Parametrization.of(problem), MeanLoss.Anchor.NONE, false, width);
  }

  public Descent(
      Problem problem,
      Parametrization parametrization,
      MeanLoss.Anchor anchor,
      boolean isPhase,
      double width) {
    this.problem = problem;
    this.parametrization = parametrization;
    this.anchor = anchor;
    this.width = width;
    plan = new CurvaturePlan(problem, isPhase);
  }

  /**
   * The descent on all rows that follows this first phase. It takes over the envelope, and a full
   * curvature of a smooth loss.
   */
  Descent on(Problem whole) {
    Descent next = new Descent(whole, parametrization, MeanLoss.Anchor.NONE, false, width);
    if (latest != null && latest.matrix().isPresent() && !problem.loss().hasFlatParts()) {
      next.inherited = latest;
      next.plan.inherit();
    }
    return next;
  }

  public Descent stoppingAtNoise(boolean stops) {
    stopsAtNoise = stops;
    return this;
  }

  /** Leaves the steps to another method, if there is one. */
  public Descent movedBy(@Nullable OtherSteps method) {
    steps = method;
    if (method != null) {
      plan.forOtherSteps();
    }
    return this;
  }

  boolean takesOwnSteps() {
    return steps == null;
  }

  boolean allowsSingleRows() {
    return steps == null || steps.allowsSingleRows();
  }

  /**
   * Whether the scores are linear in the unknowns, so that the curvature is the Hessian and duality
   * holds.
   */
  boolean hasLinearScores() {
    return parametrization.isLinear() && problem.predictor().isLinear();
  }

  /** The descent for the same rows and loss under another lasso, which starts without a pass. */
  public Descent under(Problem other) {
    Descent next =
        new Descent(other, new Parametrization.Identity(other.regularizer()), anchor, false, width);
    if (known != null && latest != null && latest.matrix().isPresent() && !plan.isCheap()) {
      next.known = known;
      next.inherited = latest;
      next.plan.inherit();
    }
    return next;
  }

  /**
   * Descends from a feasible start.
   *
   * @param fallback a start to use if the first is very poor
   * @return the solution in terms of the unknowns
   */
  public Solution run(double[] start, double[] fallback, double tolerance, double baseline) {
    return problem.loss().isSmooth()
        ? new SmoothRun(this, tolerance, baseline).from(start, fallback)
        : new NarrowingRun(this, tolerance, baseline, stopsAtNoise).from(start);
  }

  ProximalNewton.Outcome minimise(
      Problem smooth,
      double[] start,
      double[] fallback,
      double baseline,
      ProximalNewton.Goal goal) {
    SmoothFunction function = parametrization.pullBack(new MeanLoss(smooth, plan, anchor));
    SmoothFunction.Evaluation first =
        inherited == null
            ? function.evaluate(start, true)
            : (known != null && Arrays.equals(known.point(), start)
                    ? known
                    : function.evaluate(start, false))
                .with(inherited);
    inherited = null;
    if (!(first.value() <= POOR_START * baseline) && !Arrays.equals(start, fallback)) {
      SmoothFunction.Evaluation other = function.evaluate(fallback, true);
      first = first.value() <= other.value() ? first : other;
    }
    if (!Double.isFinite(first.value())) {
      throw new UnusableDataException(
          "The loss overflows before the first step, so the labels or offsets are too large; an"
              + " offset belongs on the scale of the score.");
    }
    problem.monitor().report(first.value() + parametrization.regularizer().value(first.point()));
    ProximalNewton newton =
        new ProximalNewton(function, parametrization.regularizer(), plan, first, hasLinearScores());
    ProximalNewton.Outcome outcome =
        newton.minimise(
            goal, steps == null ? ProximalNewton.Mover.NONE : steps.movers().apply(smooth));
    latest = newton.curvature();
    known = outcome.end();
    return outcome;
  }

  /**
   * The duality gap of a problem with a ridge: what a step would gain if the loss had no curvature
   * at all.
   */
  double ridgeGap(SmoothFunction.Evaluation at) {
    if (!hasLinearScores()
        || plan.isPhase
        || (problem.regularizer().ridge() == 0 && problem.loss().isSmooth())) {
      return 0;
    }
    Regularizer rest = parametrization.regularizer();
    LeastRidge floor = LeastRidge.of(problem.loss(), at.value());
    double[] metric = Vec.generate(problem.size(), problem.regularizer()::ridgeAt);
    for (int i = 0; i < metric.length; i++) {
      double least = (i + 1) % rest.stride() == 0 ? floor.ofIntercept() : floor.ofColumn();
      metric[i] = anchor.strength() + Math.max(metric[i], least);
    }
    double[] target =
        rest.prox(
            Vec.generate(metric.length, i -> at.point()[i] - at.gradient()[i] / metric[i]), metric);
    double[] step = Vec.minus(target, at.point());
    return rest.value(at.point())
        - rest.value(target)
        - Vec.dot(step, Vec.generate(step.length, i -> at.gradient()[i] + metric[i] * step[i] / 2));
  }
}
