package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.LevelEffects;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.LossTile;
import proxfit.internal.rounds.task.RowFilter;

/**
 * A model with absorbed effects. It holds none of the local factor: given the rest, each of those
 * is the best for its own rows.
 *
 * @param slopes one for each column of the blocks
 * @param constant added to every score
 * @param unit a difference of scores that matters to the loss
 */
public record Scoring(
    Factors factors, Loss loss, double[] slopes, double constant, double[] shared, double unit)
    implements Serializable {
  /** Of a unit. Newton's last step leaves its square. */
  private static final double LAST_STEP = 1e-9;

  /** Enough to double a step up to any score, and then to halve it to rounding. */
  private static final int MOST_STEPS = 150;

  /** A view of the rows with their whole scores for offsets. */
  public RowFilter asOffsets() {
    return partition ->
        block -> {
          Runs runs = new Runs(block, factors);
          double[] scores = withoutLocal(block);
          double[] effects = localEffects(block, runs, scores);
          IntStream.range(0, effects.length).forEach(run -> runs.add(run, effects[run], scores));
          return block.with(block.targets().rebased(block.targets().labels(), scores));
        };
  }

  public LevelEffects localEffects(Block block) {
    Runs runs = new Runs(block, factors);
    return named(block, runs, localEffects(block, runs, withoutLocal(block)));
  }

  LevelEffects named(Block block, Runs runs, double[] effects) {
    return new LevelEffects(
        factors.local().pick(block, Arrays.copyOf(runs.starts, effects.length)), effects);
  }

  double[] withoutLocal(Block block) {
    double[] scores = new double[block.rows()];
    block.multiply(0, block.rows(), Arrays.copyOf(slopes, slopes.length + 1), 1, scores);
    for (int i = 0; i < scores.length; i++) {
      scores[i] += constant + block.offset(i);
    }
    factors.addEffects(block, 1, shared, scores);
    return scores;
  }

  /** By Newton's method within a bracket, for all runs at once. */
  double[] localEffects(Block block, Runs runs, double[] scores) {
    double[] labels = block.targets().labels();
    double[] effects =
        Vec.generate(
            runs.count(), run -> loss.link(runs.mean(run, labels)) - runs.mean(run, scores));
    if (loss.isQuadratic()) {
      return effects;
    }
    Arrays.setAll(effects, run -> Double.isFinite(effects[run]) ? effects[run] : 0);
    double[] lower = Vec.filled(effects.length, Double.NEGATIVE_INFINITY);
    double[] upper = Vec.filled(effects.length, Double.POSITIVE_INFINITY);
    BitSet open = new BitSet();
    open.set(0, effects.length);
    LossTile tile = new LossTile(block.rows(), 1, true, 0);
    double reach = unit;
    for (int step = 0; step < MOST_STEPS && !open.isEmpty(); step++, reach *= 2) {
      System.arraycopy(scores, 0, tile.scores, 0, scores.length);
      open.stream().forEach(run -> runs.add(run, effects[run], tile.scores));
      loss.evaluate(labels, 0, labels.length, tile);
      for (int run = open.nextSetBit(0); run >= 0; run = open.nextSetBit(run + 1)) {
        double slope = runs.mean(run, tile.slopes);
        double from = effects[run];
        (slope < 0 ? lower : upper)[run] = from;
        double to =
            slope == 0
                ? from
                : from - Vec.clip(slope / Math.abs(runs.mean(run, tile.curvatures)), -reach, reach);
        boolean isLast = Math.abs(to - from) <= LAST_STEP * unit;
        effects[run] =
            isLast || (to > lower[run] && to < upper[run]) ? to : (lower[run] + upper[run]) / 2;
        open.set(
            run, Math.abs(effects[run] - from) > LAST_STEP * unit && Double.isFinite(effects[run]));
      }
    }
    return effects;
  }

  public Scoring with(Loss other) {
    return new Scoring(factors, other, slopes, constant, shared, unit);
  }
}
