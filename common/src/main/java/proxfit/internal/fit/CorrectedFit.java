package proxfit.internal.fit;

import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.auto.AutoMethod;
import proxfit.internal.solver.named.CorrectedMethod;
import proxfit.internal.solver.named.Steps;
import proxfit.internal.solver.step.LossModel;

/**
 * A fit by a corrected method: what its plan leaves to the table, and the swaps that follow it
 * under sparsity.
 */
final class CorrectedFit {
  /**
   * A round's steps leave this share of the way that the metric sees. Any less is lost in their
   * noise.
   */
  private static final double LEFT_OF_A_ROUND = 1.0 / 16;

  /**
   * Steps on tangents in a round. Exact steps take half as many, as does a metric that is costly to
   * solve in.
   */
  private static final int LOCAL_STEPS = 4;

  private static final int LARGEST_CHEAP_METRIC = 500;

  /** Two tangents meet halfway, so a longer step overshoots. */
  private static final double LONGEST_BUNDLE_STEP = 1.5;

  /**
   * A minibatch is this part of a partition, so that a round's steps cost less than a pass. It has
   * at least so many rows, and at most so many for each unknown.
   */
  private static final int BATCHES_PER_PARTITION = 8;

  private static final int LEAST_BATCH = 32;
  private static final long MOST_ROWS_PER_UNKNOWN = 100;

  private final FitTable table;
  private final Steps steps;
  private final CorrectedMethod.Pace pace;

  CorrectedFit(FitTable table) {
    this.table = table;
    steps = table.plan.steps().orElseThrow();
    Problem problem = table.problem;
    boolean exact = steps.proximalDistance() || steps.solvesForTheLoss();
    int localSteps =
        steps
            .localSteps()
            .orElse(
                LOCAL_STEPS / (exact ? 2 : 1) / (problem.size() > LARGEST_CHEAP_METRIC ? 2 : 1));
    double left = Math.pow(LEFT_OF_A_ROUND, 1.0 / localSteps);
    double usual =
        exact
            ? 1 / left - 1
            : steps.model() instanceof LossModel.Bundle
                ? Math.min(LONGEST_BUNDLE_STEP, 1 / left - 1)
                : 1 - left;
    long share =
        problem.rows().count() / problem.rows().partitions().count() / BATCHES_PER_PARTITION;
    pace =
        new CorrectedMethod.Pace(
            steps.scale().map(given -> steps.proximalDistance() ? 1 / given : given).orElse(usual),
            steps
                .batchSize()
                .orElse(
                    (int)
                        Math.max(
                            LEAST_BATCH,
                            Math.min(
                                share,
                                Math.min(
                                    Integer.MAX_VALUE, MOST_ROWS_PER_UNKNOWN * problem.size())))),
            localSteps);
  }

  Outcome finish() {
    Problem problem = table.problem;
    double[] origin = table.origin(problem.regularizer());
    double[] start = table.plan.settings().start().isEmpty() ? origin : table.givenStart();
    CorrectedMethod method = new CorrectedMethod(steps, pace, table.convexFit());
    if (problem.regularizer().region().isConvex()) {
      return outcome(method.solve(problem, start, origin), OptionalDouble.empty());
    }
    double[] sparse = method.approach(problem, start, table.nullModel.curvature());
    OptionalDouble before = OptionalDouble.of(problem.objective(sparse));
    return outcome(AutoMethod.solve(problem, table.convexFit(), sparse, origin, false), before);
  }

  private Outcome outcome(Solution solution, OptionalDouble beforeSwaps) {
    FitSettings used =
        table
            .used
            .with(
                steps.proximalDistance() ? Setting.RHO : Setting.STEP,
                steps.proximalDistance() ? 1 / pace.stepSize() : pace.stepSize())
            .with(Setting.BATCH_SIZE, pace.batchSize())
            .with(Setting.LOCAL_STEPS, pace.localSteps());
    return new Outcome(
        table.problem,
        used,
        solution,
        List.of(),
        new Outcome.Trace(table.problem.monitor().history(), List.of(), Map.of(), beforeSwaps),
        OptionalDouble.empty());
  }
}
