package proxfit.internal.fit;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import proxfit.internal.fit.inference.Goodness;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.setup.Tuning;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.solver.subset.SubsetProof;

/**
 * What a statistician reads beside the coefficients.
 *
 * @param values by their names in summary.json
 * @param variances of the random effects by name, and of the residual
 * @param covariances between correlated random effects, by their two names
 * @param splines the effective degrees of freedom of each
 * @param choices by column, the share of a bootstrap's replicates that use it
 */
public record Statistics(
    Map<String, Double> values,
    Map<String, Double> variances,
    Map<String, Double> covariances,
    Map<String, Double> splines,
    Map<String, Double> choices,
    Optional<Covariance> covariance,
    Optional<Population> population,
    JointFindings joint) {
  static final Statistics NONE =
      new Statistics(
          Map.of(),
          Map.of(),
          Map.of(),
          Map.of(),
          Map.of(),
          Optional.empty(),
          Optional.empty(),
          JointFindings.NONE);

  /** A fit of vectors is too quick to spend a round on its likelihood unasked. */
  static Statistics of(FitTable table, Outcome outcome) {
    boolean isFresh =
        table.plan.seeksOptimum() && table.earlier.isEmpty() && table.plan.objective().isLinear();
    boolean wanted =
        isFresh && (!table.columns.groups().isEmpty() || table.plan.errors().isPresent());
    return of(
        table, outcome, wanted && table.joint.isEmpty() ? Goodness.of(table, outcome) : Map.of());
  }

  static Statistics of(FitTable table, Outcome outcome, Map<String, Double> known) {
    Map<String, Double> values = new LinkedHashMap<>(known);
    JointFindings joint = JointFindings.of(table, outcome);
    values.putAll(joint.values());
    table.tuning.theta().ifPresent(theta -> values.put("theta", theta));
    outcome
        .trace()
        .lowerBound()
        .ifPresent(
            bound ->
                values.put(
                    SubsetProof.LOWER_BOUND, Math.min(bound, outcome.solution().objective())));
    values.putAll(table.plan.objective().hasBars() ? Map.of() : RuleCosts.of(table, outcome));
    Map<String, Double> variances = new LinkedHashMap<>();
    Map<String, Double> splines = new LinkedHashMap<>();
    Map<String, Double> covariances = new LinkedHashMap<>();
    List<TermGroup> random = new ArrayList<>();
    for (Tuning.Held own : table.tuning.strengths()) {
      TermGroup group = own.group();
      if (group.isRandom()) {
        double[] row = table.tuning.covariance()[random.size()];
        for (int other : Vec.indicesWhere(random.size(), k -> row[k] != 0)) {
          covariances.put(random.get(other).name() + " and " + group.name(), row[other]);
        }
        variances.put(group.name(), row[random.size()]);
        random.add(group);
      } else {
        splines.put(
            group.name(), group.width() - own.repeats() - own.held() / table.problem.outputs());
      }
    }
    if (!variances.isEmpty()
        && table.problem.loss().likelihood() == Loss.Likelihood.FREE_DISPERSION) {
      variances.put(
          variances.containsKey("residual") ? "(residual)" : "residual", table.tuning.dispersion());
    }
    return new Statistics(
        values,
        variances,
        covariances,
        splines,
        outcome.inferred().choices(),
        outcome
            .inferred()
            .covariance()
            .map(
                own ->
                    joint.cuts().isEmpty()
                        ? own
                        : own.withCutsAfter(table.names.size() + 1 - joint.cuts().size())),
        Population.of(table),
        joint);
  }
}
