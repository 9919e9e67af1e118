package proxfit.internal.columns;

import org.jspecify.annotations.Nullable;

/** One row. A cell is null, a String, a Number, a Boolean or {@link Entries}. */
public interface RowCells {
  @Nullable Object get(int position);
}
