package proxfit.internal.rounds.pass;

import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.rounds.task.Route;

/**
 * Builds a partition's share of the Gauss–Newton matrix Σ c J Jᵀ, or of its diagonal, for a score
 * that is not linear. The sums are those of one output with a column for each coordinate.
 */
final class ScoreCurvature {
  private final CurvatureRequest request;
  private final Predictor.Evaluator evaluator;
  private final CurvatureSums sums;
  private final @Nullable Gram gram;
  private final SplittableRandom random;
  private long seen;

  ScoreCurvature(
      CurvatureRequest request, Predictor predictor, double[] coefficients, int partition) {
    this.request = request;
    evaluator = predictor.at(coefficients);
    sums = new CurvatureSums(1, 0);
    gram = request.shape() == Route.FULL_MATRIX ? new Gram(coefficients.length) : null;
    sums.secondMoments[0] = new double[gram == null ? coefficients.length : 0];
    random = new SplittableRandom(Seeds.mix(request.seed(), partition));
  }

  CurvatureSums sums() {
    return sums;
  }

  /** The slope and the curvature are the loss's, times the row's weight. */
  void observe(Block block, int row, double slope, double curvature) {
    sums.totals[0] += curvature;
    seen++;
    if (gram == null) {
      evaluator.addSquares(block, row, curvature, sums.secondMoments[0]);
      return;
    }
    double rate = request.rate();
    double probability =
        rate >= 1
            ? 1
            : Vec.clip(rate * curvature * seen / (sums.totals[0] + Double.MIN_NORMAL), rate / 2, 1);
    if (probability == 1 || random.nextDouble() < probability) {
      Gram matrix = gram;
      if (curvature > 0) {
        matrix.add(curvature / probability, RowView.compact(evaluator.jacobian(block, row)));
      }
      if (slope > 0) {
        evaluator
            .bend(block, row, request.slack())
            .ifPresent(bend -> matrix.add(slope / probability, RowView.compact(bend)));
      }
    }
  }

  void finish() {
    if (gram == null) {
      sums.secondMoments[0] = evaluator.arrange(sums.secondMoments[0]);
    } else {
      sums.blocks[0] = gram.packed();
    }
  }
}
