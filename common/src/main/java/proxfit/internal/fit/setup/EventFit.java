package proxfit.internal.fit.setup;

import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.plan.Errors;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.joint.EventKeys;
import proxfit.internal.rounds.joint.PartialLikelihood;
import proxfit.internal.rounds.joint.SortedSurvey;
import proxfit.internal.rounds.joint.TimeOrder;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.TableSummary;

/** A Cox model. Its scores are relative to a row of the columns' means. */
public record EventFit(EventKeys keys, TableSummary summary) implements JointFit {
  /** A sorted partition is one block, which a task holds whole. */
  private static final double PARTITION_BYTES = 48 << 20;

  /** Fewer rows do not repay a task, nor the two rounds that borders take. */
  private static final long LEAST_ROWS = 50_000;

  /** Beside the features, a task keeps about so many bytes for each row. */
  private static final int WORKING_BYTES = 24;

  static EventFit of(Design design, TableSummary summary) {
    if (summary.labels().max() < 0) {
      throw new UnusableDataException(
          "No row has an event, so the times say nothing of the risks; the event is 1 or true where"
              + " it happened.");
    }
    Preparation.Timing timing =
        design.preparation().map(Preparation::timing).orElse(Preparation.Timing.NONE);
    int first = design.keys().columns().size();
    return new EventFit(
        new EventKeys(
            timing.strata() == null ? -1 : first,
            timing.entry() == null ? -1 : summary.keyColumns() - 1,
            -1),
        summary);
  }

  public long events() {
    return summary.rows() - summary.labels().belowZero();
  }

  /** An event's loss is about the logarithm of the rows at risk, of which terms explain little. */
  @Override
  public NullModel nullModel() {
    double share = (double) events() / summary.rows();
    return new NullModel(
        Losses.parse(Losses.COX),
        -summary.targets().means()[1],
        share * Math.max(1, Math.log((double) summary.rows()) / 4),
        share);
  }

  @Override
  public double[] nullPoint(Coordinates coordinates) {
    return nullModel().point(coordinates.columns());
  }

  @Override
  public Problem joined(Problem problem, FitPlan plan) {
    int lots = plan.errors().filter(Errors::resamplesRows).isPresent() ? 1 : 0;
    EventKeys numbered = new EventKeys(keys.stratum(), keys.entry(), summary.keyColumns() + lots);
    int partitions = plan.placement().partitions().orElseGet(() -> partitions(problem, plan));
    Rows sorted = TimeOrder.sorted(problem.rows(), numbered, partitions);
    SortedSurvey survey = SortedSurvey.of(sorted, numbered);
    return problem
        .with(sorted.counted(survey.partitionRows(partitions)))
        .with(new PartialLikelihood(numbered))
        .holding(survey.constantInStrata(summary.columns()));
  }

  /** From the rows alone, so that every cluster gives the same bits. */
  private int partitions(Problem problem, FitPlan plan) {
    boolean densifies =
        plan.errors().filter(own -> own.sandwich() && !own.isBootstrap()).isPresent()
            && problem.hasRoomForMatrix();
    double bytes =
        (double) summary.bytes()
            + summary.rows() * (WORKING_BYTES + (densifies ? 8.0 * summary.columns() : 0));
    double needed = Math.ceil((keys.entry() < 0 ? 1 : 2) * bytes / PARTITION_BYTES);
    return (int)
        Math.max(
            needed,
            (double) Math.min(problem.rows().partitions().count(), summary.rows() / LEAST_ROWS));
  }

  @Override
  public void present(double[] vector, Coordinates coordinates) {
    vector[vector.length - 1] = -Vec.dot(coordinates.centers(), vector);
  }
}
