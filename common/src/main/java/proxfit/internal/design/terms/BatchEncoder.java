package proxfit.internal.design.terms;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Derivation;
import proxfit.internal.design.columns.Dictionaries;
import proxfit.internal.design.columns.Entries;
import proxfit.internal.design.columns.KeyReading;
import proxfit.internal.design.columns.Reading;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.ColumnBlock;
import proxfit.internal.math.block.DenseValues;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.block.PatternColumn;
import proxfit.internal.math.block.StoredColumn;
import proxfit.internal.math.block.VectorColumn;
import proxfit.internal.math.kernel.KeyTable;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * Encodes one partition's batches, in their order, column by column. {@link RowEncoder} has the
 * rules for a row with a gap or a stray word, and takes tables with sparse vectors.
 */
public final class BatchEncoder {
  /**
   * The rows of a batch that have all their features.
   *
   * @param block a missing or unknown label, or a missing weight, is NaN
   * @param rows their numbers in the batch
   * @param unseen by column, the rows with a level or an index that the fit never saw
   */
  public record Encoded(Block block, int[] rows, long filledCells, Map<String, Long> unseen) {}

  private static final double SPARSE_VECTOR = 1;

  private final RowEncoder encoder;
  private final UnaryOperator<Batch> completing;
  private final List<Feature> parts;
  private final Dictionaries dictionaries = new Dictionaries();
  private final RowEncoder.Encoded encoded = new RowEncoder.Encoded();
  private final List<Reading> inputs = new ArrayList<>();
  private final Optional<Reading> label;
  private final Optional<Reading> weight;
  private final Optional<Reading> offset;
  private final Optional<Reading> entry;
  private final RowTags tags;
  private final Map<RowTags.Kind, Reading> tagged = new EnumMap<>(RowTags.Kind.class);
  private final List<KeyReading> keys;
  private final TermWriter writer;

  /** The encoder is bound to the batches' columns. */
  public BatchEncoder(RowEncoder encoder, RowTags tags) {
    this.encoder = encoder;
    this.tags = tags;
    parts = encoder.parts;
    completing = Derivation.appending(encoder.late());
    writer = encoder.writer;
    for (Feature feature : parts) {
      int index = inputs.size();
      Cells cells = encoder.inputs.get(index);
      inputs.add(
          new Reading(
              cells,
              feature instanceof Feature.Categorical,
              hasLevels(feature)
                  ? cell -> encoder.termOf(index, cell)
                  : feature instanceof Feature.Sequence
                      ? cell -> kindOfVector(cell, feature.width())
                      : cells::numberOf));
    }
    label = Optional.ofNullable(encoder.label).map(cells -> new Reading(cells, encoder::labelOf));
    weight = Optional.ofNullable(encoder.weight).map(cells -> new Reading(cells, cells::numberOf));
    offset = Optional.ofNullable(encoder.offset).map(cells -> new Reading(cells, cells::numberOf));
    tags.all().forEach((kind, tag) -> tagged.put(kind, new Reading(tag.cells(), tag::ofCell)));
    entry = Optional.ofNullable(encoder.entry).map(cells -> new Reading(cells, cells::numberOf));
    keys =
        Stream.concat(tags.keys().columns().stream(), Stream.ofNullable(encoder.strata))
            .map(KeyReading::new)
            .toList();
  }

  /** NaN stands for a gap, as it does among numbers, and for any other fault. */
  private static double kindOfVector(@Nullable Object cell, int width) {
    if (!(cell instanceof Entries vector)) {
      return Double.NaN;
    }
    return vector.indices() != null
        ? SPARSE_VECTOR
        : vector.size() == width && vector.stored().isFinite() ? 0 : Double.NaN;
  }

  static boolean hasLevels(Feature feature) {
    return feature instanceof Feature.Categorical || feature instanceof Feature.Hashed;
  }

  private void enter(Batch given) {
    Batch batch = completing.apply(given);
    dictionaries.enter(batch);
    Stream<Reading> tags = tagged.values().stream();
    Stream.of(
            inputs.stream(), label.stream(), weight.stream(), offset.stream(), entry.stream(), tags)
        .flatMap(own -> own)
        .forEach(reading -> reading.enter(batch.columns()));
    keys.forEach(reading -> reading.enter(batch));
  }

  /** The rows that are not held out, have all that a fit needs, and have a weight above zero. */
  public Block examples(Batch.Marked marked) {
    enter(marked.batch());
    BitSet rows = marked.rows(false);
    Stream.of(label.stream(), weight.stream(), entry.stream(), tagged.values().stream())
        .flatMap(own -> own)
        .forEach(reading -> rows.andNot(reading.where(Double::isNaN)));

    keys.forEach(reading -> reading.dropGaps(rows));
    Block block = encode(rows).block;
    return weight.isEmpty()
        ? block
        : block.view(Vec.indicesWhere(block.rows(), i -> BlockPacker.counts(block.weight(i))));
  }

  /** These rows of the next batch, for scoring. */
  public Encoded encode(Batch batch, BitSet rows) {
    enter(batch);
    weight.ifPresent(
        reading ->
            within(rows, reading.where(Double::isNaN)).stream()
                .forEach(i -> requireNonNull(encoder.weight).requireNumber(dictionaries.row(i))));
    return encode(rows);
  }

  /** One row of the latest batch that has all its features. It holds until the next call. */
  public RowEncoder.Encoded row(int row) {
    encoder.encode(dictionaries.row(row), encoded);
    return encoded;
  }

  /** Of one row of the latest batch. */
  public RowEncoder.AtRisk atRisk(int row) {
    return encoder.strata == null && encoder.entry == null
        ? RowEncoder.AtRisk.ALWAYS
        : encoder.atRisk(dictionaries.row(row));
  }

  private static BitSet within(BitSet rows, BitSet found) {
    found.and(rows);
    return found;
  }

  private Encoded encode(BitSet wanted) {
    for (int f = 0; f < parts.size(); f++) {
      if (parts.get(f) instanceof Feature.Sequence vectors
          && (vectors.firstIndex() >= 0
              || !inputs.get(f).where(kind -> kind == SPARSE_VECTOR).isEmpty())) {
        return rowByRow(wanted);
      }
    }
    BitSet irregular = offset.map(reading -> reading.where(Double::isNaN)).orElseGet(BitSet::new);
    for (int f = 0; f < inputs.size(); f++) {
      boolean byLevel = hasLevels(parts.get(f));
      irregular.or(inputs.get(f).where(byLevel ? term -> term == RowEncoder.GAP : Double::isNaN));
    }
    BitSet kept = (BitSet) wanted.clone();
    long filled = 0;
    for (int i : indices(within(wanted, irregular))) {
      kept.set(i, encoder.encode(dictionaries.row(i), encoded));
      filled += kept.get(i) ? encoded.filledCells() : 0;
    }
    int[] rows = indices(kept);
    Map<String, Long> unseen = new HashMap<>();
    for (int p = 0; p < parts.size(); p++) {
      long strangers =
          hasLevels(parts.get(p))
              ? within(kept, inputs.get(p).where(term -> term == RowEncoder.UNSEEN)).cardinality()
              : 0;
      if (strangers > 0) {
        unseen.put(parts.get(p).column(), strangers);
      }
    }

    return new Encoded(byColumns(rows), rows, filled, unseen);
  }

  private Block byColumns(int[] rows) {
    List<StoredColumn> stored = new ArrayList<>();
    List<Feature> features = encoder.preparation.features();
    for (int f = 0; f < features.size(); f++) {
      Feature feature = features.get(f);
      int part = writer.firstPart(f);
      if (feature instanceof Feature.Numeric numeric) {
        stored.add(inputs.get(part).asNumbers(writer.start(f), rows, numeric.mean()));
      } else if (feature instanceof Feature.Sequence vectors) {
        stored.addAll(
            VectorColumn.of(writer.start(f), vectors.width(), filledVectors(part, vectors, rows)));
      } else if (feature.width() > 0 && hasLevels(feature)) {
        stored.add(
            inputs
                .get(part)
                .asLevels(
                    writer.start(f), feature.width(), rows, RowEncoder.GAP, encoder.standIn(part)));
      } else if (feature.width() > 0) {
        stored.addAll(byPatterns(f, feature, rows));
      }
    }
    return new ColumnBlock(encoder.width(), stored, targets(rows));
  }

  private DenseValues[] filledVectors(int part, Feature.Sequence feature, int[] rows) {
    BitSet gappy = inputs.get(part).where(Double::isNaN);
    DenseValues[] vectors = new DenseValues[rows.length];
    for (int i = 0; i < rows.length; i++) {
      Entries cell = dictionaries.vector(encoder.inputs.get(part).position(), rows[i]);
      vectors[i] =
          cell != null && !gappy.get(rows[i])
              ? cell.stored()
              : DenseValues.of(
                  Vec.generate(
                      feature.width(),
                      j -> feature.orMean(j, cell == null ? Double.NaN : cell.stored().at(j))));
    }
    return vectors;
  }

  /** A spline or an interaction is multiplied out once for each different reading of its parts. */
  private List<StoredColumn> byPatterns(int index, Feature feature, int[] rows) {
    int first = writer.firstPart(index);
    double[][] columns =
        Vec.rows(
            feature.parts().size(),
            p -> withStandIns(first + p, inputs.get(first + p).numbers(rows)));
    int span =
        feature.parts().stream()
            .mapToInt(part -> part instanceof Feature.OfNumber number ? number.span() : 1)
            .reduce(1, Math::multiplyExact);
    PatternColumn.Builder patterns =
        new PatternColumn.Builder(
            writer.start(index), feature.width(), Math.min(span, feature.width()));
    KeyTable seen = new KeyTable();
    double[] readings = new double[parts.size()];
    int[] codes = new int[rows.length];
    for (int i = 0; i < rows.length; i++) {
      long key = 0;
      for (int p = 0; p < columns.length; p++) {
        readings[first + p] = columns[p][i];
        key = Seeds.mix(key, Double.doubleToRawLongBits(columns[p][i]));
      }
      int known = seen.size();
      codes[i] = 1 + seen.add(key);
      if (seen.size() > known) {
        encoded.clear(encoder);
        writer.write(index, readings, encoded);
        patterns.add(encoded.features());
      }
    }
    return patterns.build(codes);
  }

  private double[] withStandIns(int part, double[] readings) {
    boolean levels = hasLevels(parts.get(part));
    double standIn =
        parts.get(part) instanceof Feature.OfNumber number ? number.mean() : encoder.standIn(part);
    return Vec.generate(
        readings.length,
        i ->
            (levels ? readings[i] == RowEncoder.GAP : Double.isNaN(readings[i]))
                ? standIn
                : readings[i]);
  }

  private static int[] indices(BitSet rows) {
    int[] indices = new int[rows.cardinality()];
    for (int from = rows.nextSetBit(0), at = 0; from >= 0; from = rows.nextSetBit(from)) {
      for (int end = rows.nextClearBit(from); from < end; from++) {
        indices[at++] = from;
      }
    }
    return indices;
  }

  private Encoded rowByRow(BitSet wanted) {
    BlockBuilder builder = new BlockBuilder(encoder.width(), wanted.cardinality());
    BitSet kept = new BitSet();
    Map<String, Long> unseen = new HashMap<>();
    long filled = 0;
    for (int i : indices(wanted)) {
      if (encoder.encode(dictionaries.row(i), encoded)) {
        kept.set(i);
        builder.add(encoded.features(), 0, 1, 0);
        filled += encoded.filledCells();
        encoded.unseenIn().forEach(column -> unseen.merge(column, 1L, Long::sum));
      }
    }
    int[] rows = indices(kept);
    return new Encoded(builder.build().with(targets(rows)), rows, filled, unseen);
  }

  private Block.Targets targets(int[] rows) {
    return new Block.Targets(
        label
            .map(reading -> reading.numbers(rows))
            .orElseGet(() -> Vec.filled(rows.length, Double.NaN)),
        unlessAll(1, weight, rows),
        unlessAll(0, offset, rows),
        tag(RowTags.Kind.FOLD, rows),
        tag(RowTags.Kind.FREQUENCY, rows),
        Stream.concat(
                keys.stream().map(reading -> reading.at(rows)),
                entry.stream().map(reading -> KeyColumn.ofBits(reading.numbers(rows))))
            .toArray(KeyColumn[]::new),
        tag(RowTags.Kind.TRIALS, rows));
  }

  private double @Nullable [] tag(RowTags.Kind kind, int[] rows) {
    Reading reading = tagged.get(kind);
    return reading == null
        ? null
        : requireNonNull(tags.all().get(kind)).finish(reading.numbers(rows));
  }

  private static double @Nullable [] unlessAll(double usual, Optional<Reading> column, int[] rows) {
    Predicate<double[]> isUnusual =
        numbers -> Arrays.stream(numbers).anyMatch(number -> number != usual);
    return column.map(reading -> reading.numbers(rows)).filter(isUnusual).orElse(null);
  }
}
