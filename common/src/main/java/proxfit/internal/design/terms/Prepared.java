package proxfit.internal.design.terms;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.Profile;
import proxfit.internal.text.Notes;

/**
 * How a table is encoded, and the counts behind that.
 *
 * @param rows all rows read, dropped and held-out ones included
 * @param hasWeight whether any row to fit has a weight above zero
 * @param profiles of the parts of the features, for {@link #profileOf}
 */
public record Prepared(
    Preparation preparation,
    long rows,
    long dropped,
    long heldOut,
    long filledCells,
    boolean hasWeight,
    List<Notes.Note> notes,
    RowTags tags,
    Map<String, ColumnProfile> profiles) {
  Prepared(
      Preparation preparation,
      Profile counts,
      Notes notes,
      RowTags tags,
      Map<String, ColumnProfile> profiles) {
    this(
        preparation,
        counts.rows,
        counts.dropped,
        counts.heldOut,
        counts.filledCells,
        counts.hasWeight(),
        notes.list(),
        tags,
        profiles);
  }

  /** The rows to fit, with any whose weight is zero. */
  public long fitted() {
    return rows - dropped - heldOut;
  }

  /** A column may enter both as a number and as a category. */
  static String key(Feature part) {
    return part.name() + (part instanceof Feature.Categorical ? "=" : "");
  }

  /** What the scan saw of a part's column; nothing after an update. */
  public Optional<ColumnProfile> profileOf(Feature part) {
    return Optional.ofNullable(profiles.get(key(part)));
  }
}
