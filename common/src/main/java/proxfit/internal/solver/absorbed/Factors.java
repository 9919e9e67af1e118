package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Grouping;

/**
 * Where a panel's blocks keep their levels. The largest factor is local: all rows of a level follow
 * one another in one block, which finds its effect by itself. The levels of the others are shared,
 * and numbered through.
 *
 * @param local none if every factor has few levels
 * @param firstNumbers the key column with the first shared factor's numbers; the others' follow
 * @param starts each shared factor's first number, and then the number of shared levels
 */
public record Factors(Grouping local, int firstNumbers, int[] starts) implements Serializable {
  public int shared() {
    return starts.length - 1;
  }

  public int levels() {
    return starts[shared()];
  }

  int levels(int factor) {
    return starts[factor + 1] - starts[factor];
  }

  /** Each row's level. */
  int[] numbers(Block block, int factor) {
    return block.targets().keys()[firstNumbers + factor].numbers();
  }

  /** Adds a multiple of each row's shared effects. */
  void addEffects(Block block, double scale, double[] effects, double[] values) {
    for (int f = 0; f < shared(); f++) {
      int[] numbers = numbers(block, f);
      for (int i = 0; i < numbers.length; i++) {
        values[i] += scale * effects[numbers[i]];
      }
    }
  }

  /** Adds each row's weighted value to its shared levels' sums. */
  void addByLevel(Block block, double[] weights, double[] values, double[] sums) {
    for (int f = 0; f < shared(); f++) {
      int[] numbers = numbers(block, f);
      for (int i = 0; i < numbers.length; i++) {
        sums[numbers[i]] += weights[i] * values[i];
      }
    }
  }
}
