package proxfit.internal.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.PathPoint;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.text.Text;

/**
 * The result of a fit.
 *
 * @param vectors for each output, its coefficients and then its intercept
 * @param spreads each feature's standard deviation, or the like
 * @param notes the warnings of the fit itself, without those about its table
 * @param table how raw columns became the features, if the caller left that to the fit
 * @param effects those that were absorbed, which are none of the features
 */
public record Fit(
    List<String> featureNames,
    double[][] vectors,
    double objective,
    Solution.Stop stop,
    OptionalDouble optimalityGap,
    long rows,
    long rounds,
    long jobs,
    double passes,
    String kernels,
    List<Route> route,
    FitPlan plan,
    FitSettings settings,
    List<String> notes,
    List<Estimate> estimates,
    Outcome.Trace trace,
    double[] spreads,
    Binding binding,
    OptionalDouble stationarity,
    OptionalDouble valueAtRisk,
    Optional<Prepared> table,
    Optional<StoredCurvature> curvature,
    Statistics findings,
    List<FactorEffects> effects)
    implements FitResult {
  public Optional<Preparation> preparation() {
    return table.map(Prepared::preparation);
  }

  @Override
  public Map<String, Double> statistics() {
    return Collections.unmodifiableMap(findings.values());
  }

  @Override
  public Map<String, Double> variances() {
    return Collections.unmodifiableMap(findings.variances());
  }

  @Override
  public Map<String, Double> covariances() {
    return Collections.unmodifiableMap(findings.covariances());
  }

  @Override
  public Map<String, Double> selectionFrequencies() {
    return Collections.unmodifiableMap(findings.choices());
  }

  @Override
  public Map<String, Double> cuts() {
    return Collections.unmodifiableMap(findings.joint().cuts());
  }

  /** Those of several classes or quantiles. */
  public List<String> outputNames() {
    return Losses.outputNames(plan.objective().lossName(), classes());
  }

  @Override
  public List<String> warnings() {
    List<String> all = new ArrayList<>();
    table.ifPresent(own -> own.notes().forEach(note -> all.add(note.text())));
    Consumer<Prepared> warn =
        own ->
            all.add(
                Text.count(own.dropped(), "row") + " with missing values took no part in the fit.");
    table.filter(own -> own.dropped() > 0).ifPresent(warn);
    all.addAll(notes);
    return List.copyOf(all);
  }

  /** Why it has not converged; empty if it has. */
  public Optional<String> shortfall() {
    return Warnings.shortfall(stop, optimalityGap.orElse(Double.NaN), plan);
  }

  @Override
  public List<String> classes() {
    return preparation().map(own -> own.target().classes()).orElse(List.of());
  }

  @Override
  public boolean converged() {
    return stop.converged();
  }

  @Override
  public String stopReason() {
    return stop.label();
  }

  @Override
  public List<PathPoint> path() {
    return trace.path();
  }

  @Override
  public int outputs() {
    return vectors.length;
  }

  @Override
  public double[] coefficients(int output) {
    return Arrays.copyOf(vectors[output], featureNames.size());
  }

  @Override
  public double intercept(int output) {
    return vectors[output][featureNames.size()];
  }

  @Override
  public String toString() {
    String ending = converged() ? "converged" : "not converged";
    String lossName = plan.objective().lossName();
    return Text.format(
        "%s loss on %d rows and %d features: objective %.8g, %s (%s) after %.1f passes",
        lossName, rows, featureNames.size(), objective, ending, stopReason(), passes);
  }
}
