package proxfit.internal.objective.set;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * The best bands of an effect, for each number of them, by Bellman's (1961) dynamic programme.
 * Levels that may merge in any order are first sorted, and those of a monotone effect first pooled,
 * since the best bands split no such pool.
 */
public final class BandProgramme {
  /** Its time goes with the square of the runs. Beyond so many, neighbours are pooled. */
  private static final int MOST_RUNS = 2048;

  /** The levels in the order in which bands are runs. */
  public final int[] order;

  private final List<LevelCosts.Pool> runs = new ArrayList<>();

  /** Where each run ends in that order. */
  private final List<Integer> ends = new ArrayList<>();

  /**
   * By the number of bands and of runs that they cover: the least cost, and where the last band
   * starts.
   */
  private final double[][] least;

  private final int[][] starts;

  /** The direction is that of {@link Banding#direction}. */
  public BandProgramme(LevelCosts costs, boolean ordered, int direction, int mostBands) {
    double[] targets = costs.targets();
    order =
        ordered || direction != 0
            ? Vec.indices(targets.length)
            : IntStream.range(0, targets.length)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> targets[k]))
                .mapToInt(k -> k)
                .toArray();
    pool(costs, direction);
    int count = runs.size();
    least =
        Vec.rows(
            Math.min(mostBands, count) + 1,
            bands -> Vec.generate(count + 1, end -> end == 0 ? 0 : Double.POSITIVE_INFINITY));
    starts = new int[least.length][count + 1];
    for (int end = 1; end <= count; end++) {
      LevelCosts.Pool band = new LevelCosts.Pool();
      for (int start = end - 1; start >= 0; start--) {
        offer(start, end, band.add(runs.get(start)).cost());
      }
    }
  }

  private void offer(int start, int end, double cost) {
    for (int bands = 1; bands < least.length; bands++) {
      if (least[bands - 1][start] + cost <= least[bands][end]) {
        least[bands][end] = least[bands - 1][start] + cost;
        starts[bands][end] = start;
      }
    }
  }

  private void pool(LevelCosts costs, int direction) {
    List<LevelCosts.Pool> levels = Lists.generate(order.length, k -> costs.pool(order[k]));
    // In a monotone effect, a level's bounds hold for all on one side of it.
    for (int step = 1; step < levels.size() && direction != 0; step++) {
      int up = direction > 0 ? step : levels.size() - 1 - step;
      int down = levels.size() - 1 - up;
      levels.get(up).lower = Math.max(levels.get(up).lower, levels.get(up - direction).lower);
      levels.get(down).upper = Math.min(levels.get(down).upper, levels.get(down + direction).upper);
    }
    int together = (levels.size() - 1) / MOST_RUNS + 1;
    for (int k = 0; k < levels.size(); k++) {
      LevelCosts.Pool run = levels.get(k);
      for (boolean joins = k % together > 0;
          !runs.isEmpty()
              && (joins || direction * (run.best() - runs.get(runs.size() - 1).best()) < 0);
          joins = false) {
        run.add(runs.remove(runs.size() - 1));
        ends.remove(ends.size() - 1);
      }
      runs.add(run);
      ends.add(k + 1);
    }
  }

  /** With at most so many bands; infinite if the bounds need more. */
  public double cost(int bands) {
    return least[Math.min(bands, least.length - 1)][runs.size()];
  }

  public int[] bands(int most) {
    int[] labels = new int[order.length];
    for (int band = Math.min(most, least.length - 1), end = runs.size();
        end > 0;
        end = starts[band--][end]) {
      for (int k = 0; k < ends.get(end - 1); k++) {
        labels[order[k]] = band;
      }
    }
    return Banding.numbered(labels);
  }
}
