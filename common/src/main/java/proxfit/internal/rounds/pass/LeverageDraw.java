package proxfit.internal.rounds.pass;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Vec;

/**
 * Draws a partition's rows for a sparse matrix. A row's probability is in proportion to its share
 * of each of its columns' curvature, so a rare level keeps all its rows, and the sample grows with
 * the terms and not with the rows.
 */
final class LeverageDraw {
  /**
   * The rows of one block that are drawn so far.
   *
   * @param lots each one's uniform draw over its leverage; it stays while that is below the rate
   */
  private record Piece(Block rows, double[] leverages, double[] lots) {
    Piece below(double rate) {
      int[] kept = Vec.indicesWhere(lots.length, i -> lots[i] < rate);
      return new Piece(
          Blocks.byRows(rows.view(kept)), Vec.gather(leverages, kept), Vec.gather(lots, kept));
    }
  }

  private final SplittableRandom random;
  private final long mostEntries;
  private final List<Piece> pieces = new ArrayList<>();
  private double rate;

  LeverageDraw(CurvatureRequest request, SplittableRandom random) {
    this.random = random;
    rate = request.rate();
    mostEntries = request.mostEntries();
  }

  /**
   * The arrays hold so many of the block's rows: their numbers, weighted curvatures and leverages.
   */
  void drawFrom(Block block, int count, int[] rows, double[] curvatures, double[] leverages) {
    int[] slots = new int[count];
    double[] lots = new double[count];
    int drawn = 0;
    for (int s = 0; s < count; s++) {
      slots[drawn] = s;
      lots[drawn] = random.nextDouble() / leverages[s];
      drawn += lots[drawn] < rate && curvatures[s] > 0 ? 1 : 0;
    }
    int[] kept = Arrays.copyOf(slots, drawn);
    double[] weights = Vec.gather(curvatures, kept);
    Block copy = Blocks.byRows(block.view(Arrays.stream(kept).map(s -> rows[s]).toArray()));
    Block weighted = copy.with(new Block.Targets(weights, weights, null, null));
    pieces.add(new Piece(weighted, Vec.gather(leverages, kept), Arrays.copyOf(lots, drawn)));
    while (pieces.stream().mapToLong(piece -> piece.rows.entries()).sum() > mostEntries) {
      double[] all =
          pieces.stream().flatMapToDouble(piece -> Arrays.stream(piece.lots)).sorted().toArray();
      rate = all[all.length * 2 / 3];
      pieces.replaceAll(piece -> piece.below(rate));
    }
  }

  /** Each row's weight is its curvature over its probability. */
  List<Block> finish() {
    Function<Piece, Block> reweigh =
        piece -> {
          double[] weights =
              Vec.generate(
                  piece.lots.length,
                  i -> piece.rows.weight(i) / Math.min(1, rate * piece.leverages[i]));
          return piece.rows.with(new Block.Targets(weights, weights, null, null));
        };
    return pieces.stream().filter(piece -> piece.rows.rows() > 0).map(reweigh).toList();
  }
}
