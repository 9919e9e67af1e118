package proxfit.internal.math.block;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import proxfit.internal.math.kernel.Vec;

class BandedBlockTest {
  private static final int COLUMNS = (1 << 17) + 77;
  private static final int ROWS = 900;

  @Property(seed = "1", tries = 6)
  void aPassByBandsIsOneByRows(
      @ForAll long seed, @ForAll boolean ones, @ForAll @IntRange(min = 1, max = 2) int outputs) {
    SplittableRandom random = new SplittableRandom(seed);
    BlockBuilder builder = new BlockBuilder(COLUMNS, ROWS);
    for (int i = 0; i < ROWS; i++) {
      int[] indices =
          IntStream.concat(random.ints(random.nextInt(50), 0, COLUMNS), IntStream.of(COLUMNS - 1))
              .distinct()
              .sorted()
              .toArray();
      builder.add(
          new RowView()
              .sparse(
                  indices,
                  0,
                  Vec.generate(indices.length, e -> ones ? 1 : random.nextGaussian()),
                  0,
                  indices.length),
          0,
          1,
          0);
    }
    Block byRows = builder.build();
    Block banded = BandedBlock.whereItPays(byRows);
    double[] coefficients = random.doubles(outputs * (COLUMNS + 1L)).toArray();

    assertThat(banded).isInstanceOf(BandedBlock.class);
    assertThat(banded.fingerprint()).isEqualTo(byRows.fingerprint());
    for (int from : new int[] {0, 5}) {
      assertThat(
              Vec.maxAbs(
                  Vec.minus(
                      pass(banded, from, coefficients, outputs),
                      pass(byRows, from, coefficients, outputs))))
          .isLessThan(1e-9);
    }
  }

  private static double[] pass(Block block, int from, double[] coefficients, int outputs) {
    double[] scores = Vec.filled(ROWS * outputs, 7);
    double[] gradient = new double[coefficients.length];
    double[][] moments = new double[2][COLUMNS];
    block.multiply(from, ROWS, coefficients, outputs, scores);
    block.addRows(from, ROWS, scores, outputs, gradient);
    block.addMoments(
        from, ROWS, coefficients, Origin.of(new double[COLUMNS], true), moments[0], moments[1]);
    return Stream.of(scores, gradient, moments[0], moments[1])
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }
}
