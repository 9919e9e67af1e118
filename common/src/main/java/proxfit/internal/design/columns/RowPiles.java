package proxfit.internal.design.columns;

import java.util.Arrays;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Sorts one partition's rows into numbered piles by the level of a column. */
public final class RowPiles {
  /** The pile of a row that belongs in none. */
  public static final int NONE = -1;

  private final RowStore store = new RowStore();
  private final Reading reading;

  /** The column is stored as codes, and a row with a missing cell there is left out. */
  public RowPiles(Cells cells, ToIntFunction<String> pileOfLevel) {
    reading =
        new Reading(cells, cell -> levelOf(cells, cell).map(pileOfLevel::applyAsInt).orElse(NONE));
  }

  public static Optional<String> levelOf(Cells cells, @Nullable Object cell) {
    return Optional.ofNullable(cells.valueOf(cell)).map(Cells::level);
  }

  public void add(Batch.Marked marked) {
    reading.enter(marked.batch().columns());
    int[] rows = new int[marked.batch().rows()];
    int[] piles = new int[rows.length];
    int count = 0;
    for (int i = 0; i < rows.length; i++) {
      rows[count] = i;
      piles[count] = (int) reading.number(i);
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
