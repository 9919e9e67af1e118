package proxfit.internal.solver.named;

import java.util.Arrays;
import java.util.Optional;
import proxfit.DivergenceException;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.solver.step.Entropy;
import proxfit.internal.solver.step.Geometry;
import proxfit.internal.solver.step.PNorm;
import proxfit.internal.solver.step.Recurrence;
import proxfit.internal.solver.step.StepHistory;

/** Runs one of the papers' recurrences for a number of steps, or until the objective settles. */
public final class NamedMethod {
  /** An end this many times worse than the start is a divergence, even while it is finite. */
  private static final double BLOW_UP = 1e6;

  /** The passes that the last check, objective, audit and statistics take, of 10,000 images. */
  private static final double CLOSING_IMAGE_PASSES = 1.6;

  /**
   * An endless descent takes at least twice this many steps, and its tolerance grows with the
   * square of their number beyond this.
   */
  private static final double PATIENCE = 1000;

  /**
   * What a method's plan leaves to the table.
   *
   * @param scale see {@link Steps}
   */
  public record Pace(double scale, int batchSize, int localSteps, int burnIn, double tolerance) {}

  private final Problem problem;
  private final Steps method;
  private final Pace pace;
  private final double baseline;
  private final RowOrder order;
  private final Schedule schedule;
  private final Schedule synchronous;
  private final Recurrence recurrence;
  private final double[] start;
  private double[] state;
  private long step;

  /** The start is feasible. */
  public NamedMethod(Problem problem, Steps method, Pace pace, double baseline, double[] start) {
    this.problem = problem;
    this.method = method;
    this.pace = pace;
    this.baseline = baseline;
    this.start = start;
    state = start;
    recurrence =
        new Recurrence(
            method.model(),
            geometry(method.geometry(), problem),
            method.adaptation(),
            method.proximalDistance(),
            method.averagesCandidates(),
            method.proximalDistance() ? 1 / pace.scale : pace.scale,
            method.decay(),
            method.returned(),
            problem.seed());
    order = new RowOrder(method.order(), problem.rows().count(), pace.batchSize, problem.seed());
    schedule = new Schedule(problem, recurrence, order, pace.localSteps, baseline);
    synchronous = new Schedule(problem, recurrence, order, 1, baseline);
  }

  private static Geometry geometry(GeometryChoice choice, Problem problem) {
    return switch (choice.kind()) {
      case KL -> new Entropy();
      case P_NORM -> {
        if (problem.regularizer().region().couplings().size() > 1) {
          throw choice.spec().invalid(GeometryChoice.P_NORM_NEEDS);
        }
        yield new PNorm(choice.power());
      }
      case MAHALANOBIS -> {
        if (!problem.hasRoomForMatrix()) {
          throw choice.spec().invalid(GeometryChoice.MAHALANOBIS_NEEDS);
        }
        yield choice.matrix().length == 0
            ? Mahalanobis.ofRows(problem)
            : Mahalanobis.given(choice, problem);
      }
      case EUCLIDEAN, ADAGRAD -> new Geometry.Euclidean();
    };
  }

  /** Takes so many more steps, which do not run past the end of the burn-in. */
  public void advance(long steps) {
    state = (step < pace.burnIn ? synchronous : schedule).advance(state, step + 1, step + steps);
    step += steps;
  }

  /** The point that the run would return now. */
  public double[] returned() {
    return step == 0
        ? start
        : new StepHistory(recurrence, state, start.length)
            .returned()
            .map(problem.regularizer()::project)
            .orElseGet(() -> Arrays.copyOf(state, start.length));
  }

  /** Whether the run has overflowed, or has an objective that counts as a divergence. */
  public boolean hasDiverged(double objective) {
    return !Double.isFinite(Vec.maxAbs(state) + objective)
        || (objective > BLOW_UP * baseline && objective > BLOW_UP * problem.objective(start));
  }

  /**
   * Runs to the end.
   *
   * @param endless whether the objective may creep down for ever, as a network's does
   */
  public Solution solve(boolean endless) {
    Monitor monitor = problem.monitor();
    Optional<Integer> iterations = method.iterations();

    // A minibatch run cannot settle at its first check, so it is spared the pass at its start.
    double objective = order.takesAllRows() ? problem.objective(start) : Double.NaN;
    int thinning = order.takesAllRows() ? 1 : problem.checkThinning();
    double reserve = problem.isCostly() ? CLOSING_IMAGE_PASSES : 1;
    int calmChecks = 0;
    Solution.Stop stop = null;
    while (stop == null) {
      double rowsLeft = (monitor.passesLeft() - reserve) * problem.rows().count();
      long affordable = (long) Math.max(1, rowsLeft / schedule.rowsPerStep());
      long burnIn = pace.burnIn - step;
      long planned = burnIn > 0 ? burnIn : stepsToNextCheck(iterations.isPresent(), endless);
      long steps = Math.min(planned, iterations.isPresent() ? iterations.get() - step : affordable);
      advance(steps);
      double previous = objective;
      // A sampled point stands still for long, which says nothing of the run.
      boolean sampled = recurrence.returned() == Recurrence.Returned.SAMPLED;
      objective =
          problem.objective(sampled ? Arrays.copyOf(state, start.length) : returned(), thinning);
      if (!Double.isFinite(Vec.maxAbs(state))) {
        throw diverged();
      }
      monitor.report(objective);
      boolean isCalm =
          (!endless || step >= 2 * PATIENCE)
              && Math.abs(objective - previous)
                  <= pace.tolerance
                      * Math.max(
                          objective, (endless ? Math.pow(step / PATIENCE, 2) : 1e-9) * baseline);
      calmChecks = isCalm ? calmChecks + 1 : 0;
      if (iterations.isPresent()) {
        stop = step == iterations.get() ? Solution.Stop.ITERATIONS : null;
      } else if (calmChecks >= (order.takesAllRows() ? 1 : 2)) {
        // One calm check could be the luck of the minibatches.
        stop = Solution.Stop.OBJECTIVE_CHANGE;
      } else if (monitor.passesLeft() <= reserve) {
        stop = Solution.Stop.MAX_PASSES;
      }
    }
    double[] point = returned();
    boolean partial = thinning > 1 || recurrence.returned() == Recurrence.Returned.SAMPLED;
    objective = partial ? problem.objective(point) : objective;
    if (hasDiverged(objective)) {
      throw diverged();
    }
    return new Solution(point, objective, stop, Double.NaN);
  }

  /**
   * The objective costs a pass, so the gaps between checks grow with the run. The batch algorithm
   * checks every step.
   */
  private long stepsToNextCheck(boolean onlyForProgress, boolean endless) {
    long localSteps = pace.localSteps;
    long perPass = problem.rows().count() / schedule.rowsPerStep();
    if (order.takesAllRows() && !onlyForProgress && !endless) {
      return localSteps;
    }
    long steps =
        onlyForProgress
            ? Math.max(Math.max(64, perPass), step)
            : Math.max(
                endless
                    ? Math.min(
                        (long) PATIENCE / 2,
                        problem.isCostly() ? Math.max(64, 2 * perPass) : Long.MAX_VALUE)
                    : Math.max(8, perPass / 8),
                step / 4);
    return (steps + localSteps - 1) / localSteps * localSteps;
  }

  private DivergenceException diverged() {
    String remedy = method.proximalDistance() ? "larger rho" : "smaller step";
    return new DivergenceException(
        "Method %s diverged within %s steps; try a %s than %s, or method auto, which has no step size."
            .formatted(method.name(), step, remedy, pace.scale));
  }
}
