package proxfit.internal.fit.inference;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.NormalDistribution;
import proxfit.InvalidSettingsException;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.ManyFitsTask;
import proxfit.internal.rounds.task.RowFilter;

/**
 * How often each replicate of a bootstrap takes a row: a Poisson number that follows from the seed
 * and from the key of the row or of its cluster.
 *
 * @param unit the rows that are drawn together
 * @param repeats whether each observation behind a row's frequency is drawn by itself
 */
public record Draws(long seed, Grouping unit, boolean repeats) implements Serializable {
  /** One hash has the bits for four draws. */
  private static final int BITS = 16;

  private static final int PER_HASH = Long.SIZE / BITS;
  private static final int CELLS = 1 << BITS;

  /** Above this mean a Poisson number is as good as normal. */
  private static final double NORMAL_MEAN = 100;

  private static final NormalDistribution NORMAL = new NormalDistribution(null, 0, 1);
  private static final byte[] OF_MEAN_ONE = new byte[CELLS];

  static {
    IntStream.range(0, CELLS).forEach(cell -> OF_MEAN_ONE[cell] = (byte) poisson(1, cell));
  }

  public static Draws of(FitTable table) {
    List<Grouping> clusters = table.design.keys().clusters();
    if (clusters.size() > 1) {
      throw new InvalidSettingsException(
          "A bootstrap draws whole clusters, and those of two columns overlap; give one column, or"
              + " use inference cluster.");
    }
    return new Draws(
        table.plan.seed(),
        clusters.isEmpty() ? Grouping.of(table.summary.keyColumns()) : clusters.get(0),
        clusters.isEmpty());
  }

  /** The quantile at the middle of a cell. */
  private static double poisson(double mean, int cell) {
    double left = (cell + 0.5) / CELLS;
    if (mean > NORMAL_MEAN) {
      return Math.rint(mean + Math.sqrt(mean) * NORMAL.inverseCumulativeProbability(left));
    }
    int count = 0;
    for (double chance = Math.exp(-mean); left > chance; chance *= mean / ++count) {
      left -= chance;
    }
    return count;
  }

  /** Writes a row's factor in each of some replicates, whose numbers increase. */
  private void draw(Block block, int row, int[] replicates, double[] factors) {
    long key = Seeds.mix(seed, block.targets().keys()[unit.columns().get(0)].key(row));
    double frequency = repeats ? block.frequency(row) : 1;
    long hash = 0;
    for (int k = 0, run = -1; k < replicates.length; k++) {
      if (replicates[k] / PER_HASH != run) {
        run = replicates[k] / PER_HASH;
        hash = Seeds.mix(key, run);
      }
      int cell = (int) (hash >>> (replicates[k] % PER_HASH * BITS)) & (CELLS - 1);
      factors[k] = frequency == 1 ? OF_MEAN_ONE[cell] : poisson(frequency, cell) / frequency;
    }
  }

  /** One replicate's rows, with their weights. */
  public RowFilter view(int replicate) {
    return partition ->
        block -> {
          int[] only = {replicate};
          double[] factor = new double[1];
          double[] weights =
              Vec.generate(
                  block.rows(),
                  i -> {
                    draw(block, i, only, factor);
                    return factor[0] * block.weight(i);
                  });
          return block
              .with(block.targets().weighted(weights))
              .view(Vec.indicesWhere(weights.length, i -> weights[i] > 0));
        };
  }

  /** Of these replicates, whose numbers increase. */
  ManyFitsTask.Weighing weighing(int[] replicates) {
    return new Several(this, replicates);
  }

  private record Several(Draws draws, int[] replicates) implements ManyFitsTask.Weighing {
    @Override
    public int fits() {
      return replicates.length;
    }

    @Override
    public ManyFitsTask.Weighing some(int from, int to) {
      return new Several(draws, Arrays.copyOfRange(replicates, from, to));
    }

    @Override
    public ManyFitsTask.Factors open() {
      double[][] factors = new double[1][replicates.length];
      return (block, row) -> {
        draws.draw(block, row, replicates, factors[0]);
        return factors;
      };
    }
  }
}
