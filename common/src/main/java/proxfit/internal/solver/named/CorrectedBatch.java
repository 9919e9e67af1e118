package proxfit.internal.solver.named;

import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.PassTask;
import proxfit.internal.solver.step.Minibatch;
import proxfit.internal.solver.step.Proximity;

/**
 * A minibatch's loss, tilted so that its value and gradient at the round's start are those of all
 * rows. The optimum is then a fixed point of every step.
 *
 * <p>A few rows can misjudge the change since that start badly, as they do for a rare level. So
 * they count only as far as their noise stays within a share of the step, and the metric's own
 * quadratic makes up the rest.
 */
final class CorrectedBatch implements Minibatch {
  /**
   * An exact step is iterated until a turn moves less than this share of its square, which is the
   * size of the rows' own noise.
   */
  private static final double SETTLED = 0.1;

  private static final int MAX_TURNS = 5;

  private final CorrectedRound round;
  private final List<Block> rows;
  private final Tangent start;
  private @Nullable Tangent ownStart;
  private double trust = 1;
  private long visits;

  CorrectedBatch(CorrectedRound round, List<Block> rows) {
    this.round = round;
    this.rows = rows;
    start = round.start();
  }

  /** The rows that its evaluations have read. */
  long visits() {
    return visits;
  }

  @Override
  public Tangent tangent(double[] point) {
    double[] move = Vec.minus(point, start.point());
    if (Vec.maxAbs(move) == 0) {
      return start;
    }
    Tangent before = ownStart == null ? own(start.point()) : ownStart;
    ownStart = before;
    Tangent here = own(point);
    double[] modelled = round.metric().times(move);
    double square = Vec.dot(move, modelled);
    double[] surprise = Vec.minus(Vec.minus(here.gradient(), before.gradient()), modelled);
    trust =
        Math.min(
            trust, round.noiseShare() * Math.sqrt(square / round.metric().inverseSquare(surprise)));
    double value = start.at(point) + square / 2;
    double[] gradient = Vec.plus(start.gradient(), 1, modelled);
    // Rows whose loss has overflowed say nothing.
    return trust > 0 && Double.isFinite(here.value())
        ? new Tangent(
            point,
            value + trust * (here.value() - before.at(point) - square / 2),
            Vec.plus(gradient, trust, surprise))
        : new Tangent(point, value, gradient);
  }

  private Tangent own(double[] point) {
    CorrectedRound.RowLoss loss = round.loss();
    PassSums sums =
        new PassTask(loss.loss(), loss.predictor(), loss.coordinates().toData(point), true, 1, null)
            .run(0, rows.iterator());
    visits += sums.rows();
    Tangent mean = Tangent.of(sums, point, loss.coordinates(), loss.meanWeight());
    double[] held = Vec.scale(loss.anchoring(), point.clone());
    loss.penalty().addQuadraticSlope(point, held);
    return new Tangent(
        point, mean.value() + Vec.dot(held, point) / 2, Vec.plus(mean.gradient(), 1, held));
  }

  @Override
  public double[] prox(Proximity near) {
    return prox(near, new double[near.point().length]);
  }

  /**
   * The exact step on this loss plus a linear term. The metric is close to the loss's curvature, so
   * steps in it converge in a turn or two.
   */
  double[] prox(Proximity near, double[] tilt) {
    double[] point = near.point();
    double[] pull = new double[point.length];
    for (int turn = 0; turn < MAX_TURNS; turn++) {
      double[] gradient =
          Vec.plus(Vec.plus(tangent(point).gradient(), 1, tilt), 1 / near.stepSize(), pull);
      double step = near.stepSize() / (1 + near.stepSize());
      double[] next = near.geometry().descend(point, gradient, step, near.regularizer());
      double[] whole = Vec.minus(next, near.point());
      double[] nextPull = round.metric().times(whole);
      boolean settled =
          !(Vec.dot(Vec.minus(next, point), Vec.minus(nextPull, pull))
              > SETTLED * Vec.dot(whole, nextPull));
      point = next;
      pull = nextPull;
      // More turns on rows that are not wholly trusted would only chase their noise.
      if (settled || (turn > 0 && trust < 1)) {
        break;
      }
    }
    return point;
  }
}
