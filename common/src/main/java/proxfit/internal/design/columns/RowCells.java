package proxfit.internal.design.columns;

import org.jspecify.annotations.Nullable;

/**
 * One row. A cell is null, a String, a Number, a Boolean, {@link Entries}, the bytes of an image's
 * file, a LocalDate, a LocalDateTime or an Instant.
 */
public interface RowCells {
  @Nullable Object get(int position);
}
