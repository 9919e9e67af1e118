package proxfit.internal.named;

import java.util.Arrays;
import proxfit.internal.data.BlockList;
import proxfit.internal.kernel.Vec;
import proxfit.internal.solver.Problem;
import proxfit.internal.solver.Rows;
import proxfit.internal.step.Recurrence;
import proxfit.internal.step.Stepper;

/**
 * Takes a named method's steps, each where its rows are best reached. With one local step, every
 * route gives the same recurrence.
 */
final class Schedule {
  private final Problem problem;
  private final Rows rows;
  private final Stepper.Setup setup;
  private final RowOrder order;
  private final int localSteps;
  private final double baseline;

  Schedule(
      Problem problem, Recurrence recurrence, RowOrder order, int localSteps, double baseline) {
    this.problem = problem;
    this.order = order;
    this.localSteps = localSteps;
    this.baseline = baseline;
    rows = problem.rows();
    setup =
        new Stepper.Setup(
            recurrence,
            problem.loss(),
            problem.regularizer(),
            problem.coordinates(),
            rows.meanWeight(),
            rows.sparse());
  }

  /** The rows that one step visits, over all partitions. */
  long rowsPerStep() {
    return localSteps > 1
        ? Arrays.stream(rows.partitionRows()).map(count -> Math.min(count, order.batchSize())).sum()
        : order.batchSize();
  }

  /** Takes the steps from first to last, or stops early at a point that is not finite. */
  double[] advance(double[] point, long first, long last) {
    boolean large = order.batchSize() > rows.driverRows();
    boolean onePartition =
        Arrays.stream(rows.partitionRows()).anyMatch(count -> count == rows.count());
    for (long step = first; step <= last && Double.isFinite(Vec.maxAbs(point)); ) {
      long steps =
          Math.min(
              last - step + 1,
              localSteps > 1 && !onePartition
                  ? localSteps
                  : Math.max(1, rows.driverRows() / order.batchSize()));
      if (localSteps > 1 || (onePartition && !large)) {
        point = rows.round(new LocalStepsTask(setup, order, point, step, steps)).point();
        point = onePartition ? point : problem.regularizer().project(point);
      } else if (large
          || (setup.recurrence().averagesCandidates() && rows.partitions().isRemote())) {
        steps = 1;
        point = stepInPartitions(point, step);
      } else {
        point = stepsOnDriver(point, step, steps);
      }
      rows.monitor()
          .countRows(
              large && localSteps == 1 && !setup.recurrence().averagesCandidates()
                  ? 0
                  : steps * rowsPerStep());
      step += steps;
    }
    return point;
  }

  private double[] stepInPartitions(double[] point, long step) {
    Rows batch = order.takesAllRows() ? rows : rows.select(order.sortedRows(step, 1));
    Recurrence recurrence = setup.recurrence();
    double[] candidate =
        recurrence.averagesCandidates()
            ? batch.round(new CandidatesTask(setup, point, step)).point()
            : recurrence.candidate(
                new DistributedBatch(problem.with(batch), baseline),
                point,
                step,
                problem.regularizer());
    return recurrence.finish(candidate, problem.regularizer());
  }

  /** One round fetches a bounded number of small minibatches, since each could not be a job. */
  private double[] stepsOnDriver(double[] point, long first, long steps) {
    long[] wanted = Arrays.stream(order.sortedRows(first, steps)).distinct().toArray();
    BlockList fetched = new BlockList(rows.select(wanted).fetch().blocks());
    Stepper stepper = new Stepper(setup, point);
    for (long step = first; step < first + steps; step++) {
      stepper.take(
          fetched.select(
              Arrays.stream(order.batch(step))
                  .map(row -> Arrays.binarySearch(wanted, row))
                  .toArray()),
          step);
    }
    return stepper.point();
  }
}
