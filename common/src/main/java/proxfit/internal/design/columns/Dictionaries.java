package proxfit.internal.design.columns;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Follows a partition's batches, and holds the cells that their codes stand for. */
public final class Dictionaries {
  private final List<List<@Nullable Object>> entries = new ArrayList<>();
  private Batch batch = Batch.EMPTY;

  public void enter(Batch next) {
    batch = next;
    for (int c = 0; c < next.columns().length; c++) {
      if (c == entries.size()) {
        entries.add(new ArrayList<>());
      }
      List<@Nullable Object> own = entries.get(c);
      own.subList(next.columns()[c].known(), own.size()).clear();
      Collections.addAll(own, next.columns()[c].added());
    }
  }

  /** The cell of a column of vectors in the latest batch; null if it is missing. */
  public @Nullable Entries vector(int column, int row) {
    return (Entries) entries.get(column).get(batch.columns()[column].code(row));
  }

  /** A row of the latest batch, with a Double for each plain number. */
  public RowCells row(int row) {
    return c -> {
      int code = batch.columns()[c].code(row);
      return code == Batch.PLAIN
          ? (Object) batch.columns()[c].number(row)
          : entries.get(c).get(code);
    };
  }
}
