package proxfit.internal.rounds.pass;

import java.util.Iterator;
import java.util.stream.LongStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Normalising;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * Combines the statistics of a normalising predictor over the partitions. A running average would
 * lag behind the point, and would not suit an average of points.
 */
record Calibration(Normalising predictor, double[] point, long seed) implements Task<double[]> {
  /** With many pixels in each, more images would change nothing. */
  private static final int ROWS = 1024;

  static Predictor of(Normalising predictor, double[] point, Rows rows, long seed) {
    Rows sample = rows.sample(ROWS, seed);
    rows.monitor().countRows(sample.count());
    return predictor.calibrated(
        Vec.scale(1.0 / sample.count(), sample.round(new Calibration(predictor, point, seed))));
  }

  /** In a random order, since rows of one class would be normalised unlike a minibatch. */
  @Override
  public double[] run(int partition, Iterator<Block> blocks) {
    BlockList rows = new BlockList(blocks);
    long count = rows.rows();
    long tiles = (count + Normalising.TILE_ROWS - 1) / Normalising.TILE_ROWS;
    double[] sums = {};
    for (long tile = 0; tile < tiles; tile++) {
      LongStream tileRows = LongStream.range(count * tile / tiles, count * (tile + 1) / tiles);
      Block own = rows.select(tileRows.map(i -> Seeds.permute(seed, count, i)).toArray());
      sums = merge(sums, Vec.scale(own.rows(), predictor.moments(point, own)));
    }
    return sums;
  }

  @Override
  public double[] merge(double[] first, double[] second) {
    return first.length == 0 ? second : second.length == 0 ? first : Vec.plus(first, 1, second);
  }

  @Override
  public String purpose() {
    return "the statistics of batch normalisation";
  }

  @Override
  public long answerBytes() {
    return UNKNOWN_BYTES;
  }
}
