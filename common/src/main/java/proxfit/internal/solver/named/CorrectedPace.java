package proxfit.internal.solver.named;

import java.io.Serializable;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.step.LossModel;

/** The corrected steps of one partition in a round, with their size in the metric. */
public record CorrectedPace(double stepSize, int batchSize, int localSteps)
    implements Serializable {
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

  /** With what the plan leaves to the table. */
  public static CorrectedPace of(Steps steps, Problem problem) {
    boolean exact = steps.proximalDistance() || steps.solvesForTheLoss();
    int usualSteps =
        LOCAL_STEPS / (exact ? 2 : 1) / (problem.size() > LARGEST_CHEAP_METRIC ? 2 : 1);
    int localSteps = steps.localSteps().orElse(usualSteps);
    double left = Math.pow(LEFT_OF_A_ROUND, 1.0 / localSteps);
    double usual =
        exact
            ? 1 / left - 1
            : steps.model() instanceof LossModel.Bundle
                ? Math.min(LONGEST_BUNDLE_STEP, 1 / left - 1)
                : 1 - left;
    long share =
        problem.rows().count() / problem.rows().partitions().count() / BATCHES_PER_PARTITION;
    long most = Math.min(Integer.MAX_VALUE, MOST_ROWS_PER_UNKNOWN * problem.size());
    return new CorrectedPace(
        steps.scale().map(given -> steps.proximalDistance() ? 1 / given : given).orElse(usual),
        steps.batchSize().orElse((int) Math.max(LEAST_BATCH, Math.min(share, most))),
        localSteps);
  }

  public FitSettings recorded(FitSettings used, Steps steps) {
    return used.with(
            steps.proximalDistance() ? Setting.RHO : Setting.STEP,
            steps.proximalDistance() ? 1 / stepSize : stepSize)
        .with(Setting.BATCH_SIZE, batchSize)
        .with(Setting.LOCAL_STEPS, localSteps);
  }
}
