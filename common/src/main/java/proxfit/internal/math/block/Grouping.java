package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;

/**
 * Groups rows by the levels of some of their {@link KeyColumn}s together.
 *
 * @param columns their places
 */
public record Grouping(List<Integer> columns) implements Serializable {
  public static final Grouping NONE = new Grouping(List.of());

  public static Grouping of(int column) {
    return new Grouping(List.of(column));
  }

  public boolean isEmpty() {
    return columns.isEmpty();
  }

  /** By the levels of both. */
  public Grouping and(Grouping other) {
    return new Grouping(Lists.concat(columns, other.columns).stream().distinct().toList());
  }

  /** Whether each of its groups lies within one of the other's, whatever the rows are. */
  public boolean refines(Grouping other) {
    return columns.containsAll(other.columns);
  }

  /** Each row's key; not to be changed. */
  public long[] keys(Block block) {
    return keys(block.targets().keys());
  }

  /** The first row of each run of one group, and then the number of rows. */
  public int[] runs(Block block) {
    int[] starts = new int[block.rows() + 1];
    columns.forEach(c -> block.targets().keys()[c].markChanges(starts));
    int count = Math.min(1, block.rows());
    for (int i = 1; i < block.rows(); i++) {
      int changes = starts[i];
      starts[count] = i;
      count += changes;
    }
    starts[count] = block.rows();
    return Arrays.copyOf(starts, count + 1);
  }

  /** These rows of its own columns. */
  public KeyColumn[] pick(Block block, int[] rows) {
    return columns.stream()
        .map(c -> block.targets().keys()[c].select(rows))
        .toArray(KeyColumn[]::new);
  }

  /** The keys of such rows. */
  public static long[] keysOfAll(KeyColumn[] own) {
    return new Grouping(Lists.generate(own.length, c -> c)).keys(own);
  }

  long[] keys(KeyColumn[] all) {
    long[] keys = all[columns.get(0)].keys();
    for (int column : columns.subList(1, columns.size())) {
      long[] mixed = new long[keys.length];
      for (int i = 0; i < mixed.length; i++) {
        mixed[i] = Seeds.mix(keys[i], all[column].key(i));
      }
      keys = mixed;
    }
    return keys;
  }
}
