package proxfit.internal.solver.named;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Task;
import proxfit.internal.solver.newton.Metric;
import proxfit.internal.solver.step.LossModel;
import proxfit.internal.solver.step.Minibatch;
import proxfit.internal.solver.step.Proximity;

/**
 * Each partition takes a method's steps on {@link CorrectedBatch}es of its own rows, projections
 * included. Its end counts by its number of rows.
 *
 * @param regularizer convex, and with no ridge
 * @param start the smooth part's tangent on all rows
 * @param projects whether a step ignores the regulariser and is then projected, as proximal
 *     distance's is
 * @param noiseShare of a step, that a minibatch's noise may reach
 */
record CorrectedRound(
    RowLoss loss,
    Regularizer regularizer,
    LossModel model,
    Minibatch.Tangent start,
    SampledGeometry geometry,
    boolean projects,
    CorrectedPace pace,
    double noiseShare,
    long[] partitionRows,
    long seed)
    implements Task.Streaming<CorrectedRound.Ends> {
  /**
   * The smooth part of the objective, with the quadratic part of a penalty and the strength of an
   * anchor.
   */
  record RowLoss(
      Loss loss,
      Predictor predictor,
      Coordinates coordinates,
      double meanWeight,
      Regularizer penalty,
      double anchoring)
      implements Serializable {}

  /** The mean of the partitions' ends, and the rows that they have read. */
  record Ends(MeanPoint mean, long visits) implements Serializable {}

  @Override
  public Reader<Ends> open(int partition) {
    long count = partitionRows[partition];
    int batchSize = (int) Math.min(pace.batchSize(), count);
    RowOrder order =
        new RowOrder(Steps.Order.SHUFFLE, count, batchSize, Seeds.mix(seed, partition));
    List<UnaryOperator<Block>> draws = new ArrayList<>();
    List<List<Block>> batches = new ArrayList<>();
    // Further steps take the same minibatches again, so no row is copied twice.
    for (int step = 1; step <= Math.min(pace.localSteps(), count / order.batchSize()); step++) {
      draws.add(RowFilter.rows(order.sortedRows(step, 1), new long[] {0}).open(0));
      batches.add(new ArrayList<>());
    }
    return Task.reader(
        block ->
            IntStream.range(0, draws.size())
                .forEach(k -> batches.get(k).add(draws.get(k).apply(block))),
        () -> steps(batches, count));
  }

  private Ends steps(List<List<Block>> batches, long count) {
    double[] point = start.point();
    double[] force = projects ? Vec.scale(-1, start.gradient().clone()) : new double[0];
    if (projects) {
      // The gradient alone gives a first multiplier, with no row read.
      double[] unused =
          project(point, new Proximity(point, pace.stepSize(), regularizer, geometry), force);
    }
    long visits = 0;
    for (int step = 0; step < pace.localSteps(); step++) {
      List<Block> rows = batches.get(step % batches.size());
      CorrectedBatch batch = new CorrectedBatch(this, Lists.where(rows, block -> block.rows() > 0));
      Proximity near = new Proximity(point, pace.stepSize(), regularizer, geometry);
      point =
          projects
              ? project(
                  batch.prox(near.with(regularizer.withoutPenalty().withoutConstraints()), force),
                  near,
                  force)
              : model.step(batch, near);
      visits += batch.visits();
    }
    return new Ends(new MeanPoint(point, (double) count), visits);
  }

  /**
   * Projects a step that ignored the regulariser, in the curvature of that step's own problem. The
   * distance that is left moves the multiplier, so that a finite rho reaches the set.
   */
  private double[] project(double[] free, Proximity near, double[] force) {
    double firmness = 1 + 1 / near.stepSize();
    double[] pull = Vec.plus(force, firmness, metric().times(Vec.minus(free, near.point())));
    double[] projected =
        geometry.descend(near.point(), Vec.scale(-1, pull), 1 / firmness, regularizer);
    Vec.axpy(firmness, metric().times(Vec.minus(free, projected)), force);
    return projected;
  }

  Metric metric() {
    return geometry.metric();
  }

  @Override
  public Ends merge(Ends first, Ends second) {
    return new Ends(first.mean.merge(second.mean), first.visits + second.visits);
  }

  @Override
  public String purpose() {
    return "corrected proximal steps";
  }

  @Override
  public long answerBytes() {
    return 8L * start.point().length;
  }
}
