package proxfit.internal.design.columns;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Codes;
import proxfit.internal.math.block.DenseValues;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/** Gathers one column of one partition, batch by batch. */
public final class ColumnWriter {
  /** A dictionary starts afresh beyond this size, so that a column of ids cannot fill the heap. */
  private static final int MAX_ENTRIES = 1 << 18;

  private static final double EXACT_INTEGERS = 0x1p53;

  private final ScannedColumn subject;
  private final Cells cells;
  private final boolean holdsLevels;

  /** How often the column counts in a row's key; 0 if there are no keys. */
  private final int uses;

  private final Map<@Nullable Object, Integer> dictionary = new HashMap<>();
  private final Map<Object, Integer> byBytes = new HashMap<>();
  private final List<@Nullable Object> added = new ArrayList<>();
  private long[] hashes = {};
  private int entries;
  private int numerals;
  private boolean hasWords;
  private int rows;
  private int capacity;
  private long[] keys = {};
  private double[] doubles = {};
  private float[] floats = {};
  private boolean hasCodes;

  /** Serves every batch, since fresh memory is slow. */
  private int[] codes = {};

  ColumnWriter(ScannedColumn subject, int uses) {
    this.subject = subject;
    this.uses = uses;
    cells = subject.cells();
    holdsLevels = subject.role() == ScannedColumn.Role.KEY;
  }

  /** Starts a batch of at most so many rows, to whose keys this column adds its share. */
  void start(int most, long[] rowKeys) {
    if (entries > MAX_ENTRIES || cells.holdsVectors()) {
      dictionary.clear();
      byBytes.clear();
      entries = 0;
    }
    added.clear();
    rows = 0;
    capacity = most;
    keys = rowKeys;
    doubles = new double[0];
    floats = new float[0];
    hasCodes = false;
  }

  Batch.Column finish() {
    double[] cutDoubles = doubles.length > rows ? Arrays.copyOf(doubles, rows) : doubles;
    Codes stored = new Codes(codes, hasCodes ? rows : 0, -Batch.PLAIN, entries);
    // A block shares a label's, a weight's or an offset's array, which has to hold doubles.
    boolean mayNarrow = !subject.role().essential && !hasCodes && floats.length == 0;
    float[] cutFloats = mayNarrow ? DenseValues.narrowest(cutDoubles).floats() : floats;
    double[] kept = cutFloats.length > 0 ? new double[0] : cutDoubles;
    return new Batch.Column(kept, cutFloats, stored, entries - added.size(), added.toArray());
  }

  /** A whole batch of calculated numbers. */
  Batch.Column of(double[] values) {
    start(values.length, keys);
    if (!(numeralsArePlain() && Double.isFinite(Vec.maxAbs(values)) && addsAll(values, floats))) {
      Arrays.stream(values).forEach(this::add);
    }
    return finish();
  }

  /** Whether finite numbers are stored as they are, since they are no levels. */
  public boolean numeralsArePlain() {
    return numerals > subject.numeralLimit(hasWords);
  }

  /** Whether they go straight in one by one too, as no key needs them. */
  public boolean takesNumbers() {
    return takesIntegers() && !holdsLevels;
  }

  /** The same for a batch of a type of whole numbers. */
  public boolean takesIntegers() {
    return uses == 0 && numeralsArePlain();
  }

  /** A level is stored as a number only if that keeps its spelling. */
  private boolean keepsSpelling(double number) {
    return !holdsLevels || (number == Math.rint(number) && Math.abs(number) < EXACT_INTEGERS);
  }

  /** Takes the whole batch, all of it finite, in one of the two arrays; or else nothing. */
  public boolean addsAll(double[] asDoubles, float[] asFloats) {
    if (holdsLevels && asFloats.length > 0) {
      return false;
    }
    for (int i = 0; i < asDoubles.length && holdsLevels; i++) {
      if (!keepsSpelling(asDoubles[i])) {
        return false;
      }
    }
    doubles = asDoubles;
    floats = asFloats;
    rows = capacity;
    for (int i = 0; i < rows && uses > 0; i++) {
      keys[i] += share(Cells.hash(asFloats.length > 0 ? asFloats[i] : asDoubles[i]));
    }
    return true;
  }

  public void addNumber(double finite) {
    doubles = doubles.length == 0 ? new double[capacity] : doubles;
    doubles[rows++] = finite;
  }

  @Nullable Object decoded(@Nullable Object cell) {
    return cells.decoded(cell);
  }

  /** Returns the cell's code. */
  public int add(@Nullable Object cell) {
    double number = numeralsArePlain() ? cells.numberOf(cell) : Double.NaN;
    boolean isSpelt = holdsLevels && (cell instanceof Boolean || cell instanceof Float);
    if (!Double.isNaN(number) && !isSpelt && keepsSpelling(number)) {
      if (uses > 0) {
        keys[rows] += share(cells.hash(cell));
      }
      addNumber(number);
      return Batch.PLAIN;
    }
    int code =
        cell instanceof Entries ? enter(cell) : dictionary.computeIfAbsent(cell, this::enter);
    addCode(code);
    return code;
  }

  /**
   * Returns the code of a source's own kind of text. Known text is never decoded.
   *
   * @param copy gives one that the source will not overwrite
   */
  public <T> int addText(T text, UnaryOperator<T> copy) {
    Integer known = byBytes.get(text);
    if (known != null) {
      addCode(known);
      return known;
    }
    int code = add(text.toString());
    if (code != Batch.PLAIN) {
      byBytes.put(copy.apply(text), code);
    }
    return code;
  }

  /** A cell like an earlier one of this batch. */
  public void addCode(int code) {
    if (!hasCodes) {
      hasCodes = true;
      Arrays.fill(roomForCodes(), Batch.PLAIN);
    }
    if (uses > 0) {
      keys[rows] += hashes[code];
    }
    codes[rows++] = code;
  }

  /** Where the caller may write the codes of a whole batch. */
  public int[] roomForCodes() {
    codes = codes.length < capacity ? new int[capacity] : codes;
    return codes;
  }

  /** Takes the codes that were written there. */
  public void addCodes() {
    hasCodes = true;
    rows = capacity;
    for (int i = 0; i < rows && uses > 0; i++) {
      keys[i] += hashes[codes[i]];
    }
  }

  /** The code of a text that has come before, without adding a cell; or {@link Batch#PLAIN}. */
  public int knownCode(Object text) {
    return byBytes.getOrDefault(text, Batch.PLAIN);
  }

  private int enter(@Nullable Object cell) {
    boolean numeral = !Double.isNaN(cells.numberOf(cell));
    numerals += numeral ? 1 : 0;
    hasWords = hasWords || (!numeral && cells.valueOf(cell) != null);
    if (uses > 0) {
      hashes = entries < hashes.length ? hashes : Arrays.copyOf(hashes, 2 * entries + 1);
      hashes[entries] = share(cells.hash(cell));
    }
    added.add(cell);
    return entries++;
  }

  private long share(long hash) {
    return uses * Seeds.mix(hash, cells.name().hashCode());
  }
}
