package proxfit.internal.fit.tuning;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Tuning;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Smoothing;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.auto.AutoMethod;
import proxfit.internal.solver.convex.ConvexFit;

/** Alternates between the coefficients and what is estimated beside them. */
public final class Tuner {
  private static final int MAX_TURNS = 40;

  /** A quadratic model at the point does the rest, so the strengths need no finer fit. */
  private static final double ROUGH_TOLERANCE = 1e-4;

  private final FitTable table;
  private final Optional<Strengths> strengths;
  private final Optional<Theta> theta;
  private final Optional<RobustScale> scale;
  private double[] point;
  private boolean cold;

  private Tuner(FitTable table) {
    this.table = table;
    Objective objective = table.plan.objective();
    Loss loss = table.problem.loss();
    cold = table.earlier.isEmpty();
    point =
        cold
            ? table.origin(table.problem.regularizer())
            : table.problem.regularizer().project(table.tuning.start());
    scale =
        objective.smooths() && RobustScale.suits(loss)
            ? Optional.of(new RobustScale(table.problem, point, table.nullModel.objective()))
            : Optional.empty();
    scale.ifPresent(own -> point[point.length - 1] += cold ? own.shift : 0);
    Optional<Double> atKink = scale.filter(own -> !loss.isSmooth()).map(own -> 1 / own.typical());
    double curvature = atKink.orElse(table.nullModel.curvature());
    strengths =
        objective.smooths() ? Optional.of(new Strengths(table, curvature)) : Optional.empty();
    boolean estimatesTheta = Losses.lacksTheta(objective.lossName()) && table.absorbed.isEmpty();
    theta = estimatesTheta ? Optional.of(new Theta(table.summary)) : Optional.empty();
  }

  public static FitTable tuned(FitTable table) {
    Tuner tuner = new Tuner(table);
    return tuner.strengths.isEmpty() && tuner.theta.isEmpty() ? table : table.tuned(tuner.run());
  }

  /**
   * Strengths, and a θ for a whole path, come from the model with no constraints but its fixed
   * coefficients, and with a ridge for its penalty. Otherwise θ is that of the model itself.
   */
  private Tuning run() {
    Regularizer own = table.problem.regularizer();
    boolean path = table.plan.selection().isPresent();
    boolean settled = true;
    if (strengths.isPresent() || path) {
      Regularizer ridge =
          new Regularizer(own.scales(), own.weights(), 0, own.lasso() + own.ridge(), own.regions());
      settled = settle(ridge.withFixedValuesAlone(), strengths);
    }
    if (theta.isPresent() && !path) {
      settled &= settle(own, Optional.empty());
    }
    Stream<String> unsettled =
        Stream.of(
                "The estimates of theta or of the penalties' strengths had not settled, so the fit"
                    + " uses the last ones.")
            .limit(settled ? 0 : 1);
    Stream<String> ofTheta = theta.flatMap(Theta::note).stream();
    Stream<String> ofStrengths = strengths.stream().flatMap(Strengths::notes);
    return new Tuning(
        theta.map(Theta::value),
        smoothing(),
        strengths.map(Strengths::found).orElse(List.of()),
        strengths.map(Strengths::covariance).orElse(new double[0][]),
        strengths.map(Strengths::dispersion).orElse(1.0),
        point,
        Stream.of(unsettled, ofTheta, ofStrengths).flatMap(notes -> notes).toList());
  }

  private Smoothing smoothing() {
    return strengths.map(Strengths::smoothing).orElse(Smoothing.NONE);
  }

  private boolean settle(Regularizer penalty, Optional<Strengths> moving) {

    for (int turn = 0; turn < MAX_TURNS && !table.problem.monitor().isExhausted(); turn++) {
      Problem smoothed = table.problem.with(penalty.with(smoothing()));
      Problem problem = smoothed.with(theta.map(Theta::loss).orElse(table.problem.loss()));
      if (problem.loss().isQuadratic()) {
        Strengths only = moving.orElseThrow();
        point = only.adapt(problem, penalty.project(point));
        if (only.isPrecise()) {
          return only.isSolved();
        }
        continue;
      }
      problem = problem.smoothed(scale.map(RobustScale::envelopeWidth).orElse(1.0));
      point =
          AutoMethod.solve(problem, roughFit(), penalty.project(point), table.origin(penalty), cold)
              .point();
      cold = false;
      double[] fitted = point;
      boolean still = true;
      if (moving.isPresent()) {
        point = moving.get().adapt(problem, fitted);
        still = moving.get().hasSettled();
      }
      if (theta.isPresent()) {
        Theta own = theta.get();
        if (moving.isPresent()) {
          own.allowFor(
              moving.get().determinantSlope(problem.with(own.nudged()), fitted) / Theta.NUDGE);
        }
        still &= own.adapt(problem, fitted);
      }
      still &= scale.isEmpty() || scale.get().adapt(problem, fitted);
      if (still) {
        return true;
      }
    }
    return false;
  }

  private ConvexFit roughFit() {
    return theta.isPresent()
        ? table.convexFit()
        : new ConvexFit(
            ROUGH_TOLERANCE * scale.map(RobustScale::ordinaryShare).orElse(1.0),
            scale.map(RobustScale::typical).orElse(table.nullModel.objective()));
  }
}
