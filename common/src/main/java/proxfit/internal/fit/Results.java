package proxfit.internal.fit;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import proxfit.FitResult;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.fit.absorbed.AbsorbedModel;
import proxfit.internal.fit.plan.CurvatureWish;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.ScoreQuantile;
import proxfit.internal.rounds.pass.Solution;

/** Turns a solver's outcome into the model that a user gets. */
final class Results {
  private Results() {}

  static Fit of(FitTable table, Outcome outcome) {
    return of(table, outcome, () -> Statistics.of(table, outcome), List.of());
  }

  static Fit of(AbsorbedModel fitted, Outcome outcome) {
    return of(
        fitted.table,
        outcome,
        () -> Statistics.of(fitted.table, outcome, fitted.statistics),
        fitted.effects);
  }

  private static Fit of(
      FitTable table, Outcome outcome, Supplier<Statistics> findings, List<FactorEffects> effects) {
    Solution solution = outcome.solution();
    Problem problem = table.problem;
    ToDoubleFunction<Double> risk = level -> valueAtRisk(problem, solution.point(), level);
    OptionalDouble valueAtRisk = table.plan.objective().tail().stream().mapToDouble(risk).findAny();
    double[][] vectors = table.vectors(outcome);
    Optional<StoredCurvature> history = StoredCurvature.of(table, outcome, vectors);
    Statistics statistics = findings.get();
    Stream<String> unkept =
        Stream.of("The curvature is too large to store, so this model cannot be updated.")
            .limit(table.plan.curvature() == CurvatureWish.KEPT && history.isEmpty() ? 1 : 0);
    Stream<String> warnings = Warnings.about(outcome, table).stream();
    Stream<String> tuned = table.tuning.notes().stream();
    // The cuts between classes are findings, and no terms.
    int terms = table.names.size() - Math.max(0, statistics.joint().cuts().size() - 1);
    boolean hasCuts = !statistics.joint().cuts().isEmpty();
    return new Fit(
        hasCuts ? table.names.subList(0, terms) : table.names,
        hasCuts
            ? new double[][] {Vec.concat(Arrays.copyOf(vectors[0], terms), new double[1])}
            : vectors,
        valueAtRisk.isPresent()
            ? objectiveAt(problem, solution.point(), valueAtRisk.orElseThrow())
            : solution.objective(),
        solution.stop(),
        DoubleStream.of(solution.gap()).filter(Double::isFinite).findAny(),
        table.summary.rows(),
        problem.monitor().rounds(),
        table.jobs.getAsLong(),
        problem.monitor().passes(),
        table.summary.kernels(),
        problem.monitor().route(),
        table.plan,
        outcome.used(),
        Stream.of(
                warnings,
                tuned,
                outcome.notes().stream(),
                unkept,
                statistics.joint().aboutStrata(table).stream())
            .flatMap(own -> own)
            .toList(),
        Lists.where(
            outcome.inferred().estimates(),
            own -> table.joint.isEmpty() || !own.term().equals(FitResult.INTERCEPT)),
        outcome.trace(),
        Vec.generate(terms, table.layout.moments::deviation),
        table.layout.binding,
        outcome.stationarity(),
        valueAtRisk,
        table.design.table(),
        history,
        statistics,
        effects);
  }

  /** The model keeps no threshold, so its objective is that of the best one. */
  private static double objectiveAt(Problem problem, double[] point, double threshold) {
    double[] moved = point.clone();
    int last = moved.length - 1;
    moved[last] += threshold - problem.coordinates().toData(point)[last];
    return problem.objective(moved);
  }

  /** The fitted threshold is only as exact as the solver, so the losses' own quantile is found. */
  private static double valueAtRisk(Problem problem, double[] point, double level) {
    double[] withoutThreshold = problem.coordinates().toData(point);
    withoutThreshold[withoutThreshold.length - 1] = 0;
    return ScoreQuantile.of(problem.rows(), problem.predictor(), withoutThreshold, level);
  }
}
