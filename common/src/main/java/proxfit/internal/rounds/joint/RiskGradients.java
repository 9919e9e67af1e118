package proxfit.internal.rounds.joint;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * Some fits' losses and gradients over neighbouring partitions. A gradient is linear in the hazard
 * that later partitions add, so that part joins it in a merge and needs no round of its own.
 *
 * @param totals by the fits' places, as from {@link Risks#totals}; the others are by fit
 * @param risked the rows of the last stratum, summed with their risks
 * @param hazards of the first stratum's ties
 */
record RiskGradients(
    long firstStratum,
    long lastStratum,
    double[][] totals,
    double[][] gradients,
    double[][] risked,
    double[] hazards)
    implements Serializable {
  /** Of one partition, in these columns or in all. The borders have no hazards. */
  static RiskGradients of(int partition, Timeline line, RiskRounds fits, int @Nullable [] columns) {
    Block block = RiskRounds.narrowed(line.block, columns);
    int count = fits.coefficients().length;
    RiskGradients own =
        new RiskGradients(
            line.strata[0],
            line.strata[line.rows() - 1],
            new double[count * fits.sides()][],
            new double[count][block.columns() + 1],
            new double[count][block.columns() + 1],
            new double[count]);
    int firstRisked = fits.borders().isEmpty() ? line.rows() : line.lastStratumStart();
    fits.forEach(
        partition,
        line,
        group -> {
          List<Risks> trained = Lists.where(group, risks -> risks.fit % fits.sides() == 0);
          own.add(block, trained, trained.get(0).fit / fits.sides(), firstRisked);
          group.forEach(risks -> own.totals[risks.fit] = risks.totals());
        });
    return own;
  }

  private void add(Block block, List<Risks> trained, int firstFit, int firstRisked) {
    double[][] slopes = Vec.rows(trained, risks -> risks.toSlopes(risks.hazards()));
    double[] tile = new double[Math.min(block.rows(), block.tileRows())];
    for (int from = 0; from < block.rows(); from += tile.length) {
      int to = Math.min(block.rows(), from + tile.length);
      int first = Math.max(from, firstRisked);
      for (int k = 0; k < slopes.length; k++) {
        System.arraycopy(slopes[k], from, tile, 0, to - from);
        block.addRows(from, to, tile, 1, gradients[firstFit + k]);
        if (first < to) {
          System.arraycopy(trained.get(k).risks, first, tile, 0, to - first);
          block.addRows(first, to, tile, 1, risked[firstFit + k]);
        }
      }
    }
    for (int k = 0; k < slopes.length; k++) {
      hazards[firstFit + k] = trained.get(k).hazardForOthers();
    }
  }

  /** With the partitions that come next. Reuses both. */
  RiskGradients then(RiskGradients next) {
    for (int k = 0; k < hazards.length && lastStratum == next.firstStratum; k++) {
      Vec.axpy(next.hazards[k], risked[k], gradients[k]);
      if (next.firstStratum == next.lastStratum) {
        Vec.axpy(1, risked[k], next.risked[k]);
      }
      if (firstStratum == lastStratum) {
        hazards[k] += next.hazards[k];
      }
    }
    return new RiskGradients(
        firstStratum,
        next.lastStratum,
        Vec.addAll(next.totals, totals),
        Vec.addAll(next.gradients, gradients),
        next.risked,
        hazards);
  }
}
