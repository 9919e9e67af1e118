package proxfit.internal.fit;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.PathPoint;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.fit.history.StoredCurvature;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.text.Text;

/**
 * The result of a fit.
 *
 * @param vectors for each output, its coefficients and then its intercept
 * @param spreads each feature's standard deviation, or the like
 * @param table how raw columns became the features, if the caller left that to the fit
 */
public record Fit(
    List<String> featureNames,
    double[][] vectors,
    double objective,
    Solution.Stop stop,
    OptionalDouble optimalityGap,
    long rows,
    long rounds,
    double passes,
    String kernels,
    FitPlan plan,
    FitSettings settings,
    List<String> warnings,
    List<Estimate> estimates,
    Outcome.Trace trace,
    double[] spreads,
    Binding binding,
    OptionalDouble stationarity,
    OptionalDouble valueAtRisk,
    Optional<Prepared> table,
    Optional<StoredCurvature> history,
    Statistics findings)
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

  /** The same fit, as one of a table's raw columns. */
  public Fit of(Prepared table) {
    Stream<String> dropped =
        LongStream.of(table.dropped())
            .filter(count -> count > 0)
            .mapToObj(
                count ->
                    Text.count(count, "row") + " with missing values took no part in the fit.");
    Stream<String> notes =
        table.notes().stream().map(note -> note.replaceFirst("^Warning: t", "T"));
    return new Fit(
        featureNames,
        vectors,
        objective,
        stop,
        optimalityGap,
        rows,
        rounds,
        passes,
        kernels,
        plan,
        settings,
        Stream.concat(Stream.concat(notes, dropped), warnings.stream()).toList(),
        estimates,
        trace,
        spreads,
        binding,
        stationarity,
        valueAtRisk,
        Optional.of(table),
        history,
        findings);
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
    return String.format(
        Locale.ROOT,
        "%s loss on %d rows and %d features: objective %.8g, %s (%s) after %.1f passes",
        plan.objective().lossName(),
        rows,
        featureNames.size(),
        objective,
        converged() ? "converged" : "not converged",
        stopReason(),
        passes);
  }
}
