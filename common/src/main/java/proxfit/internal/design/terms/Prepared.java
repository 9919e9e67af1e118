package proxfit.internal.design.terms;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.Profile;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.text.Notes;

/**
 * How a table is encoded, and the counts behind that.
 *
 * @param encoded that of the blocks: any instruments follow the model's terms
 * @param rows all rows read, dropped and held-out ones included
 * @param hasWeight whether any row to fit has a weight above zero
 * @param profiles of the parts of the features, for {@link #profileOf}
 */
public record Prepared(
    Preparation preparation,
    Preparation encoded,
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
      Preparation encoded,
      Profile counts,
      Notes notes,
      RowTags tags,
      Map<String, ColumnProfile> profiles) {
    this(
        preparation,
        encoded,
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

  /** The table's own columns behind the absorbed factors. */
  public Stream<String> absorbedColumns() {
    return preparation.sources(
        tags.keys().factors().stream().flatMap(factor -> tags.keys().namesOf(factor).stream()));
  }

  /**
   * For models by group, which each have their own levels: it names every column that they read.
   */
  public Preparation ofAllGroups() {
    List<Feature> empty =
        Lists.map(
            tags.keys().factors(),
            factor -> FactorEffects.withoutLevels(tags.keys().namesOf(factor)));
    return preparation.with(Lists.concat(preparation.features(), empty));
  }
}
