package proxfit.internal.terms;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import proxfit.UnusableDataException;
import proxfit.internal.columns.Cells;
import proxfit.internal.columns.ColumnProfile;
import proxfit.internal.columns.Missing;
import proxfit.internal.columns.Subject;
import proxfit.internal.columns.Wording;
import proxfit.internal.kernel.Vec;
import proxfit.internal.text.Text;

/** Decides how one column becomes terms, from what a scan saw in it. */
record FeatureChoice(ColumnRoles roles, ColumnRequest request, List<String> notes) {
  private static final int SHOWN_LEVELS = 50;

  Feature of(
      int position, Cells cells, ColumnProfile column, boolean needsReference, boolean ordered) {
    if (cells.holdsVectors()) {
      return sequence(cells, column);
    }
    if (roles.buckets.containsKey(position)) {
      return new Feature.Hashed(cells.name(), roles.buckets.get(position));
    }
    if (!roles.categorical.contains(position)) {
      cells.requireClearNumbers();
      if (column.words == 0) {
        Suspicions.aboutCounter(cells, column)
            .filter(warning -> request.features().isEmpty())
            .ifPresent(notes::add);
        return new Feature.Numeric(cells.name(), column.mean(0));
      }
      Suspicions.refuseUnlikelyCategories(cells, column);
    }
    if (column.tooManyLevels) {
      throw new UnusableDataException(
          "The column %s has over %s, which is the limit; use %s for it."
              .formatted(
                  cells.quotedName(),
                  Text.count(Subject.MAX_LEVELS, "level"),
                  cells.wording().of(Wording.Option.HASH)));
    }
    if (column.levels.isEmpty()) {
      throw new UnusableDataException(
          "The column %s has no value in the rows to fit; %s."
              .formatted(cells.quotedName(), cells.wording().leaveOut()));
    }
    List<String> levels =
        column.levels.keySet().stream()
            .sorted(ordered ? LevelOrder.NATURAL : Comparator.naturalOrder())
            .toList();
    Suspicions.aboutLookAlikes(cells, levels).ifPresent(notes::add);
    if (ordered) {
      notes.add(
          "The levels of %s rise in the order ".formatted(cells.quotedName())
              + levels.stream()
                  .limit(SHOWN_LEVELS)
                  .map(Text::quote)
                  .collect(Collectors.joining(" <= "))
              + (levels.size() > SHOWN_LEVELS ? " <= ..." : "."));
    }
    return new Feature.Categorical(
        cells.name(),
        List.copyOf(levels.subList(needsReference ? 1 : 0, levels.size())),
        needsReference ? levels.get(0) : null,
        Collections.max(
            levels, Comparator.comparing(level -> column.levels.getOrDefault(level, 0L))));
  }

  private Feature sequence(Cells cells, ColumnProfile column) {
    if (!cells.hasFileIndices() && column.minSize != column.maxSize) {
      throw new UnusableDataException(
          "The column %s has from %s to %s values in a row, but needs the same number in each."
              .formatted(cells.quotedName(), column.minSize, column.maxSize));
    }
    int skipped = cells.hasFileIndices() && !column.usesIndexZero ? 1 : 0;
    int width = Math.max(0, column.maxSize - skipped);
    return new Feature.Sequence(
        cells.name(),
        width,
        cells.hasFileIndices() ? skipped : -1,
        Vec.generate(request.missing() == Missing.MEAN ? width : 0, j -> column.mean(j + skipped)));
  }
}
