package proxfit.internal.solver.convex;

import org.jspecify.annotations.Nullable;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.kink.SmoothAscent;

/**
 * Solves convex problems to a relative tolerance.
 *
 * @param baseline a typical objective with no features, which sets the scale of what is negligible
 * @param effort the share of its usual budget that a search for a support gets
 * @param steps null for Newton's own
 */
public record ConvexFit(
    double tolerance, double baseline, double effort, @Nullable OtherSteps steps) {

  /** A sample's optimum is off by about unknowns over rows, and is solved to this share of that. */
  private static final double PHASE_ACCURACY = 0.1;

  /** As a ridge on the sample's summed loss: weaker than one row, and enough to keep it finite. */
  private static final double ANCHOR_STRENGTH = 0.1;

  public ConvexFit(double tolerance, double baseline) {
    this(tolerance, baseline, 1);
  }

  public ConvexFit(double tolerance, double baseline, double effort) {
    this(tolerance, baseline, effort, null);
  }

  public ConvexFit with(OtherSteps other) {
    return new ConvexFit(tolerance, baseline, effort, other);
  }

  /** The point is feasible, and the fallback too. */
  public Solution solve(Problem problem, double[] start, double[] fallback, boolean cold) {
    if (problem.monitor().take(Routes.convex(problem)) == Route.WORKING_SET) {
      return new WorkingSet(problem, this).solve(start);
    }
    if (cold && (steps == null || steps.allowsSingleRows()) && Routes.takesRowSteps(problem)) {
      Solution found = SmoothAscent.solve(problem, start, tolerance);
      if (found.stop().converged()) {
        return found;
      }
      problem.monitor().take(Route.FALLBACK_FROM_DUAL_ASCENT);
      return solveAtOnce(
          problem, found.objective() < baseline ? found.point() : start, fallback, false);
    }
    return solveAtOnce(problem, start, fallback, cold);
  }

  Solution solveAtOnce(Problem problem, double[] start, double[] fallback, boolean cold) {

    double width = firstWidth(problem);
    int thinning = cold && steps == null ? Routes.firstPhase(problem) : 1;
    if (thinning == 1) {
      return new Descent(problem, width).movedBy(steps).run(start, fallback, tolerance, baseline);
    }
    problem.monitor().take(Route.FIRST_PHASE);
    // One stochastic proximal step on part of the rows, solved to about their sampling error.
    double sampleRows = (double) problem.rows().count() / thinning;
    // Only a loss that can run away on a sample needs holding back; its scores have no unit.
    double strength = problem.loss().hasAsymptote() ? ANCHOR_STRENGTH : 0;
    MeanLoss.Anchor anchor = new MeanLoss.Anchor(start, strength / sampleRows);
    Rows sample = problem.rows().thinned(thinning);
    Descent phase =
        new Descent(problem.with(sample), Parametrization.of(problem), anchor, true, width);
    double accuracy = Math.min(PHASE_ACCURACY, PHASE_ACCURACY * problem.size() / sampleRows);
    double[] near = phase.run(start, fallback, accuracy, baseline).point();
    sample.partitions().release();
    return phase.on(problem).run(near, fallback, tolerance, baseline);
  }

  public double firstWidth(Problem problem) {
    return problem.loss().isClassification() ? 1 : baseline;
  }

  /**
   * Minimises the objective plus ‖x − point‖² / (2 stepSize), for a minibatch that is too large for
   * the driver.
   */
  public double[] prox(Problem problem, double[] point, double stepSize) {
    double[] start = problem.regularizer().project(point);
    MeanLoss.Anchor anchor = new MeanLoss.Anchor(point, 1 / stepSize);
    return new Descent(problem, Parametrization.of(problem), anchor, false, firstWidth(problem))
        .run(start, start, tolerance, baseline)
        .point();
  }
}
