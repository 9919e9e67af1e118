package proxfit.internal.solver.named;

import java.util.Iterator;
import java.util.stream.LongStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;
import proxfit.internal.solver.step.CompositeBatch;
import proxfit.internal.solver.step.Minibatch;

/**
 * Each partition takes its share of a minibatch as one, so that those rows are normalised together.
 *
 * @param rowShare what a row of weight 1 counts in the whole minibatch's mean
 */
record ShareOfTangent(Predictor predictor, Loss loss, double[] point, double rowShare)
    implements Task<Minibatch.Tangent> {
  private static final Minibatch.Tangent NO_ROWS =
      new Minibatch.Tangent(new double[0], 0, new double[0]);

  static Minibatch.Tangent of(Problem batch, double[] point) {
    Rows rows = batch.rows();
    Minibatch.Tangent sum =
        rows.round(
            new ShareOfTangent(
                batch.predictor(), batch.loss(), point, 1 / (rows.meanWeight() * rows.count())));
    rows.monitor().countRows(rows.count());
    return new Minibatch.Tangent(point, sum.value(), sum.gradient());
  }

  /** The point does not travel back. */
  @Override
  public Minibatch.Tangent run(int partition, Iterator<Block> blocks) {
    BlockList rows = new BlockList(blocks);
    if (rows.rows() == 0) {
      return NO_ROWS;
    }
    Block all = rows.select(LongStream.range(0, rows.rows()).toArray());
    Minibatch.Tangent own = new CompositeBatch(all, predictor, loss, rowShare).tangent(point);
    return new Minibatch.Tangent(NO_ROWS.point(), own.value(), own.gradient());
  }

  @Override
  public Minibatch.Tangent merge(Minibatch.Tangent first, Minibatch.Tangent second) {
    return first.gradient().length == 0
        ? second
        : second.gradient().length == 0
            ? first
            : new Minibatch.Tangent(
                first.point(),
                first.value() + second.value(),
                Vec.plus(first.gradient(), 1, second.gradient()));
  }

  @Override
  public String purpose() {
    return "a minibatch's loss and gradient";
  }

  @Override
  public long answerBytes() {
    return 8L * point.length;
  }
}
