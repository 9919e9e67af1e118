package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The combinations of some categories' levels that occur in the rows to fit. */
public final class Crossing implements Serializable {
  /** It stops growing once it is over the limit of levels. */
  public final Set<List<String>> combinations = new HashSet<>();

  public boolean isTooLarge() {
    return combinations.size() > ScannedColumn.MAX_LEVELS;
  }

  void count(Batch batch, List<Tally> columns, BitSet skipped) {
    for (int i = skipped.nextClearBit(0);
        i < batch.rows() && !isTooLarge();
        i = skipped.nextClearBit(i + 1)) {
      List<String> levels = new ArrayList<>(columns.size());
      for (Tally column : columns) {
        column.levelAt(batch, i).ifPresent(levels::add);
      }
      if (levels.size() == columns.size()) {
        combinations.add(levels);
      }
    }
  }

  void merge(Crossing other) {
    if (!isTooLarge()) {
      combinations.addAll(other.combinations);
    }
  }
}
