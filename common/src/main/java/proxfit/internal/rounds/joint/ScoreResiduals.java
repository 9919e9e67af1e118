package proxfit.internal.rounds.joint;

import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.DenseBlock;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** Each row's share of the partial likelihood's gradient (Lin and Wei, 1989). */
final class ScoreResiduals {
  private ScoreResiduals() {}

  /** For each unit of a row's weight, with a last column of zeros for the intercept. */
  static Block of(Risks risks) {
    Timeline line = risks.line;
    int columns = line.block.columns();
    int width = columns + 1;
    double[] residuals = new double[Math.multiplyExact(line.rows(), width)];
    double[][] ofSteps = new double[line.steps][];
    RiskMeans means = new RiskMeans(risks);
    double[] mean = new double[columns];
    double[] spared = new double[columns];
    risks.forEachTie(
        (step, tie) -> {
          means.moveTo(step, tie);
          ofSteps[step] = new double[columns];
          means.hazard(tie, ofSteps[step]);
          means.mean(tie, mean, 0);
          means.combine(tie.squares[1], tie.squares[2], spared, 0);
          for (int i = line.firstEvents[step]; i < line.starts[step + 1]; i++) {
            Kernels.ACTIVE.axpy(1, mean, 0, residuals, i * width, columns);
            Kernels.ACTIVE.axpy(unitRisk(risks, i), spared, 0, residuals, i * width, columns);
          }
        });
    double[] slopes = risks.toSlopes(risks.hazards());
    double[] expected =
        Vec.generate(columns, j -> Borders.Border.at(risks.border.hazard(), risks.fit, 1 + j));
    RowView row = new RowView();
    for (int step = line.steps - 1; step >= 0; step--) {
      if (line.opensStratum(step + 1)) {
        Arrays.fill(expected, 0);
      }
      if (ofSteps[step] != null) {
        Vec.axpy(1, ofSteps[step], expected);
      }
      for (int i = line.starts[step]; i < line.starts[step + 1]; i++) {
        line.block.row(i, row).addTo(slopes[i] / risks.weights[i], residuals, i * width);
        Kernels.ACTIVE.axpy(-unitRisk(risks, i), expected, 0, residuals, i * width, columns);
      }
    }
    return new DenseBlock(width, residuals, line.block.targets());
  }

  private static double unitRisk(Risks risks, int row) {
    return risks.risks[row] / risks.weights[row];
  }
}
