package proxfit.internal.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import proxfit.Estimate;
import proxfit.PathPoint;
import proxfit.Setting;
import proxfit.internal.fit.inference.Wald;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.selection.Lockstep;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.RowFilter;

/** Fits several quantiles, each as it would be alone and all in shared passes. */
final class QuantileFits {
  private QuantileFits() {}

  /** The table is that of any one of the plan's levels. */
  static Fit of(FitTable table, FitPlan plan) {
    List<String> levels = plan.objective().levels();
    Monitor monitor = table.problem.monitor();
    Partitions shared = table.problem.rows().partitions();
    // Rounds in memory are not worth the fixed order that a journal needs.
    Lockstep lockstep =
        new Lockstep(
            shared, shared.isRemote() ? monitor.lendJournal() : monitor.lane(), levels.size());
    List<FitTable> tables =
        Lists.generate(
            levels.size(), k -> table.forLoss(plan.ofLevel(k), lockstep.lane(RowFilter.NONE)));
    List<Fit> fits =
        lockstep.run(Lists.<FitTable, Supplier<Fit>>map(tables, own -> () -> Fitter.fit(own)));
    monitor.absorb(Lists.map(tables, own -> own.problem.monitor()));
    Fit leading = fits.get(plan.objective().loss().orElseThrow().leadingScore());
    Fit worst = Lists.first(fits, own -> !own.converged()).orElse(leading);
    List<Estimate> estimates = new ArrayList<>();
    IntStream.range(0, fits.size())
        .forEach(
            k ->
                fits.get(k)
                    .estimates()
                    .forEach(
                        own ->
                            estimates.add(
                                ((Wald.Term) own)
                                    .with(
                                        k, own.lower(), own.upper(), ((Wald.Term) own).chosen()))));
    return new Fit(
        table.names,
        Vec.rows(fits, own -> own.vectors()[0]),
        fits.stream().mapToDouble(Fit::objective).sum() / fits.size(),
        worst.stop(),
        fits.stream().flatMapToDouble(own -> own.optimalityGap().stream()).max(),
        leading.rows(),
        monitor.rounds(),
        table.jobs.getAsLong(),
        monitor.passes(),
        leading.kernels(),
        monitor.route(),
        plan,
        leading.settings().with(Setting.LOSS, plan.objective().lossName()),
        notes(fits, levels),
        estimates,
        leading.trace(),
        leading.spreads(),
        leading.binding(),
        OptionalDouble.empty(),
        OptionalDouble.empty(),
        leading.table(),
        Optional.empty(),
        statistics(fits, levels),
        List.of());
  }

  /** What all levels say stands once. */
  private static List<String> notes(List<Fit> fits, List<String> levels) {
    return IntStream.range(0, fits.size())
        .boxed()
        .flatMap(
            k ->
                fits.get(k).notes().stream()
                    .map(
                        note ->
                            fits.stream().allMatch(own -> own.notes().contains(note))
                                ? note
                                : "At " + levels.get(k) + ": " + note))
        .distinct()
        .toList();
  }

  private static Statistics statistics(List<Fit> fits, List<String> levels) {
    Function<Function<Fit, Map<String, Double>>, Map<String, Double>> byLevel =
        part -> {
          Map<String, Double> all = new LinkedHashMap<>();
          IntStream.range(0, fits.size())
              .forEach(
                  k ->
                      part.apply(fits.get(k))
                          .forEach((name, value) -> all.put(name + "_" + levels.get(k), value)));
          return all;
        };
    List<Covariance> known =
        fits.stream().flatMap(own -> own.findings().covariance().stream()).toList();
    return new Statistics(
        byLevel.apply(QuantileFits::values),
        byLevel.apply(Fit::variances),
        byLevel.apply(Fit::covariances),
        byLevel.apply(own -> own.findings().splines()),
        byLevel.apply(Fit::selectionFrequencies),
        known.size() < fits.size()
            ? Optional.empty()
            : Optional.of(
                new Covariance(
                    known.stream()
                        .flatMap(own -> Arrays.stream(own.factor()))
                        .toArray(double[][]::new),
                    known.get(0).freedom(),
                    new double[0],
                    known.get(0).replicates())),
        fits.get(0).findings().population(),
        JointFindings.NONE);
  }

  private static Map<String, Double> values(Fit fit) {
    Map<String, Double> values = new LinkedHashMap<>(Map.of("objective", fit.objective()));
    fit.path().stream()
        .filter(PathPoint::chosen)
        .forEach(point -> values.put("chosen", point.setting()));
    values.putAll(fit.statistics());
    return values;
  }
}
