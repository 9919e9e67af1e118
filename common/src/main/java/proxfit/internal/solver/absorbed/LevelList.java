package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.kernel.KeyTable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.rounds.task.Task;

/** Some factors' different levels, each as one row of its key columns. */
record LevelList(List<Grouping> groupings, long answerBytes) implements Task<LevelList.Found> {
  record Found(List<KeyColumn[]> levels) implements Serializable {}

  @Override
  public Found run(int partition, Iterator<Block> blocks) {
    List<KeyTable> seen = Lists.map(groupings, grouping -> new KeyTable());
    List<List<KeyColumn[]>> pieces = Lists.map(groupings, grouping -> new ArrayList<>());
    blocks.forEachRemaining(
        block -> {
          for (int f = 0; f < groupings.size(); f++) {
            pieces
                .get(f)
                .add(
                    groupings
                        .get(f)
                        .pick(block, firsts(groupings.get(f).keys(block), seen.get(f))));
          }
        });
    return new Found(Lists.map(pieces, KeyColumn::joinedAll));
  }

  /** The rows whose keys are new. */
  private static int[] firsts(long[] keys, KeyTable seen) {
    int[] rows = new int[keys.length];
    int before = seen.size();
    for (int i = 0; i < keys.length; i++) {
      int next = seen.size();
      if (seen.add(keys[i]) == next) {
        rows[next - before] = i;
      }
    }
    return Arrays.copyOf(rows, seen.size() - before);
  }

  @Override
  public Found merge(Found first, Found second) {
    return new Found(
        Lists.generate(
            groupings.size(),
            f -> {
              KeyColumn[] both =
                  KeyColumn.joinedAll(List.of(first.levels.get(f), second.levels.get(f)));
              return KeyColumn.selectAll(both, firsts(Grouping.keysOfAll(both), new KeyTable()));
            }));
  }

  @Override
  public String purpose() {
    return "the levels of the absorbed effects";
  }
}
