package proxfit.internal.fit.inference;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import proxfit.UnusableDataException;
import proxfit.internal.fit.setup.Absorbed;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Sparsity;
import proxfit.internal.text.Text;

/**
 * What a standard error is made of beside its part of the inverse curvature.
 *
 * @param rank the coefficients that use up degrees of freedom
 */
record ErrorRules(FitTable table, Outcome outcome, double rank) {
  boolean clustered() {
    return table.plan.errors().orElseThrow().clustered();
  }

  /** Stata's factor on a variance from so many clusters. As in R's coxph, events have none. */
  double ofClusters(long clusters) {
    if (table.plan.objective().hasEvents()) {
      return 1;
    }
    double nested = table.absorbed.map(Absorbed::nested).orElse(0.0);
    return clusters / (clusters - 1.0) * (observations() - 1) / (freedom() + nested);
  }

  /**
   * The factor on a variance from independent rows. With effects that take a share of the rows, it
   * is fixest's.
   */
  double ofRows() {
    return hasEffects() ? observations() / freedom() : 1;
  }

  boolean hasEffects() {
    return !table.design.keys().factors().isEmpty();
  }

  private double observations() {
    return table.absorbed.map(Absorbed::observations).orElse(table.summary.observations());
  }

  boolean sandwich() {
    return table.plan.errors().orElseThrow().sandwich();
  }

  private double freedom() {
    return table.spareObservations() - rank;
  }

  /** A known dispersion needs no residuals, so a saturated table of counts has classical errors. */
  boolean lacksRows() {
    return freedom() <= 0
        && table.problem.outputs() == 1
        && (sandwich()
            || hasEffects()
            || table.problem.loss().likelihood() != Loss.Likelihood.KNOWN_DISPERSION);
  }

  Outcome withoutErrors() {
    return outcome.noting(
        List.of(
            "There are no standard errors, because the model has as many terms as there are"
                + " rows."));
  }

  static String aboutUnidentified(List<String> terms) {
    return "The rows do not tell %s apart from other terms, so there is no standard error."
        .formatted(Text.list(terms));
  }

  /** The clusters are 0 if there are none. */
  Wald wald(long clusters) {
    boolean student =
        !sandwich() && table.problem.loss().likelihood() != Loss.Likelihood.KNOWN_DISPERSION;
    return new Wald(
        clusters > 0 && !table.plan.objective().hasEvents()
            ? clusters - 1.0
            : student ? freedom() : Double.POSITIVE_INFINITY,
        table.plan.errors().orElseThrow().confidence());
  }

  /**
   * The factor of a classical variance, from an {@link Expansion}'s totals. With absorbed effects,
   * fixest corrects a known one too.
   */
  double dispersion(double ownPearson, double ownCurved) {
    double pearson = table.absorbed.map(Absorbed::pearson).orElse(ownPearson);
    double curved = table.absorbed.map(Absorbed::curved).orElse(ownCurved);
    double freedom = freedom();
    Loss.Likelihood likelihood = outcome.problem().loss().likelihood();
    if (likelihood != Loss.Likelihood.NONE) {
      double known = hasEffects() ? (observations() - 1) / freedom : 1;
      return likelihood == Loss.Likelihood.KNOWN_DISPERSION ? known : pearson / freedom;
    }
    // Huber's formula for an M-estimate whose second derivative is 0 or 1.
    double share = curved / table.summary.weight();
    double correction = 1 + (observations() - freedom) * (1 - share) / (observations() * share);
    return Math.pow(correction / share, 2) * pearson / freedom;
  }

  List<String> conditions() {
    List<String> notes = new ArrayList<>();
    Regularizer full = outcome.problem().regularizer();
    Region region = full.region();
    Predicate<Sparsity> chooses =
        sparsity -> sparsity.limit() < sparsity.groupCount() || !outcome.trace().path().isEmpty();
    if (region.sparsity().filter(chooses).isPresent()) {
      notes.add(
          "The terms were selected on these rows, and the standard errors take them as given: they"
              + " show how precise this model is, but its p-values are too small and prove no"
              + " effect.");
    }
    if (region.hasTies()) {
      notes.add(
          "The bands were chosen on these rows, and the standard errors take them as given: they"
              + " show how precise this model is, but its p-values are too small.");
    }
    double[] fitted = full.coefficients(outcome.solution().point(), 0);
    ActiveConstraints active = ActiveConstraints.of(table, outcome);
    if (active.ignoresShapes()) {
      notes.add(
          "The standard errors ignore the shapes of the effects, so they err on the wide side.");
    }
    if (IntStream.range(0, fitted.length)
        .anyMatch(
            j ->
                active.isFixed(j)
                    && (fitted[j] != 0
                        || (region.sparsity().isEmpty()
                            && !(region.hasTies() && region.fixes(j)))))) {
      notes.add(
          "Terms at a bound have no standard error. The others' take those terms as fixed, and"
              + " ignore that the bounds might not have been reached.");
    }
    return notes;
  }

  /** Whether the model has a shape, a spline or a random effect. */
  static boolean isShaped(FitTable table) {
    return table.plan.objective().smooths()
        || !table.plan.objective().constraints().shapedColumns().isEmpty()
        || table.plan.objective().constraints().hasBands()
        || !table.plan.objective().constraints().of("monotone").stream()
            .allMatch("monotone"::equalsIgnoreCase);
  }

  static UnusableDataException oneCluster() {
    return new UnusableDataException(
        "The rows to fit are all in one cluster, so they cannot show how clusters vary.");
  }
}
