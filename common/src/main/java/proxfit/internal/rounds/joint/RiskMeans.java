package proxfit.internal.rounds.joint;

import java.util.Arrays;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** The columns' means over the rows at risk, as a partition's ties come by in their order. */
final class RiskMeans {
  /** Fewer rows are quicker one by one than column by column. */
  private static final int SHORT_RUN = 16;

  private final Risks risks;
  private final Timeline line;
  private final int columns;
  private final RowView row = new RowView();

  /** The sums of the risk times each column: over all at risk, and over the latest tie. */
  private final double[] atRisk;

  private final double[] tied;
  private int summed;

  /** The border has the columns' sums. */
  RiskMeans(Risks risks) {
    this.risks = risks;
    line = risks.line;
    columns = line.block.columns();
    atRisk = new double[columns];
    tied = new double[columns];
    addOutside(risks.border.before(), atRisk);
  }

  private void addOutside(double[][] sums, double[] sum) {
    if (sums.length > 0) {
      Kernels.ACTIVE.axpy(1, sums[risks.fit], Borders.COLUMNS, sum, 0, columns);
    }
  }

  private void add(int from, int to, double[] sum) {
    if (to - from >= SHORT_RUN) {
      risks.addRows(from, to, sum);
      return;
    }
    for (int i = from; i < to; i++) {
      line.block.row(i, row).addTo(risks.risks[i], sum, 0);
    }
  }

  /** Steps may be skipped. */
  void moveTo(int step, Tie tie) {
    int first = line.starts[step];
    if (line.strata[first] != line.strata[Math.max(0, summed - 1)]) {
      while (line.strata[summed] != line.strata[first]) {
        summed++;
      }
      Arrays.fill(atRisk, 0);
    }
    add(summed, line.firstEvents[step], atRisk);
    summed = line.starts[step + 1];
    Arrays.fill(tied, 0);
    add(line.firstEvents[step], summed, tied);
    if (step == line.steps - 1) {
      addOutside(risks.border.tail(), tied);
    }
    Vec.axpy(1, tied, atRisk);
    if (step == 0) {
      addOutside(risks.border.head(), tied);
    }
    tie.sumSquares();
  }

  /** Writes a multiple of the sum over all at risk, less one of that over the tie. */
  void combine(double ofAll, double ofTie, double[] out, int at) {
    for (int j = 0; j < columns; j++) {
      out[at + j] = ofAll * atRisk[j] - ofTie * tied[j];
    }
  }

  /** The mean that a tie's events are compared with. */
  void mean(Tie tie, double[] out, int at) {
    combine(tie.hazard / tie.weight, tie.relief / tie.weight, out, at);
  }

  /** The tie's hazard times the mean, which a row at risk takes in. */
  void hazard(Tie tie, double[] out) {
    combine(tie.squares[0], tie.squares[1], out, 0);
  }
}
