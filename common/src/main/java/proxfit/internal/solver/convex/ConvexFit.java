package proxfit.internal.solver.convex;

import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Costs;

/**
 * Solves convex problems to a relative tolerance.
 *
 * @param baseline a typical objective with no features, which sets the scale of what is negligible
 * @param effort the share of its usual budget that a search for a support gets
 */
public record ConvexFit(double tolerance, double baseline, double effort) {
  /** A first phase sees this part of the rows, within these bounds for each unknown. */
  private static final double PHASE_SHARE = 1.0 / 16;

  private static final double LEAST_ROWS_PER_UNKNOWN = 30;
  private static final double MOST_ROWS_PER_UNKNOWN = 300;

  /** A sample's optimum is off by about unknowns over rows, and is solved to this share of that. */
  private static final double PHASE_ACCURACY = 0.1;

  /** As a ridge on the sample's summed loss: weaker than one row, and enough to keep it finite. */
  private static final double ANCHOR_STRENGTH = 0.1;

  public ConvexFit(double tolerance, double baseline) {
    this(tolerance, baseline, 1);
  }

  /** The point is feasible, and the fallback too. */
  public Solution solve(Problem problem, double[] start, double[] fallback, boolean cold) {
    if (problem.size() > Problem.LARGEST_MATRIX
        && WorkingSet.suits(problem)
        && !SparsePlan.suits(problem)) {
      return new WorkingSet(problem, this).solve(start);
    }
    return solveAtOnce(problem, start, fallback, cold);
  }

  Solution solveAtOnce(Problem problem, double[] start, double[] fallback, boolean cold) {

    double width = firstWidth(problem);
    int thinning = cold ? firstPhaseThinning(problem) : 1;
    if (thinning == 1) {
      return new Descent(problem, width).run(start, fallback, tolerance, baseline);
    }
    // One stochastic proximal step on part of the rows, solved to about their sampling error.
    double sampleRows = (double) problem.rows().count() / thinning;
    // Only a loss that can run away on a sample needs holding back; its scores have no unit.
    double strength = problem.loss().hasAsymptote() ? ANCHOR_STRENGTH : 0;
    MeanLoss.Anchor anchor = new MeanLoss.Anchor(start, strength / sampleRows);
    Descent phase = new Descent(problem, Parametrization.of(problem), anchor, thinning, width);
    double accuracy = Math.min(PHASE_ACCURACY, PHASE_ACCURACY * problem.size() / sampleRows);
    double[] near = phase.run(start, fallback, accuracy, baseline).point();
    return phase.onAllRows().run(near, fallback, tolerance, baseline);
  }

  public double firstWidth(Problem problem) {
    return problem.loss().isClassification() ? 1 : baseline;
  }

  /**
   * A phase pays if a pass costs more than its rounds, it skips most rows, and one step is not
   * exact.
   */
  private static int firstPhaseThinning(Problem problem) {
    double rows = problem.rows().count();
    double wanted =
        Vec.clip(
            rows * PHASE_SHARE,
            LEAST_ROWS_PER_UNKNOWN * problem.size(),
            MOST_ROWS_PER_UNKNOWN * problem.size());
    boolean pays =
        problem.passCost() > 2 * Costs.ROUND
            && !problem.loss().isQuadratic()
            && rows >= 4 * wanted
            && !SparsePlan.suits(problem);
    return pays ? (int) (rows / wanted) : 1;
  }

  /**
   * Minimises the objective plus ‖x − point‖² / (2 stepSize), for a minibatch that is too large for
   * the driver.
   */
  public double[] prox(Problem problem, double[] point, double stepSize) {
    double[] start = problem.regularizer().project(point);
    MeanLoss.Anchor anchor = new MeanLoss.Anchor(point, 1 / stepSize);
    return new Descent(problem, Parametrization.of(problem), anchor, 1, firstWidth(problem))
        .run(start, start, tolerance, baseline)
        .point();
  }
}
