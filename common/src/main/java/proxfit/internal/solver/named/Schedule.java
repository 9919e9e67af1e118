package proxfit.internal.solver.named;

import java.util.Arrays;
import java.util.function.LongUnaryOperator;
import java.util.stream.DoubleStream;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Normalising;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.step.Minibatch;
import proxfit.internal.solver.step.Recurrence;
import proxfit.internal.solver.step.StepHistory;
import proxfit.internal.solver.step.Stepper;

/**
 * Takes a named method's steps, each where its rows are best reached. With one local step, every
 * route gives the same recurrence.
 */
final class Schedule {
  private enum Route {
    ONE_PARTITION,
    LOCAL_STEPS,
    IN_PARTITIONS,
    ON_DRIVER
  }

  private final Route route;
  private final long stepsInRound;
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
    setup = Stepper.Setup.of(problem, recurrence);
    boolean large = order.batchSize() > rows.driverRows();
    if (!large && Arrays.stream(rows.partitionRows()).anyMatch(count -> count == rows.count())) {
      route = Route.ONE_PARTITION;
    } else if (localSteps > 1) {
      route = Route.LOCAL_STEPS;
    } else {
      // These steps cost far more than a round.
      boolean costly =
          recurrence.averagesCandidates() || problem.predictor() instanceof Normalising;
      route =
          large || (costly && rows.partitions().isRemote()) ? Route.IN_PARTITIONS : Route.ON_DRIVER;
    }
    stepsInRound =
        switch (route) {
          case LOCAL_STEPS -> localSteps;
          case IN_PARTITIONS -> 1;
          case ONE_PARTITION, ON_DRIVER -> rows.driverRows() / order.batchSize();
        };
  }

  /** The rows that one step visits, over all partitions. */
  long rowsPerStep() {
    return localSteps > 1
        ? Arrays.stream(rows.partitionRows()).map(count -> Math.min(count, order.batchSize())).sum()
        : order.batchSize();
  }

  /** Takes the steps from first to last, or stops early at a state that is not finite. */
  double[] advance(double[] start, long first, long last) {
    double[] state = start;
    for (long step = first;
        step <= last && Double.isFinite(Vec.maxAbs(state));
        step += stepsInRound) {
      double[] from = state;
      long next = step;
      long steps = Math.min(last - step + 1, stepsInRound);
      state =
          rows.monitor()
              .journaled(
                  () ->
                      DoubleStream.concat(
                              Arrays.stream(from), DoubleStream.of((double) next, (double) steps))
                          .toArray(),
                  () -> round(from, next, steps),
                  reached -> new double[][] {reached},
                  arrays -> arrays[0]);
    }
    return state;
  }

  private double[] round(double[] state, long first, long steps) {
    // Passes over a distributed minibatch count themselves.
    boolean counted = route == Route.IN_PARTITIONS && !setup.recurrence().averagesCandidates();
    rows.monitor().countRows(counted ? 0 : steps * rowsPerStep());
    return switch (route) {
      case ONE_PARTITION ->
          rows.round(new LocalStepsTask(setup, order, state, first, steps)).point();
      case LOCAL_STEPS -> {
        double[] mean = rows.round(new LocalStepsTask(setup, order, state, first, steps)).point();
        double[] projected = problem.regularizer().project(Arrays.copyOf(mean, problem.size()));
        System.arraycopy(projected, 0, mean, 0, problem.size());
        yield mean;
      }
      case IN_PARTITIONS -> stepInPartitions(state, first);
      case ON_DRIVER -> stepsOnDriver(state, first, steps);
    };
  }

  private double[] stepInPartitions(double[] state, long step) {
    Rows batch = order.takesAllRows() ? rows : rows.select(order.sortedRows(step, 1));
    Recurrence recurrence = setup.recurrence();
    double[] point = Arrays.copyOf(state, problem.size());
    StepHistory memory = new StepHistory(recurrence, state, point.length);
    Minibatch loss = new DistributedBatch(problem.with(batch), baseline);
    memory.before(() -> point, step);
    if (recurrence.averagesCandidates() && memory.adapts()) {
      memory.observe(loss.tangent(point).gradient(), null);
    }
    double[] reached =
        recurrence.finish(
            recurrence.averagesCandidates()
                ? batch.round(new CandidatesTask(setup, memory.state(point), step)).point()
                : memory.candidate(loss, point, step, problem.regularizer(), null),
            problem.regularizer());
    memory.after(() -> reached, step);
    return memory.state(reached);
  }

  /** One round fetches a bounded number of small minibatches, since each could not be a job. */
  private double[] stepsOnDriver(double[] state, long first, long steps) {
    long[] wanted = Arrays.stream(order.sortedRows(first, steps)).distinct().toArray();
    BlockList fetched = new BlockList(rows.select(wanted).fetch().blocks());
    Stepper stepper = new Stepper(setup, state);
    for (long step = first; step < first + steps; step++) {
      LongUnaryOperator place = row -> Arrays.binarySearch(wanted, row);
      stepper.take(fetched.select(Arrays.stream(order.batch(step)).map(place).toArray()), step);
    }
    return stepper.state();
  }
}
