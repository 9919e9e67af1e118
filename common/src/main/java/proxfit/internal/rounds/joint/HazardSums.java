package proxfit.internal.rounds.joint;

import java.io.Serializable;
import java.util.Arrays;
import java.util.TreeMap;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Rows;

/**
 * What a finished Cox fit sums over its times.
 *
 * @param totals the loss of the model with no terms, and what the losses leave out
 * @param hazards by stratum, the hazard of a score of 0 at each time
 * @param residuals by time: the events' weight, and for each watched column the weighted sums of
 *     Schoenfeld's residual and of its square
 */
public record HazardSums(double[] totals, TreeMap<String, Histogram> hazards, Histogram residuals)
    implements Serializable {
  /** Enough to cut the times into a few periods of equal events. */
  private static final int RESIDUAL_BUCKETS = 512;

  /**
   * In two rounds.
   *
   * @param none the coefficients of the model with no terms
   * @param timesOfEach stratum's hazard; 0 leaves them out
   * @param thinning only one in so many events has its residuals taken
   */
  public static HazardSums of(
      Rows rows,
      EventKeys keys,
      double[] coefficients,
      double[] none,
      int timesOfEach,
      int[] watched,
      int thinning) {
    return RiskRounds.of(keys, coefficients, none)
        .withRisks(rows, watched.length > 0 ? RiskRounds.Detail.MEANS : RiskRounds.Detail.NONE)
        .round(
            rows,
            "the baseline hazard",
            (partition, line, fits) -> {
              HazardSums sums =
                  new HazardSums(
                      new double[2],
                      new TreeMap<>(),
                      new Histogram(RESIDUAL_BUCKETS, 1 + 2 * watched.length));
              fits.forEach(
                  partition,
                  line,
                  both -> {
                    System.arraycopy(both.get(1).totals(), 0, sums.totals, 0, 2);
                    if (timesOfEach > 0) {
                      sums.addHazards(both.get(0), timesOfEach);
                    }
                    if (watched.length > 0) {
                      sums.addResiduals(both.get(0), watched, thinning);
                    }
                  });
              return sums;
            },
            HazardSums::merge);
  }

  private void addHazards(Risks risks, int times) {
    Timeline line = risks.line;
    Histogram[] byStep = new Histogram[line.steps];
    for (int step = 0; step < line.steps; step++) {
      byStep[step] =
          step > 0 && !line.opensStratum(step)
              ? byStep[step - 1]
              : hazards.computeIfAbsent(
                  line.keys.level(line.block, line.starts[step]), level -> new Histogram(times, 1));
    }
    risks.forEachTie(
        (step, tie) -> {
          if (risks.owns(step)) {
            byStep[step].add(line.block.label(line.firstEvents[step]), tie.hazard);
          }
        });
  }

  private void addResiduals(Risks risks, int[] watched, int thinning) {
    Timeline line = risks.line;
    RiskMeans means = new RiskMeans(risks);
    RowView view = new RowView();
    double[] mean = new double[line.block.columns()];
    double[] row = new double[mean.length];
    double[] sums = new double[1 + 2 * watched.length];
    risks.forEachTie(
        (step, tie) -> {
          int first = (line.firstEvents[step] + thinning - 1) / thinning * thinning;
          if (first >= line.starts[step + 1]) {
            return;
          }
          means.moveTo(step, tie);
          means.mean(tie, mean, 0);
          Arrays.fill(sums, 0);
          for (int i = first; i < line.starts[step + 1]; i += thinning) {
            line.block.row(i, view).copyTo(row, 0, row.length);
            sums[0] += risks.weights[i];
            for (int c = 0; c < watched.length; c++) {
              double residual = row[watched[c]] - mean[watched[c]];
              sums[1 + 2 * c] += risks.weights[i] * residual;
              sums[2 + 2 * c] += risks.weights[i] * residual * residual;
            }
          }
          residuals.add(line.block.label(line.firstEvents[step]), sums);
        });
  }

  private HazardSums merge(HazardSums other) {
    Vec.axpy(1, other.totals, totals);
    other.hazards.forEach((level, own) -> hazards.merge(level, own, Histogram::merge));
    return new HazardSums(totals, hazards, residuals.merge(other.residuals));
  }
}
