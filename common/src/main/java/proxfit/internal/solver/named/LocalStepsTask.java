package proxfit.internal.solver.named;

import java.util.Iterator;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.solver.step.Stepper;

/**
 * Each partition takes several steps on its own rows, projections included. Its end point counts by
 * its number of rows.
 */
record LocalStepsTask(
    Stepper.Setup setup, RowOrder order, double[] state, long firstStep, long steps)
    implements MeanPoint.Gather {
  @Override
  public MeanPoint run(int partition, Iterator<Block> blocks) {
    BlockList rows = new BlockList(blocks);
    RowOrder own = order.within(partition, rows.rows());
    Stepper stepper = new Stepper(setup, state);
    for (long step = firstStep; step < firstStep + steps; step++) {
      stepper.take(rows.select(own.batch(step)), step);
    }
    return new MeanPoint(stepper.state(), (double) rows.rows());
  }
}
