package proxfit.internal.fit.inference;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.BiFunction;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Posterior;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;

/**
 * What follows the solver for a linear model: aliased terms, a refit if the conditioning or the
 * standard errors ask for one, and those errors.
 */
public final class Refinement {
  private static final String ON_AN_EDGE =
      "the fit lies on the edge of a constraint that ties coefficients together, where estimates"
          + " are not normal";

  private Refinement() {}

  public static Outcome of(FitTable table, Outcome outcome) {
    return of(table, outcome, table.plan.errors().isPresent());
  }

  public static Outcome withoutErrors(FitTable table, Outcome outcome) {
    return of(table, outcome, false);
  }

  private static Outcome of(FitTable table, Outcome outcome, boolean infers) {
    // The fit may have used up its limit of passes.
    Monitor own = outcome.problem().monitor().branch();
    Rows rows = outcome.problem().rows().through(outcome.problem().rows().partitions(), own);
    Aliasing aliasing = new Aliasing(table, outcome.withinItsBands(), rows);
    boolean resamples = infers && table.plan.isBootstrap();
    Outcome refined = refine(table, aliasing, rows, infers && !resamples);
    if (resamples) {
      refined = resampled(table, outcome.problem().with(rows).holding(aliasing.held), refined);
    }
    outcome.problem().monitor().absorb(List.of(own));
    return refined;
  }

  private static Outcome resampled(FitTable table, Problem problem, Outcome outcome) {
    if (!outcome.solution().stop().converged()) {
      return outcome.noting(
          List.of("There are no standard errors, because the fit has not converged."));
    }
    double[][] fitted = table.vectors(outcome);
    Replicates found =
        new Replicates(table, j -> Arrays.stream(fitted).anyMatch(own -> own[j] != 0));
    new Refits(table, problem, outcome.solution().point(), found).run();
    return found.addedTo(outcome, fitted);
  }

  private static Outcome refine(FitTable table, Aliasing aliasing, Rows rows, boolean infers) {
    if (!infers
        && !(table.plan.isAuto()
            && !table.plan.objective().smooths()
            && table.joint.isEmpty()
            && !table.plan.objective().constraints().hasRules()
            && aliasing.collinearity.illConditioned())) {
      return aliasing.outcome;
    }
    BiFunction<Outcome, String, Outcome> without =
        (outcome, reason) ->
            infers
                ? outcome.noting(List.of("There are no standard errors, because " + reason + "."))
                : outcome;
    ActiveConstraints active = ActiveConstraints.of(table, aliasing.outcome);
    boolean kinked = infers && !table.problem.loss().isSmooth();
    boolean free =
        !kinked
            && !ErrorRules.isShaped(table)
            && active.equalities().isEmpty()
            && table.earlier.isEmpty()
            && table.absorbed.isEmpty()
            && table.joint.isEmpty();
    OptionalInt freeColumns =
        free || !infers ? OptionalInt.of(aliasing.columns.length) : OptionalInt.empty();
    Route route = Routes.errors(aliasing.outcome.problem(), freeColumns);
    Optional<String> obstacle =
        obstacle(table, aliasing, active, route == Route.ITERATIVE_ERRORS, free);
    if (obstacle.isPresent()) {
      return without.apply(aliasing.outcome, obstacle.get());
    }
    if (kinked) {
      return KinkDensity.of(
              aliasing.outcome.problem().with(rows),
              aliasing.outcome.solution().point(),
              table.summary.observations(),
              table.plan.errors().orElseThrow().clustered())
          .map(loss -> aliasing.outcome.with(aliasing.outcome.problem().with(loss)))
          .map(
              smoothed ->
                  route == Route.MATRIX_ERRORS
                      ? MatrixErrors.of(table, smoothed, rows)
                      : new IterativeErrors(table, smoothed, rows).run())
          .map(tested -> tested.with(aliasing.outcome.problem()))
          .orElseGet(
              () ->
                  without.apply(
                      aliasing.outcome,
                      "most residuals are equal, so they have no density at the quantile"));
    }
    if (route == Route.MATRIX_ERRORS) {
      boolean isFree = active.equalities().isEmpty() || table.earlier.isPresent();
      return MatrixErrors.of(
          table, isFree ? aliasing.outcome : Refit.polished(table, aliasing.outcome, rows), rows);
    }
    if (route == Route.ITERATIVE_ERRORS) {
      return infers
          ? new IterativeErrors(table, Refit.polished(table, aliasing.outcome, rows), rows).run()
          : aliasing.outcome;
    }
    Refit refit = new Refit(table, aliasing, rows);

    if (!refit.solve()) {
      return without.apply(aliasing.outcome, ON_AN_EDGE);
    }
    if (!refit.outcome().solution().stop().converged() || !table.problem.loss().isSmooth()) {
      return without.apply(refit.outcome(), "the fit has not converged");
    }
    Posterior posterior = refit.measure();
    return infers ? refit.errors(posterior).run() : refit.outcome();
  }

  /** Why the free terms cannot be solved for again. */
  private static Optional<String> obstacle(
      FitTable table, Aliasing aliasing, ActiveConstraints active, boolean wide, boolean free) {
    Regularizer regularizer = aliasing.outcome.problem().regularizer();
    Solution.Stop stop = aliasing.outcome.solution().stop();

    if (regularizer.lasso() + regularizer.ridge() > 0) {
      return Optional.of(
          "a penalty biases the estimates towards zero, so intervals around them would not cover"
              + " the truth; inference bootstrap shows how they vary");
    }
    if (!stop.converged()
        && !(stop == Solution.Stop.STALLED && aliasing.collinearity.illConditioned())) {
      return Optional.of("the fit has not converged");
    }
    if (regularizer.outputs() > 1 && regularizer.isConstrained()) {
      return Optional.of("the constraints tie the classes' coefficients together");
    }

    if (wide && table.joint.isPresent()) {
      return Optional.of(
          "the model has too many coefficients for their covariance matrix, and its loss ties all"
              + " rows or classes together; use inference bootstrap");
    }
    if (wide && (regularizer.outputs() > 1 || !active.equalities().isEmpty())) {
      return Optional.of(
          "the model has too many coefficients for their covariance matrix, and %s ties them together"
              .formatted(regularizer.outputs() > 1 ? "the softmax" : "an equality"));
    }
    if (wide || !free) {
      return Optional.of(ON_AN_EDGE).filter(reason -> active.isOnAnEdge());
    }
    if (aliasing.unresolved) {
      return Optional.of(
          aliasing.columns.length >= table.summary.rows()
              ? "the model has as many terms as there are rows"
              : "the constraints do not allow leaving the aliased terms out");
    }
    return Optional.empty();
  }
}
