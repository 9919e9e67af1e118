package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.LevelEffects;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.LossTile;
import proxfit.internal.rounds.task.Task;

/** Sums a model's loss and its effects, and may list the local ones. */
public record EffectsTask(Scoring scoring, boolean lists)
    implements Task.Streaming<EffectsTask.Found> {
  /**
   * What it finds.
   *
   * @param totals the weighted sums of 1, the loss, its saturated likelihood, the local effects,
   *     and each shared factor's
   */
  public record Found(double[] totals, ArrayList<LevelEffects> local) implements Serializable {
    private static final int BEFORE_SHARED = 4;

    public double weight() {
      return totals[0];
    }

    public double losses() {
      return totals[1];
    }

    public double saturated() {
      return totals[2];
    }

    /** Over the rows. The local factor is −1. */
    public double meanEffect(int factor) {
      return totals[BEFORE_SHARED + factor] / weight();
    }
  }

  @Override
  public Reader<Found> open(int partition) {
    Found found =
        new Found(new double[Found.BEFORE_SHARED + scoring.factors().shared()], new ArrayList<>());
    return Task.reader(block -> add(block, found), () -> found);
  }

  private void add(Block block, Found found) {
    Factors factors = scoring.factors();
    Runs runs = new Runs(block, factors);
    double[] scores = scoring.withoutLocal(block);
    double[] effects = scoring.localEffects(block, runs, scores);
    double[] local = new double[block.rows()];
    IntStream.range(0, effects.length).forEach(run -> runs.add(run, effects[run], local));
    LossTile tile = new LossTile(block.rows(), 1, false, 0);
    Arrays.setAll(tile.scores, i -> scores[i] + local[i]);
    scoring.loss().evaluate(block.targets().labels(), 0, block.rows(), tile);
    Kernels kernels = Kernels.forColumns(1);
    found.totals[0] += Vec.sum(block.weights(0, block.rows()));
    found.totals[1] += kernels.dot(runs.weights, 0, tile.values, 0, block.rows());
    found.totals[2] += Vec.sum(block.rows(), i -> scoring.loss().saturated(block, i));
    found.totals[3] += kernels.dot(runs.weights, 0, local, 0, block.rows());
    for (int f = 0; f < factors.shared(); f++) {
      found.totals[Found.BEFORE_SHARED + f] +=
          kernels.dot(
              runs.weights,
              0,
              Vec.gather(scoring.shared(), factors.numbers(block, f)),
              0,
              block.rows());
    }
    if (lists) {
      found.local.add(scoring.named(block, runs, effects));
    }
  }

  @Override
  public Found merge(Found first, Found second) {
    first.local.addAll(second.local);
    return new Found(Vec.plus(first.totals, 1, second.totals), first.local);
  }

  @Override
  public String purpose() {
    return "the absorbed effects";
  }

  @Override
  public long answerBytes() {
    return lists ? ROWS : 0;
  }
}
