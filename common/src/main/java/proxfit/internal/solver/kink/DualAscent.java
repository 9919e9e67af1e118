package proxfit.internal.solver.kink;

import java.util.Optional;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.pass.LeastRidge;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;

/**
 * Minimises a loss on the driver's rows by steps on their {@link Multipliers}. A proximal term that
 * follows the coefficients stands in for any missing ridge, and its strength keeps the two parts of
 * the duality gap alike.
 */
final class DualAscent {
  /**
   * The first strength of the proximal term, as a share of the envelope's curvature, and its change
   * after a check.
   */
  private static final double FIRST_STRENGTH = 0.01;

  private static final double ADAPTATION = 1.3;

  /**
   * Beside a firm ridge, an intercept at first gives way this many times less than a row's other
   * terms.
   */
  private static final double STRENGTH_BESIDE_RIDGE = 10;

  /** The parts of the gap count as alike within this factor. */
  private static final double ALIKE = 3;

  /**
   * A slide along a slow direction is taken if it gains this share of the tolerance, as there may
   * be several.
   */
  private static final double SLIDE_SHARE = 0.2;

  /** It changes no standardised coefficient by more than this many times the scores' unit. */
  private static final double FURTHEST_SLIDE = 1e4;

  private static final int MAX_SLIDES = 20;

  /** It gives up after so many checks that have not halved the gap. */
  private static final int PATIENCE = 600;

  /** A smooth loss has Newton's steps to fall back on. */
  private static final int SMOOTH_PATIENCE = 4;

  private final Problem problem;
  private final Loss loss;
  private final Multipliers multipliers;
  private final DualCoefficients coefficients;
  private double strength;
  private double objective;
  private boolean stuck;

  /** False while the latest search for rows that cross their kinks has found none. */
  private boolean mayBeOpposed;

  /** The start is near the solution of the envelope of this width. */
  DualAscent(Problem problem, double[] start, double width) {
    this.problem = problem;
    loss = problem.loss();
    multipliers = new Multipliers(problem, start, width);
    coefficients = multipliers.coefficients;
    double give = Routes.ridgeGive(problem);
    strength =
        Math.min(
            FIRST_STRENGTH / width,
            give <= Routes.FIRM_GIVE
                ? STRENGTH_BESIDE_RIDGE / (give * (double) problem.rows().count())
                : Double.POSITIVE_INFINITY);
  }

  int rows() {
    return multipliers.rows().rows();
  }

  /** Of the rows that it has, at the latest check. */
  double objective() {
    return objective;
  }

  boolean isStuck() {
    return stuck;
  }

  /** See {@link Multipliers#add}. */
  void add(KinkRows.Split split, boolean cold) {
    multipliers.add(split, cold);
    mayBeOpposed = split.nearRows > 0;
  }

  /** A point that is near the optimum, with no claim of how near. */
  KinkSolver.Result roughly(double tolerance, double floor) {
    Reached unused = ascend(multipliers.metric(), tolerance, floor);
    return new KinkSolver.Result(coefficients.pointAt(coefficients.values), 0);
  }

  /** Where the rows are short, the gap is only trusted once no slow direction gains much. */
  KinkSolver.Result solve(double tolerance, double floor) {
    double[] metric = multipliers.metric();
    Reached reached = ascend(metric, tolerance, floor);
    double unit = loss.isClassification() ? 1 : Math.max(reached.objective, floor);
    Optional<SlowDirections> slow =
        stuck || loss.isSmooth()
            ? Optional.empty()
            : SlowDirections.of(problem, multipliers.rows(), coefficients, metric, unit);
    for (int slides = 0; slow.isPresent() && !stuck; slides++) {
      double[] direction = slow.get().at(coefficients);
      double furthest = coefficients.within(direction, FURTHEST_SLIDE * unit);
      SlowDirections.Slide slide =
          SlowDirections.slide(
              multipliers.slopeAlong(direction), Math.min(furthest, coefficients.room(direction)));
      if (!(slide.gain() > SLIDE_SHARE * tolerance * Math.max(reached.objective, floor))) {
        return new KinkSolver.Result(
            coefficients.pointAt(coefficients.values),
            reached.objective - reached.gap - Math.max(0, slide.gain()));
      }
      if (slide.length() == furthest && mayBeOpposed && rows() < problem.rows().count()) {
        // No near row stops it, so the caller has to find those that do.
        return new KinkSolver.Result(
            coefficients.pointAt(Vec.plus(coefficients.values, furthest, direction)), 0);
      }
      Vec.axpy(slide.length(), direction, coefficients.values);
      mayBeOpposed = true;
      reached = ascend(metric, tolerance, floor);
      stuck |= slides == MAX_SLIDES;
    }
    return new KinkSolver.Result(
        coefficients.pointAt(coefficients.values),
        stuck && problem.suitsSparseMatrix() ? 0 : reached.objective - reached.gap);
  }

  /** The reduced problem's objective, and its duality gap. */
  private record Reached(double objective, double gap) {}

  private Reached ascend(double[] metric, double tolerance, double floor) {

    double mark = Double.POSITIVE_INFINITY;
    for (int idle = 0; ; idle++) {
      coefficients.stiffen(strength, metric);
      RowSteps.Check check = multipliers.check();
      objective = multipliers.objective(check.loss());
      double ofCoefficients = coefficients.gap(LeastRidge.of(loss, Math.max(objective, floor)));
      double gap = check.gap() + ofCoefficients;
      idle = gap < mark / 2 ? 0 : idle;
      mark = gap < mark / 2 ? gap : mark;
      stuck =
          idle > (loss.isSmooth() ? SMOOTH_PATIENCE : PATIENCE)
              || !Double.isFinite(gap)
              || problem.monitor().isExhausted();
      if (gap <= tolerance * Math.max(objective, floor) || stuck) {
        return new Reached(objective, gap);
      }
      multipliers.sweep();
      boolean rowsLead = check.gap() > ALIKE * ofCoefficients;
      strength *= rowsLead ? ADAPTATION : ofCoefficients > ALIKE * check.gap() ? 1 / ADAPTATION : 1;
    }
  }
}
