package proxfit.internal.rounds.pass;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.block.SparseGram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Route;

class LeverageDrawTest {
  @Test
  void aBoundedDrawKeepsRareRowsAndTheTotalWeight() {
    LeverageDraw draw =
        new LeverageDraw(
            new CurvatureRequest(
                Route.SPARSE_MATRIX,
                Origin.of(new double[9], true),
                new double[0],
                1e9,
                0,
                0,
                0,
                4000,
                null),
            new SplittableRandom(1));
    int rows = 10_000;
    for (int block = 0; block < 5; block++) {
      BlockBuilder builder = new BlockBuilder(9, rows);
      IntStream.range(0, rows)
          .forEach(
              i ->
                  builder.add(
                      new RowView().sparse(new int[] {i < 10 ? 1 : 0}, 0, new double[] {1}, 0, 1),
                      0,
                      1,
                      0));
      draw.drawFrom(
          builder.build(),
          rows,
          IntStream.range(0, rows).toArray(),
          Vec.filled(rows, 2),
          Vec.generate(rows, i -> i < 10 ? 1.0 / 50 : 1.0 / 50_000));
    }
    List<Block> sample = draw.finish();
    SparseGram gram =
        SparseGram.of(sample, 9, new int[] {0, 1}, new double[] {1, 1}, 1).orElseThrow();
    assertThat(sample.stream().mapToInt(Block::entries).sum()).isBetween(2000, 4000);
    assertThat(gram.diagonal()[0]).isCloseTo(2 * 49_950, withinPercentage(6));
    assertThat(gram.diagonal()[1]).isEqualTo(2 * 50);
  }
}
