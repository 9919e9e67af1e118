package proxfit.internal.inference;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.internal.kernel.Cholesky;
import proxfit.internal.kernel.Vec;
import proxfit.internal.pass.Information;
import proxfit.internal.set.Regularizer;
import proxfit.internal.setup.DataUnits;
import proxfit.internal.setup.FitTable;
import proxfit.internal.setup.Outcome;

/** Standard errors for the terms that a fit estimated freely. */
final class Inference {
  private final FitTable table;
  private final Aliasing aliasing;
  private final Refit refit;
  private final Information information;
  private final Outcome outcome;
  private final Regularizer full;
  private final boolean sandwich;

  Inference(FitTable table, Aliasing aliasing, Refit refit, Information information) {
    this.table = table;
    this.aliasing = aliasing;
    this.refit = refit;
    this.information = information;
    outcome = refit.outcome();
    full = outcome.problem().regularizer();
    sandwich = table.plan.errors().orElseThrow().sandwich();
  }

  Outcome run() {
    ErrorRules rules = new ErrorRules(table, outcome, refit.order.length);
    double dispersion =
        sandwich ? 1 : rules.dispersion(information.pearson(), information.curved());
    return outcome.with(estimates(variances(dispersion), rules.wald())).noting(rules.conditions());
  }

  /**
   * With G the inverse curvature, G S G is the sum over e of (G e)(G S e)ᵀ, and both factors
   * convert linearly.
   */
  private double[][] variances(double dispersion) {
    DataUnits units = table.units(full);
    int[] order = refit.order;
    Cholesky factor = refit.factor(information);
    Function<double[], double[][]> convert =
        change ->
            units.ofChange(
                refit.toFull(
                    Vec.scatter(change, order, new double[information.gradient().length])));
    double[][] variances = new double[full.outputs()][full.stride()];
    for (int e = 0; e < order.length; e++) {
      double[] unit = new double[order.length];
      unit[e] = 1;
      double[][] left = convert.apply(factor.solve(unit));
      double[][] right =
          convert.apply(
              sandwich ? factor.solve(Vec.gather(information.scatter()[order[e]], order)) : unit);
      for (int k = 0; k < variances.length; k++) {
        for (int j = 0; j < variances[k].length; j++) {
          variances[k][j] += dispersion * left[k][j] * right[k][j];
        }
      }
    }
    return variances;
  }

  private List<Estimate> estimates(double[][] variances, Wald wald) {
    double[][] vectors = table.vectors(outcome);
    IntStream columns =
        IntStream.concat(
            aliasing.estimated.stream().map(c -> aliasing.columns[c]),
            IntStream.of(table.units(full).constantColumn()).filter(j -> j >= 0));
    int[] terms =
        IntStream.concat(
                table.plan.objective().intercept()
                    ? IntStream.of(full.columns())
                    : IntStream.empty(),
                columns.sorted())
            .toArray();
    List<Estimate> estimates = new ArrayList<>();
    for (int k = 0; k < vectors.length; k++) {
      for (int j : terms) {
        String term = j == full.columns() ? FitResult.INTERCEPT : table.names.get(j);
        estimates.add(wald.test(term, k, vectors[k][j], variances[k][j]));
      }
    }
    return List.copyOf(estimates);
  }
}
