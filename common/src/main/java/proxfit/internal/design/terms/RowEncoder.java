package proxfit.internal.design.terms;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Derivation;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.design.columns.Entries;
import proxfit.internal.design.columns.KeyReading;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.ScannedColumn.Role;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** A preparation bound to one schema. It holds no state, so threads may share it. */
public final class RowEncoder implements Serializable {
  /**
   * What {@link #termOf} gives for a reference level, for one that the fit never saw, and for a
   * missing cell.
   */
  static final int NO_TERM = -1;

  static final int UNSEEN = -2;
  static final int GAP = -3;

  /** One encoded row, for reuse with one encoder. */
  public static final class Encoded {
    private final RowView view = new RowView();
    private int[] indices = new int[16];
    private double[] values = new double[16];
    private int length;
    private int width;
    private double offset;
    private @Nullable Object stratum;
    private final List<String> unseenIn = new ArrayList<>();

    private final BitSet filled = new BitSet();

    double[][] expanded = {};

    private double[] readings = {};
    private double[] newLevelSlopes = {};

    void clear(RowEncoder encoder) {
      if (readings.length == 0) {
        readings = new double[encoder.parts.size()];
        newLevelSlopes = new double[encoder.preparation.random().size()];
        expanded = encoder.writer.scratch();
      }
      length = 0;
      width = encoder.width;
      filled.clear();
      unseenIn.clear();
    }

    void add(int index, double value) {
      if (length == indices.length) {
        indices = Arrays.copyOf(indices, 2 * length);
        values = Arrays.copyOf(values, 2 * length);
      }
      indices[length] = index;
      values[length] = value;
      length += value == 0 ? 0 : 1;
    }

    public RowView features() {
      return length == width
          ? view.dense(values, 0, width)
          : view.sparse(indices, 0, values, 0, length);
    }

    public Entries vector() {
      int[] ownIndices = length == width ? null : Arrays.copyOf(indices, length);
      return new Entries(width, ownIndices, Arrays.copyOf(values, length));
    }

    public double offset() {
      return offset;
    }

    /** Empty without strata, or if the cell is missing. */
    public Optional<Object> stratum() {
      return Optional.ofNullable(stratum);
    }

    /** The columns in which this row has a level or an index that the fit never saw. */
    public List<String> unseenIn() {
      return unseenIn;
    }

    /** For each random effect, what its level multiplies if that level has no term; otherwise 0. */
    public double[] newLevelSlopes() {
      return newLevelSlopes;
    }

    public int filledCells() {
      return filled.cardinality();
    }
  }

  final Preparation preparation;
  final List<Feature> parts;
  final TermWriter writer;
  private final int width;

  /** The cells that a row has; any further ones are calculated. */
  private final int given;

  private final Schema schema;
  private transient volatile @Nullable List<Derivation> derivations;

  /** One for each part. */
  final List<Cells> inputs;

  private final List<Map<String, Integer>> levelPositions;

  /** By part. Each is made at the first cell that is not spelt as a level. */
  private final Map<Integer, Levels> byValue = new ConcurrentHashMap<>();

  final @Nullable Cells offset;
  final @Nullable Cells label;
  final @Nullable Cells weight;
  final @Nullable Cells strata;
  final @Nullable Cells entry;
  private final Map<Object, Integer> classNumbers = new HashMap<>();

  /** The label, the weight, the strata and the entry are bound if the schema has them. */
  public RowEncoder(Preparation preparation, Schema table) {
    this.preparation = preparation;
    parts = preparation.parts();
    writer = new TermWriter(preparation.features());
    width = preparation.width();
    if (!preparation.derived().isEmpty()) {
      // Names a missing column before a calculation trips over it.
      List<String> unused = preparation.inputColumns(table);
    }
    given = table.fields().size();
    schema = table.with(preparation.derived()).withImageSide(imageSide(parts, table));
    ColumnNames names = new ColumnNames(schema);
    IntFunction<Cells> cells = position -> new Cells(schema, position, preparation.missingWords());
    inputs =
        Lists.map(
            parts,
            feature -> {
              int position = names.needed(feature.column());
              return checked(
                  feature,
                  feature instanceof Feature.Categorical
                      ? Cells.ofLevels(schema, position, preparation.missingWords())
                      : cells.apply(position));
            });
    levelPositions = Lists.map(parts, RowEncoder::positionsOfLevels);
    offset = preparation.offset() == null ? null : cells.apply(names.needed(preparation.offset()));
    label = names.find(preparation.target().column()).map(cells::apply).orElse(null);
    Optional<Integer> weightAt = Optional.ofNullable(preparation.weight()).flatMap(names::find);
    weight = weightAt.map(cells::apply).orElse(null);
    Optional<Preparation.Timing> timing = Optional.ofNullable(preparation.timing());
    strata =
        timing
            .map(Preparation.Timing::strata)
            .flatMap(names::find)
            .map(position -> Cells.ofLevels(schema, position, preparation.missingWords()))
            .orElse(null);
    entry =
        timing.map(Preparation.Timing::entry).flatMap(names::find).map(cells::apply).orElse(null);
    Stream.of(offset, label, weight, entry)
        .filter(Objects::nonNull)
        .forEach(Cells::requireClearNumbers);
    for (int k = 0; k < preparation.target().classes().size(); k++) {
      Object typed = preparation.target().typed(k);
      classNumbers.put(
          typed instanceof String text
              ? Text.folded(text)
              : typed instanceof Boolean truth
                  ? (truth ? 1.0 : 0.0)
                  : (Object) ((Double) typed + 0.0),
          k);
    }
  }

  /** The model's terms tell it. */
  private static int imageSide(List<Feature> parts, Schema table) {
    Predicate<Feature> isImage =
        part ->
            part instanceof Feature.Sequence
                && new ColumnNames(table)
                    .find(part.column())
                    .filter(j -> table.fields().get(j).kind() == Schema.Kind.IMAGES)
                    .isPresent();
    return Lists.first(parts, isImage)
        .map(
            part ->
                Math.max(1, (int) Math.sqrt((double) part.width() / ConvolutionalNetwork.COLOURS)))
        .orElse(ConvolutionalNetwork.SIDE);
  }

  private static Cells checked(Feature feature, Cells cells) {
    if (cells.holdsVectors() != feature instanceof Feature.Sequence) {
      String mismatch =
          cells.holdsVectors()
              ? " holds vectors, but the model was fitted on single values."
              : " holds single values, but the model was fitted on vectors.";
      throw new UnusableDataException("The column " + cells.quotedName() + mismatch);
    }
    if (feature instanceof Feature.OfNumber) {
      cells.requireClearNumbers();
    }
    return cells;
  }

  private static Map<String, Integer> positionsOfLevels(Feature feature) {
    Map<String, Integer> positions = new HashMap<>();
    if (feature instanceof Feature.Categorical categorical) {
      categorical.levels().forEach(level -> positions.put(level, positions.size()));
      if (categorical.reference() != null) {
        positions.put(categorical.reference(), NO_TERM);
      }
    }
    return positions;
  }

  public int width() {
    return width;
  }

  public boolean hasLabel() {
    return label != null;
  }

  /** The label, or its class's number. NaN if it is missing, or is no number or known class. */
  double labelOf(@Nullable Object cell) {
    Object value = label == null ? null : label.valueOf(cell);
    if (label == null || value == null) {
      return Double.NaN;
    }
    if (!preparation.target().hasClasses()) {
      return label.number(value);
    }
    Integer number =
        classNumbers.get(
            preparation.target().type() == Target.Type.TEXT
                ? Text.folded(Cells.level(value))
                : (Object) (label.number(value) + 0.0));
    return number == null ? Double.NaN : number;
  }

  /**
   * Of a row of the table's own columns; each is NaN if it is missing, and so is an unknown label.
   */
  public double[] labelAndWeight(RowCells raw) {
    RowCells row = withDerived(raw);
    return new double[] {
      label == null ? Double.NaN : labelOf(label.raw(row)),
      weight == null ? 1 : weight.requireNumber(row)
    };
  }

  /** Whom a time to an event is compared with: the rows of its stratum, from its entry on. */
  public record AtRisk(long stratum, double entry) {
    public static final AtRisk ALWAYS = new AtRisk(0, Double.NaN);

    /** Of a row that lacks its stratum or its entry. */
    public static final AtRisk UNKNOWN = new AtRisk(0, Double.POSITIVE_INFINITY);

    public boolean isKnown() {
      return entry != UNKNOWN.entry;
    }
  }

  /** Of a row of the table's own columns. */
  public AtRisk atRisk(RowCells row) {
    Object level = strata == null ? null : strata.value(row);
    double from = entry == null ? Double.NaN : entry.requireNumber(row);
    return (strata != null && level == null) || (entry != null && Double.isNaN(from))
        ? AtRisk.UNKNOWN
        : new AtRisk(level == null ? 0 : KeyReading.hash(Cells.level(level)), from);
  }

  /**
   * For each part of such a row, its number, or its level's place in the order; NaN if it has none.
   */
  public double[] readings(RowCells raw) {
    RowCells row = withDerived(raw);
    return Vec.generate(
        parts.size(),
        p -> {
          if (parts.get(p) instanceof Feature.Categorical levels) {
            int term = termOf(p, inputs.get(p).raw(row));
            return term == NO_TERM
                ? levels.referencePlace()
                : term < 0
                    ? Double.NaN
                    : term
                        + (levels.reference() != null && term >= levels.referencePlace() ? 1 : 0);
          }
          return parts.get(p) instanceof Feature.OfNumber
              ? inputs.get(p).requireNumber(row)
              : Double.NaN;
        });
  }

  /** As {@link #encode}, for a row of the table's own columns. */
  public boolean encodeRaw(RowCells row, Encoded out) {
    return encode(withDerived(row), out);
  }

  /**
   * The derived columns that the rows lack: a fit only learns from its scan which need a term for
   * their gaps.
   */
  List<Derivation> late() {
    List<Derived> all = schema.derived();
    return Lists.map(
        all.subList(all.size() - (schema.fields().size() - given), all.size()),
        own -> new Derivation(own, schema, preparation.missingWords()));
  }

  private RowCells withDerived(RowCells row) {
    List<Derivation> known = derivations;
    List<Derivation> all =
        known != null
            ? known
            : Lists.map(
                schema.derived(), own -> new Derivation(own, schema, preparation.missingWords()));
    derivations = all;
    int own = schema.fields().size() - all.size();
    return position ->
        position < given ? row.get(position) : (Object) all.get(position - own).of(row);
  }

  /** Returns false if the row has a missing cell and is to be dropped. */
  boolean encode(RowCells row, Encoded out) {
    out.clear(this);
    out.stratum = strata == null ? null : strata.value(row);
    out.offset = offset == null ? 0 : offset.requireNumber(row);
    if (Double.isNaN(out.offset)) {
      return refuseOrDrop(requireNonNull(offset), row);
    }

    for (int f = 0; f < preparation.features().size(); f++) {
      for (int p = writer.firstPart(f); p < writer.firstPart(f + 1); p++) {
        if (!read(p, row, writer.start(f), out)) {
          if (!preparation.missing().fills()) {
            return refuseOrDrop(inputs.get(p), row);
          }
          out.filled.set(inputs.get(p).position());
        }
      }
      int before = out.length;
      if (!(preparation.features().get(f) instanceof Feature.Sequence)) {
        writer.write(f, out.readings, out);
      }
      int random = preparation.random().indexOf(f);
      if (random >= 0) {
        out.newLevelSlopes[random] = out.length > before ? 0 : slopeOf(f, out.readings);
      }
    }
    return true;
  }

  private double slopeOf(int feature, double[] readings) {
    double product = 1;
    for (int p = writer.firstPart(feature); p < writer.firstPart(feature + 1); p++) {
      product *= parts.get(p) instanceof Feature.OfNumber ? readings[p] : 1;
    }
    return product;
  }

  private boolean refuseOrDrop(Cells cells, RowCells row) {
    if (preparation.missing() == Missing.ERROR) {
      throw Faults.unusable(
          "The column %s has a missing, NaN or infinite value: %s.",
          cells.quotedName(), cells.example(row));
    }
    return false;
  }

  /**
   * Takes one part's reading, or writes a vector, with a stand-in if it is missing. Returns whether
   * it was there.
   */
  private boolean read(int index, RowCells row, int start, Encoded out) {
    Feature feature = parts.get(index);
    Cells cells = inputs.get(index);
    if (feature instanceof Feature.OfNumber numeric) {
      double number = cells.requireNumber(row);
      out.readings[index] = Double.isNaN(number) ? numeric.mean() : number;
      return !Double.isNaN(number);
    }
    if (feature instanceof Feature.Sequence sequence) {
      Object value = cells.value(row);
      return encode(
          sequence,
          cells,
          value == null ? Entries.dense(sequence.means()) : (Entries) value,
          value == null,
          start,
          out);
    }
    int found = termOf(index, cells.raw(row));
    out.readings[index] = found == GAP ? standIn(index) : found;
    if (found == UNSEEN && !out.unseenIn.contains(feature.column())) {
      out.unseenIn.add(feature.column());
    }
    return found != GAP;
  }

  private static boolean encode(
      Feature.Sequence sequence,
      Cells cells,
      Entries vector,
      boolean standIn,
      int start,
      Encoded out) {
    if (!standIn && sequence.firstIndex() < 0 && vector.size() != sequence.width()) {
      throw Faults.unusable(
          "The column %s has %s values in a row, but the model was fitted on %s.",
          cells.quotedName(), vector.size(), sequence.width());
    }
    RowView entries = vector.view(out.view);
    int skipped = cells.hasFileIndices() && !standIn ? Math.max(0, sequence.firstIndex()) : 0;
    boolean complete = !standIn;
    for (int e = 0; e < entries.length(); e++) {
      int position = entries.index(e) - skipped;
      if (position < 0) {
        throw new UnusableDataException(
            "The file has the index 0, but the model was fitted on a file whose indices start at"
                + " 1.");
      }
      if (position >= sequence.width()) {
        out.unseenIn.add(sequence.column());
        break;
      }
      out.add(start + position, sequence.orMean(position, entries.value(e)));
      complete &= Double.isFinite(entries.value(e));
    }
    return complete;
  }

  /**
   * The term of a category's cell among that feature's, or a negative number that says why it has
   * none.
   */
  int termOf(int index, @Nullable Object cell) {
    Map<String, Integer> positions = levelPositions.get(index);
    // Most cells are spelt as their level is.
    Integer position = cell instanceof String text ? positions.get(text) : null;
    if (position != null) {
      return position;
    }
    Cells cells = inputs.get(index);
    Object value = cells.valueOf(cell);
    if (value == null) {
      return cells.valueOrCode(cell) instanceof String code
          ? positions.getOrDefault(code, GAP)
          : GAP;
    }
    if (parts.get(index) instanceof Feature.Hashed hashed) {
      return hashed.bucket(Cells.level(value));
    }
    String pool = ((Feature.Categorical) parts.get(index)).pool();
    Integer spelt = positions.get(Cells.level(value));
    return spelt != null
        ? spelt
        : byValue
            .computeIfAbsent(index, fresh -> new Levels(positions.keySet()))
            .find(value)
            .or(() -> Optional.ofNullable(pool))
            .map(positions::get)
            .orElse(UNSEEN);
  }

  /** The term of a category's missing cell. */
  int standIn(int index) {
    return parts.get(index) instanceof Feature.Categorical levels
        ? levelPositions.get(index).getOrDefault(levels.mostCommon(), NO_TERM)
        : NO_TERM;
  }

  /**
   * The columns that scoring reads: these keys, the features, any offset, and the label and weight
   * if there are some.
   */
  public ColumnsInUse columns(List<String> keys) {
    List<ScannedColumn> subjects = new ArrayList<>();
    keys.forEach(
        name ->
            subjects.add(
                new ScannedColumn(
                    new Cells(
                        schema,
                        new ColumnNames(schema.names()).needed(name),
                        preparation.missingWords()),
                    Role.CODE)));
    for (int f = 0; f < inputs.size(); f++) {
      boolean levels = BatchEncoder.hasLevels(parts.get(f));
      subjects.add(new ScannedColumn(inputs.get(f), levels ? Role.CODE : Role.NUMBER));
    }
    Stream.ofNullable(strata).forEach(cells -> subjects.add(new ScannedColumn(cells, Role.CODE)));
    Stream.of(offset, weight, entry)
        .filter(Objects::nonNull)
        .forEach(cells -> subjects.add(new ScannedColumn(cells, Role.AMOUNT)));
    if (label != null) {
      subjects.add(
          new ScannedColumn(label, preparation.target().hasClasses() ? Role.CODE : Role.AMOUNT));
    }
    return ColumnsInUse.of(schema, subjects);
  }
}
