package proxfit.internal.named;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.Optional;
import proxfit.DivergenceException;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.kernel.Vec;
import proxfit.internal.solver.Monitor;
import proxfit.internal.solver.Problem;
import proxfit.internal.solver.Solution;
import proxfit.internal.step.Model;
import proxfit.internal.step.Recurrence;

/** Runs one of the papers' recurrences for a number of steps, or until the objective settles. */
public final class NamedMethod {
  private static final Map<String, Model> MODELS =
      Map.of(
          "spd",
          Model.EXACT,
          "sgm",
          Model.LINEAR,
          "truncated",
          Model.TRUNCATED,
          "bundle",
          Model.BUNDLE,
          "prox-point",
          Model.EXACT,
          // A score is linear in the coefficients already, so linearising it changes nothing.
          "prox-linear",
          Model.EXACT);

  /** An end this many times worse than the start is a divergence, even while it is finite. */
  private static final double BLOW_UP = 1e6;

  /** On a larger table, the stopping rule of a minibatch run watches a fixed part of the rows. */
  private static final double CHECKED_ROWS = 25_000;

  private final Problem problem;
  private final FitSettings settings;
  private final double baseline;
  private final RowOrder order;
  private final Schedule schedule;
  private final Schedule synchronous;

  /**
   * @param settings with every default filled in
   */
  public NamedMethod(Problem problem, FitSettings settings, double baseline) {
    this.problem = problem;
    this.settings = settings;
    this.baseline = baseline;
    boolean distance = isProximalDistance(settings);
    Recurrence recurrence =
        new Recurrence(
            model(settings),
            distance,
            settings.get(Setting.COMBINE).equals("candidates"),
            distance ? 1 / settings.get(Setting.RHO) : settings.get(Setting.STEP),
            settings.get(distance ? Setting.RHO_GROWTH : Setting.DECAY));
    order =
        new RowOrder(
            settings.get(Setting.ORDER),
            problem.rows().count(),
            settings.get(Setting.BATCH_SIZE),
            problem.seed());
    schedule =
        new Schedule(problem, recurrence, order, settings.get(Setting.LOCAL_STEPS), baseline);
    synchronous = new Schedule(problem, recurrence, order, 1, baseline);
  }

  public static boolean isProximalDistance(FitSettings settings) {
    return settings.get(Setting.METHOD).equals("spd");
  }

  public static Model model(FitSettings settings) {
    return requireNonNull(MODELS.get(settings.get(Setting.METHOD)));
  }

  public Solution solve(double[] start) {
    Monitor monitor = problem.monitor();
    Optional<Integer> iterations = settings.find(Setting.ITERATIONS);
    double[] point = start;
    // A minibatch run cannot settle at its first check, so it is spared the pass at its start.
    double objective = order.takesAllRows() ? problem.objective(start) : Double.NaN;
    int thinning =
        order.takesAllRows() ? 1 : (int) Vec.clip(problem.rows().count() / CHECKED_ROWS, 1, 64);
    long step = 0;
    int calmChecks = 0;
    Solution.Stop stop = null;
    while (stop == null) {
      long affordable =
          (long)
              Math.max(
                  1, (monitor.passesLeft() - 1) * problem.rows().count() / schedule.rowsPerStep());
      long burnIn = settings.get(Setting.BURN_IN) - step;
      long steps =
          Math.min(
              burnIn > 0 ? burnIn : stepsToNextCheck(step, iterations.isPresent()),
              iterations.isPresent() ? iterations.get() - step : affordable);
      point = (burnIn > 0 ? synchronous : schedule).advance(point, step + 1, step + steps);
      step += steps;
      double previous = objective;
      objective = problem.objective(point, thinning);
      if (!Double.isFinite(Vec.maxAbs(point))) {
        throw diverged(step);
      }
      monitor.report(objective);
      calmChecks =
          Math.abs(objective - previous)
                  <= settings.get(Setting.TOL) * Math.max(objective, 1e-9 * baseline)
              ? calmChecks + 1
              : 0;
      if (iterations.isPresent()) {
        stop = step == iterations.get() ? Solution.Stop.ITERATIONS : null;
      } else if (calmChecks >= (order.takesAllRows() ? 1 : 2)) {
        // One calm check could be the luck of the minibatches.
        stop = Solution.Stop.OBJECTIVE_CHANGE;
      } else if (monitor.passesLeft() <= 1) {
        stop = Solution.Stop.MAX_PASSES;
      }
    }
    objective = thinning > 1 ? problem.objective(point) : objective;
    if (!Double.isFinite(objective)
        || (objective > BLOW_UP * baseline && objective > BLOW_UP * problem.objective(start))) {
      throw diverged(step);
    }
    return new Solution(point, objective, stop, Double.NaN);
  }

  /**
   * The objective costs a pass, so the gaps between checks grow with the run. The batch algorithm
   * checks every step.
   */
  private long stepsToNextCheck(long step, boolean onlyForProgress) {
    long localSteps = settings.get(Setting.LOCAL_STEPS);
    long perPass = problem.rows().count() / schedule.rowsPerStep();
    if (order.takesAllRows() && !onlyForProgress) {
      return localSteps;
    }
    long steps =
        onlyForProgress
            ? Math.max(Math.max(64, perPass), step)
            : Math.max(Math.max(8, perPass / 8), step / 4);
    return (steps + localSteps - 1) / localSteps * localSteps;
  }

  private DivergenceException diverged(long step) {
    String remedy =
        isProximalDistance(settings)
            ? "a larger rho than " + settings.get(Setting.RHO)
            : "a smaller step than " + settings.get(Setting.STEP);
    return new DivergenceException(
        "Method "
            + settings.get(Setting.METHOD)
            + " diverged within "
            + step
            + " steps; try "
            + remedy
            + ", or method auto, which has no step size.");
  }
}
