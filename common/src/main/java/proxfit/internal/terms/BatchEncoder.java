package proxfit.internal.table;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;
import proxfit.internal.data.BlockBuilder;
import proxfit.internal.data.BlockPacker;
import proxfit.internal.data.RowView;

/**
 * Packs a partition's batches into blocks. A row with a gap or a vector goes through {@link
 * RowEncoder}, which has the rules for those.
 */
final class BatchEncoder extends BlockPacker<Cursor> {
  private final RowEncoder encoder;
  private final @Nullable FoldColumn folds;
  private final RowEncoder.Encoded encoded = new RowEncoder.Encoded();
  private final RowView view = new RowView();
  private final int width;

  /** For each feature, its first term, and whether that holds its number. */
  private final int[] starts;

  private final boolean[] numeric;
  private final boolean allNumeric;
  private final boolean hasVectors;

  BatchEncoder(Iterator<Holdout.Marked> batches, RowEncoder encoder, @Nullable FoldColumn folds) {
    super(new Cursor(batches, false, readings(encoder, folds)));
    this.encoder = encoder;
    this.folds = folds;
    width = encoder.width();
    List<Feature> features = encoder.preparation.features();
    starts = new int[features.size()];
    numeric = new boolean[starts.length];
    for (int f = 0; f < starts.length; f++) {
      starts[f] = f == 0 ? 0 : starts[f - 1] + features.get(f - 1).width();
      numeric[f] = features.get(f) instanceof Feature.Numeric;
    }
    allNumeric = features.stream().allMatch(Feature.Numeric.class::isInstance);
    hasVectors = features.stream().anyMatch(Feature.Sequence.class::isInstance);
  }

  /** The features, the label, and any weight, offset and fold, in this order. */
  private static List<Cursor.Reading> readings(RowEncoder encoder, @Nullable FoldColumn folds) {
    List<Cursor.Reading> readings = new ArrayList<>();
    for (Feature feature : encoder.preparation.features()) {
      int index = readings.size();
      Cells cells = encoder.inputs.get(index);
      boolean levels = feature instanceof Feature.Categorical || feature instanceof Feature.Hashed;
      readings.add(
          levels
              ? new Cursor.Reading(cells.position(), cell -> encoder.termOf(index, cell))
              : numbers(cells));
    }
    readings.add(new Cursor.Reading(requireNonNull(encoder.label).position(), encoder::labelOf));
    Stream.of(encoder.weight, encoder.offset)
        .filter(Objects::nonNull)
        .forEach(cells -> readings.add(numbers(cells)));
    if (folds != null) {
      readings.add(new Cursor.Reading(folds.cells().position(), folds::of));
    }
    return readings;
  }

  private static Cursor.Reading numbers(Cells cells) {
    return new Cursor.Reading(cells.position(), cells::numberOf);
  }

  @Override
  protected void pack(Cursor cursor) {
    if (hasVectors || !cursor.isWhole()) {
      packIrregular(cursor.row());
      return;
    }
    double[] numbers = cursor.numbers();
    int at = cursor.at() + starts.length;
    double label = numbers[at++];
    double weight = encoder.weight == null ? 1 : numbers[at++];
    double offset = encoder.offset == null ? 0 : numbers[at++];
    int fold = folds == null ? 0 : (int) numbers[at];
    if (fold >= 0 && counts(weight)) {
      BlockBuilder builder = builder(width);
      // A block's first row decides whether it is dense, by its zeros.
      boolean dense = allNumeric && builder.rows() > 0 && builder.takesDense();
      builder.add(
          dense ? view.dense(numbers, cursor.at(), width) : terms(numbers, cursor.at()),
          label,
          weight,
          offset);
      builder.assignFold(fold);
    }
  }

  private RowView terms(double[] numbers, int at) {
    encoded.clear(width);
    for (int f = 0; f < starts.length; f++) {
      double number = numbers[at + f];
      if (numeric[f]) {
        encoded.add(starts[f], number);
      } else if (number >= 0) {
        encoded.add(starts[f] + (int) number, 1);
      }
    }
    return encoded.features();
  }

  private void packIrregular(Row row) {
    int fold = folds == null ? 0 : folds.of(folds.cells().raw(row));
    if (fold >= 0 && encoder.encodeExample(row, encoded)) {
      builder(width)
          .add(encoded.features(), encoder.label(row), encoder.weight(row), encoded.offset());
      builder(width).assignFold(fold);
    }
  }
}
