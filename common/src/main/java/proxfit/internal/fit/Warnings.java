package proxfit.internal.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import proxfit.internal.fit.plan.CurvatureWish;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.text.Text;

/** The sentences that tell a user what to distrust in a fit. */
final class Warnings {
  private static final int LISTED_CULPRITS = 5;

  /** A term that moves this many times slower than the fastest only follows it. */
  private static final double BYSTANDER = 20;

  private Warnings() {}

  static List<String> about(Outcome outcome, FitTable table) {
    Solution solution = outcome.solution();
    TableSummary summary = table.summary;
    Loss loss = table.problem.loss();
    List<String> warnings = new ArrayList<>();
    table
        .earlier
        .flatMap(own -> CurvatureWish.lossOfErrors(own.settings()))
        .ifPresent(reason -> warnings.add("There are no standard errors, because " + reason + "."));
    if (table.earlier.isEmpty()
        && summary.labels().min() == summary.labels().max()
        && loss.labels() != Loss.Labels.IGNORED
        && loss.labels() != Loss.Labels.TIMES) {
      warnings.add(
          "The label is the constant %s, so the features have nothing to explain."
              .formatted(summary.labels().min()));
    }
    shortfall(solution.stop(), solution.gap(), table.plan).ifPresent(warnings::add);
    if (solution.runaway().length > 0 && solution.stop() != Solution.Stop.SEPARABLE) {
      warnings.add(
          (loss.labels() == Loss.Labels.TIMES
                  ? "Some rows always have their events first, or never have one"
                  : loss.labels() != Loss.Labels.NON_NEGATIVE
                      ? "Some rows are perfectly separable"
                      : "Some rows with the label 0 are separable from the rest")
              + ", so the coefficients of "
              + culprits(outcome, table)
              + " have no finite optimum and their sizes mean little; set reg above 0.");
    }
    return warnings;
  }

  /** Empty for a fit that has converged, or has taken the steps that it was asked to. */
  static Optional<String> shortfall(Solution.Stop stop, double gap, FitPlan plan) {
    String distance =
        !stop.converged() && Double.isFinite(gap)
            ? Text.format(", an estimated %.1e (relative) above the optimum", gap)
            : "";
    String reason =
        switch (stop) {
          case SEPARABLE ->
              "the classes are perfectly separable, so with no penalty the coefficients grow"
                  + " without bound; set reg above 0.";
          case MAX_PASSES ->
              "the fit reached its limit of passes"
                  + distance
                  + (plan.seeksOptimum()
                      ? "; raise max-passes or tol, or add a ridge penalty."
                      : plan.objective().has(ProblemKind.Trait.STOCHASTIC)
                          ? "; raise max-passes if the metrics of held-out rows still improve."
                          : "; raise max-passes, or use method auto.");
          case SHORT_OF_OPTIMUM ->
              "the objective stopped changing"
                  + distance
                  + "; the steps are too short or too noisy, so leave the step options out, or use"
                  + " method auto.";
          case STALLED ->
              "rounding error stopped all progress"
                  + distance
                  + "; look for nearly identical columns, add a ridge penalty or raise tol.";
          default -> null;
        };
    return Optional.ofNullable(reason).map(own -> "Not converged: " + own);
  }

  /** In the data's units: with centred columns, the intercept moves with any one of them. */
  private static String culprits(Outcome outcome, FitTable table) {
    int terms = table.names.size();
    double[] speeds = new double[terms];
    double interceptSpeed = 0;
    for (double[] change :
        table.units(outcome.problem().regularizer()).ofChange(outcome.solution().runaway())) {
      for (int j = 0; j < terms; j++) {
        // A rare level runs away as fast as a common one, though its deviation is small.
        boolean indicates = table.summary.features().isIndicator(j);
        speeds[j] +=
            Math.abs(change[j]) * (indicates ? 1 : table.problem.coordinates().scales()[j]);
      }
      interceptSpeed += Math.abs(change[terms]);
    }
    double least = Vec.maxAbs(speeds) / BYSTANDER;
    int more = Vec.indicesWhere(terms, j -> speeds[j] > least).length - LISTED_CULPRITS;
    return Stream.concat(
                Stream.of("the intercept")
                    .limit(interceptSpeed > least && table.joint.isEmpty() ? 1 : 0),
                Arrays.stream(Vec.largest(speeds, LISTED_CULPRITS))
                    .filter(j -> speeds[j] > least)
                    .mapToObj(j -> "'" + table.names.get(j) + "'"))
            .collect(Collectors.joining(", "))
        + (more > 0 ? " and " + Text.count(more, "other term") : "");
  }
}
