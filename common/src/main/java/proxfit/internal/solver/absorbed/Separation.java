package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.BitSet;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;

/**
 * Which rows are left once the levels without a finite effect are gone: those whose labels all lie
 * at one end of their range.
 *
 * @param below whether labels of 0 pull a score down without end
 * @param above whether labels of 1 pull it up
 * @param dropped the shared levels that are known to be such
 */
record Separation(Factors factors, boolean below, boolean above, BitSet dropped)
    implements Serializable {
  /** The sides of a level that has a finite effect. */
  static final int BOTH_SIDES = 3;

  static Separation of(Factors factors, Loss loss) {
    boolean shares = loss.labels() == Loss.Labels.BINARY || loss.labels() == Loss.Labels.SHARES;
    return new Separation(
        factors, shares || loss.labels() == Loss.Labels.NON_NEGATIVE, shares, new BitSet());
  }

  /** A bit for each side from which this label holds a score. */
  int sides(double label) {
    return (below && label <= 0 ? 0 : 1) | (above && label >= 1 ? 0 : 2);
  }

  Block kept(Block block) {
    if (!below) {
      return block;
    }
    BitSet gone = new BitSet();
    for (int f = 0; f < factors.shared() && !dropped.isEmpty(); f++) {
      int[] numbers = factors.numbers(block, f);
      IntStream.range(0, numbers.length).filter(i -> dropped.get(numbers[i])).forEach(gone::set);
    }
    Runs runs = new Runs(block, factors);
    for (int run = 0; run < runs.count(); run++) {
      int sides = 0;
      for (int i = runs.starts[run]; i < runs.starts[run + 1]; i++) {
        sides |= gone.get(i) ? 0 : sides(block.label(i));
      }
      if (sides != BOTH_SIDES) {
        gone.set(runs.starts[run], runs.starts[run + 1]);
      }
    }
    return Blocks.copy(block, Vec.indicesWhere(block.rows(), i -> !gone.get(i)));
  }
}
