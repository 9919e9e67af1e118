package proxfit.internal.design.columns;

import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.kernel.Seeds;

/**
 * One column of a partition's batches as keys. No list of the table's levels is needed for that.
 */
public final class KeyReading {
  /** More digits might not fit a long. */
  private static final int MOST_DIGITS = 18;

  private final Cells cells;

  /** By code; a missing cell has no level. */
  private @Nullable String[] levels = {};

  private long[] keys = {};
  private final BitSet isWhole = new BitSet();
  private boolean hasGaps;
  private Batch batch = Batch.EMPTY;

  public KeyReading(Cells cells) {
    this.cells = cells;
  }

  private Batch.Column column() {
    return batch.columns()[cells.position()];
  }

  public void enter(Batch next) {
    batch = next;
    Batch.Column column = column();
    int size = column.known() + column.added().length;
    if (keys.length < size) {
      keys = Arrays.copyOf(keys, 2 * size);
      levels = Arrays.copyOf(levels, 2 * size);
    }
    for (int code = column.known(); code < size; code++) {
      Object value = cells.valueOf(column.added()[code - column.known()]);
      String level = value == null ? null : Cells.level(value);
      levels[code] = level;
      hasGaps |= level == null;
      isWhole.set(code, level != null && isWhole(level));
      keys[code] = level == null ? 0 : isWhole.get(code) ? Long.parseLong(level) : hash(level);
    }
  }

  /** As a long is written, so that 007 stays apart from 7. */
  private static boolean isWhole(String level) {
    String digits = level.startsWith("-") ? level.substring(1) : level;
    return level.equals("0")
        || (!digits.isEmpty()
            && digits.length() <= MOST_DIGITS
            && digits.charAt(0) != '0'
            && digits.chars().allMatch(c -> c >= '0' && c <= '9'));
  }

  /** Clears the rows whose cell is missing. */
  public void dropGaps(BitSet rows) {
    Batch.Column column = column();
    for (int i = 0; i < batch.rows() && hasGaps; i++) {
      if (column.code(i) != Batch.PLAIN && levels[column.code(i)] == null) {
        rows.clear(i);
      }
    }
  }

  public KeyColumn at(int[] rows) {
    Batch.Column column = column();
    long[] picked = new long[rows.length];
    @Nullable String[] names = new String[column.hasCodes() ? rows.length : 0];
    for (int i = 0; i < rows.length; i++) {
      int code = column.code(rows[i]);
      picked[i] = code == Batch.PLAIN ? (long) column.number(rows[i]) : keys[code];
      if (code != Batch.PLAIN && !isWhole.get(code)) {
        names[i] = levels[code];
      }
    }
    return KeyColumn.of(picked, names);
  }

  public static long hash(String level) {
    return level.chars().asLongStream().reduce(0, Seeds::mix);
  }
}
