package proxfit.internal.terms;

import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.columns.Cells;
import proxfit.internal.columns.ColumnProfile;
import proxfit.internal.data.BlockPacker;

/** A column whose every level is one fold of a cross-validation. */
public record FoldColumn(Cells cells, List<String> levels) implements Serializable {
  static FoldColumn of(Cells cells, ColumnProfile profile) {
    if (profile.tooManyLevels
        || profile.levels.size() > Setting.MAX_FOLDS
        || profile.levels.size() < 2) {
      throw new UnusableDataException(
          "The column of folds %s needs from 2 to %s different values, but has %s."
              .formatted(
                  cells.quotedName(),
                  Setting.MAX_FOLDS,
                  profile.tooManyLevels ? "far more" : profile.levels.size()));
    }
    return new FoldColumn(cells, profile.levels.keySet().stream().sorted().toList());
  }

  /** The row's fold as it is stored, or −1 if its cell is missing. */
  int of(@Nullable Object cell) {
    Object value = cells.valueOf(cell);
    int index = value == null ? -1 : Collections.binarySearch(levels, Cells.level(value));
    return index < 0 ? -1 : BlockPacker.fold(index);
  }
}
