package proxfit.internal.fit.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.fit.setup.DataUnits;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Information;
import proxfit.internal.rounds.pass.Problem;

/**
 * Standard errors and the covariance matrix, from the exact sums at a fit.
 *
 * @param problem whose coordinates the point and the sums are in
 * @param order its coordinates that have an error
 * @param factor of their curvature
 * @param prior the variance that penalties add to a sandwich's scatter, in that order; or none
 * @param toFull turns a change of the point into one of the fit's
 * @param columns those of the fit that have an error
 */
record Inference(
    ErrorRules rules,
    Problem problem,
    double[] point,
    Information information,
    int[] order,
    Cholesky factor,
    double[][] prior,
    UnaryOperator<double[]> toFull,
    int[] columns) {
  Outcome run() {
    ClusterSums.Scatter scatter =
        rules.clustered()
            ? ClusterSums.at(problem, point, new double[0], rules.table().summary.clusters())
            : new ClusterSums.Scatter(information.scatter(), 0);
    double[][][] factors = factors(scatter);
    Wald wald = rules.wald(scatter.clusters());
    return rules
        .outcome()
        .with(
            estimates(factors, wald),
            Optional.of(new Covariance(factors[0], wald.freedom, rules.table().tuning.variances()))
                .filter(one -> factors.length == 1))
        .noting(rules.conditions());
  }

  /**
   * For each output, a factor of its covariance: with the curvature L Lᵀ it is L⁻ᵀ, and with the
   * scatter M Mᵀ it is (L Lᵀ)⁻¹ M.
   */
  private double[][][] factors(ClusterSums.Scatter scatter) {
    IntFunction<double[]> column = factor::inverseColumn;
    double scale =
        rules.sandwich()
            ? 1
            : Math.sqrt(rules.dispersion(information.pearson(), information.curved()));
    if (rules.sandwich()) {
      double[][] filling = Vec.gather(scatter.matrix(), order);
      for (int e = 0; e < order.length; e++) {
        Vec.scale(scatter.clusters() > 0 ? rules.ofClusters(scatter.clusters()) : 1, filling[e]);
        filling[e] = prior.length == 0 ? filling[e] : Vec.plus(filling[e], 1, prior[e]);
      }
      Cholesky root = new Cholesky(filling);
      column = e -> factor.solve(root.column(e));
    }
    Regularizer full = rules.outcome().problem().regularizer();
    DataUnits units = rules.table().units(full);
    int[] terms = terms();
    double[][][] factors = new double[full.outputs()][full.stride()][0];
    Arrays.stream(factors)
        .forEach(own -> Arrays.stream(terms).forEach(j -> own[j] = new double[order.length]));
    for (int e = 0; e < order.length; e++) {
      double[][] change =
          units.ofChange(
              toFull.apply(Vec.scatter(column.apply(e), order, new double[point.length])));
      for (int k = 0; k < factors.length; k++) {
        for (int j : terms) {
          factors[k][j][e] = scale * change[k][j];
        }
      }
    }
    return factors;
  }

  /** The intercept first. */
  private int[] terms() {
    FitTable table = rules.table();
    return IntStream.concat(
            IntStream.of(table.names.size()).limit(table.plan.objective().intercept() ? 1 : 0),
            IntStream.concat(
                    Arrays.stream(columns),
                    IntStream.of(
                            table.units(rules.outcome().problem().regularizer()).constantColumn())
                        .filter(j -> j >= 0))
                .sorted())
        .toArray();
  }

  private List<Estimate> estimates(double[][][] factors, Wald wald) {
    List<String> names = rules.table().names;
    double[][] vectors = rules.table().vectors(rules.outcome());
    List<Estimate> estimates = new ArrayList<>();
    for (int k = 0; k < vectors.length; k++) {
      for (int j : terms()) {
        estimates.add(
            wald.test(
                j == names.size() ? FitResult.INTERCEPT : names.get(j),
                k,
                vectors[k][j],
                Vec.dot(factors[k][j], factors[k][j])));
      }
    }
    return List.copyOf(estimates);
  }
}
