package proxfit.internal.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.kernel.Vec;
import proxfit.internal.loss.Loss;
import proxfit.internal.solver.Solution;
import proxfit.internal.solver.TableSummary;

/** The sentences that tell a user what to distrust in a fit. */
final class Warnings {
  private Warnings() {}

  static List<String> about(
      Solution solution,
      TableSummary summary,
      Loss loss,
      List<String> names,
      FitSettings settings) {
    List<String> warnings = new ArrayList<>();
    if (summary.labels().min() == summary.labels().max() && loss.labels() != Loss.Labels.IGNORED) {
      warnings.add(
          "The label is the constant "
              + summary.labels().min()
              + ", so the features have nothing to explain.");
    }
    String distance =
        Double.isFinite(solution.gap())
            ? String.format(
                Locale.ROOT, ", an estimated %.1e (relative) above the optimum", solution.gap())
            : "";
    switch (solution.stop()) {
      case SEPARABLE ->
          warnings.add(
              "Not converged: the classes are perfectly separable, so with no penalty the"
                  + " coefficients grow without bound; set reg above 0.");
      case MAX_PASSES ->
          warnings.add(
              "Not converged: the fit reached its limit of passes"
                  + distance
                  + (settings.get(Setting.METHOD).equals("auto")
                      ? "; raise max-passes or tol, or add a ridge penalty."
                      : "; raise max-passes, or use method auto."));
      case STALLED ->
          warnings.add(
              "Not converged: rounding error stopped all progress"
                  + distance
                  + "; look for nearly identical columns, add a ridge penalty or raise tol.");
      default -> {}
    }
    if (solution.runaway().length > 0 && solution.stop() != Solution.Stop.SEPARABLE) {
      warnings.add(
          (loss.isClassification()
                  ? "Some rows are perfectly separable"
                  : "Some rows with the label 0 are separable from the rest")
              + ", so the coefficients of "
              + culprits(solution.runaway(), names)
              + " have no finite optimum and their sizes mean little; set reg above 0.");
    }
    return warnings;
  }

  private static String culprits(double[] direction, List<String> names) {
    double[] speeds = new double[names.size() + 1];
    for (int i = 0; i < direction.length; i++) {
      speeds[i % speeds.length] += Math.abs(direction[i]);
    }
    double fastest = Vec.maxAbs(speeds);
    return Arrays.stream(Vec.largest(speeds, 5))
        .filter(j -> speeds[j] >= fastest / 20)
        .mapToObj(j -> j < names.size() ? "'" + names.get(j) + "'" : "the intercept")
        .collect(Collectors.joining(", "));
  }
}
