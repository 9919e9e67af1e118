package proxfit.internal.solver.named;

import java.util.Iterator;
import proxfit.internal.math.block.Block;
import proxfit.internal.solver.step.Stepper;

/** Each partition averages the per-sample steps of its rows of one minibatch. */
record CandidatesTask(Stepper.Setup setup, double[] state, long step) implements MeanPoint.Gather {
  @Override
  public MeanPoint run(int partition, Iterator<Block> blocks) {
    MeanPoint mean = new MeanPoint(new double[0], 0);
    while (blocks.hasNext()) {
      Block rows = blocks.next();
      if (rows.rows() > 0) {
        mean =
            mean.merge(
                new MeanPoint(new Stepper(setup, state).meanOfCandidates(rows, step), rows.rows()));
      }
    }
    return mean;
  }
}
