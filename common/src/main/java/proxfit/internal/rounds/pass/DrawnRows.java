package proxfit.internal.rounds.pass;

import java.util.List;
import java.util.Optional;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.SparseGram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/** A sample of sparse rows, each weighted by its curvature over its probability. */
final class DrawnRows {
  private final int width;
  private List<Block> sample;

  DrawnRows(List<Block> sample, int width) {
    this.sample = sample;
    this.width = width;
  }

  /** Halves the sample until its matrix fits. */
  SparseGram among(int[] columns, double[] scales) {
    while (true) {
      Optional<SparseGram> gram =
          SparseGram.of(sample, width, columns, scales, SparseCurvature.MOST_ENTRIES);
      if (gram.isPresent()) {
        return gram.get();
      }
      sample =
          Lists.map(
              sample,
              block -> {
                Block half = block.view(Vec.indicesWhere(block.rows(), i -> i % 2 == 1));
                double[] weights = Vec.scale(2, half.weights(0, half.rows()));
                return half.with(new Block.Targets(weights, weights, null, null));
              });
    }
  }
}
