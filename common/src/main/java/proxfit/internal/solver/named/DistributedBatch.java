package proxfit.internal.solver.named;

import proxfit.InvalidSettingsException;
import proxfit.internal.objective.predictor.Normalising;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.step.Minibatch;
import proxfit.internal.solver.step.Proximity;

/**
 * A minibatch that stays in its partitions: a tangent is one round, and the exact prox a few rounds
 * of Newton's method.
 */
record DistributedBatch(Problem batch, double baseline) implements Minibatch {
  @Override
  public Tangent tangent(double[] point) {
    if (batch.predictor() instanceof Normalising) {
      return ShareOfTangent.of(batch, point);
    }
    return Tangent.of(
        batch.pass(point, true, 1, null), point, batch.coordinates(), batch.rows().meanWeight());
  }

  @Override
  public Minibatch linearised(double[] point) {
    if (!batch.predictor().isLinear()) {
      throw tooLarge("Method prox-linear");
    }
    return this;
  }

  @Override
  public double weakConvexity() {
    if (!batch.predictor().isLinear()) {
      throw tooLarge("convexify");
    }
    return 0;
  }

  private InvalidSettingsException tooLarge(String option) {
    return new InvalidSettingsException(
        ("%s needs this problem's minibatch on the driver; give a batch-size of at most %s, or"
                + " combine candidates.")
            .formatted(option, batch.rows().driverRows()));
  }

  @Override
  public double[] prox(Proximity near) {
    double[] point = near.point();
    double stepSize = near.stepSize();
    Regularizer regularizer = near.regularizer();
    // The solver divides by the minibatch's own weight, and the recurrence by its expected weight.
    PassSums sums = batch.pass(point, false, 1, null);
    double ratio = sums.weight() / (batch.rows().meanWeight() * sums.rows());
    Regularizer scaled = regularizer.times(1 / ratio);
    return new ConvexFit(batch.loss().isSmooth() ? 1e-14 : 1e-9, baseline)
        .prox(batch.with(scaled), point, stepSize * ratio);
  }
}
