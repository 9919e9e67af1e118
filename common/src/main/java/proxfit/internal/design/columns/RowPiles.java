package proxfit.internal.design.columns;

import java.util.Arrays;
import java.util.SortedMap;
import java.util.function.Function;
import java.util.function.ToIntFunction;

/** Sorts one partition's rows into numbered piles by their groups. */
public final class RowPiles {
  /** The pile of a row that belongs in none. */
  public static final int NONE = -1;

  private final RowStore store = new RowStore();
  private final Function<Batch, int[]> numbers;

  /** The columns are stored as codes, and a row with a missing cell there is left out. */
  public RowPiles(GroupKey key, ToIntFunction<String> pileOfKey) {
    numbers = key.numbers(pileOfKey);
  }

  public void add(Batch.Marked marked) {
    int[] piles = numbers.apply(marked.batch());
    int[] rows = new int[piles.length];
    int count = 0;
    for (int i = 0; i < rows.length; i++) {
      rows[count] = i;
      piles[count] = piles[i];
      // No branch, which would be mispredicted; NONE is negative.
      count += ~piles[count] >>> 31;
    }
    store.add(marked, Arrays.copyOf(rows, count), Arrays.copyOf(piles, count));
  }

  public long bytes() {
    return store.bytes();
  }

  /** The piles that have rows, by number, with the rows in their order. None is left afterwards. */
  public SortedMap<Integer, Batch.Marked> take() {
    SortedMap<Integer, Batch.Marked> taken = store.deal();
    store.clear();
    return taken;
  }
}
