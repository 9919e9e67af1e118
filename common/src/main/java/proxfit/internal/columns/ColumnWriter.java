package proxfit.internal.table;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;
import proxfit.internal.kernel.Seeds;

/** Gathers one column of one partition, batch by batch. */
final class ColumnWriter {
  /** A dictionary starts afresh beyond this size, so that a column of ids cannot fill the heap. */
  private static final int MAX_ENTRIES = 1 << 18;

  private final Profile.Subject subject;
  private final Cells cells;

  /** How often the column counts in a row's key; 0 if there are no keys. */
  private final int uses;

  private final Map<@Nullable Object, Integer> dictionary = new HashMap<>();
  private final Map<UTF8String, Integer> byBytes = new HashMap<>();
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
  private int[] codes = {};

  ColumnWriter(Profile.Subject subject, int uses) {
    this.subject = subject;
    this.uses = uses;
    cells = subject.cells();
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
    codes = new int[0];
  }

  Batch.Column finish() {
    return new Batch.Column(
        doubles.length > rows ? Arrays.copyOf(doubles, rows) : doubles,
        floats,
        codes.length > rows ? Arrays.copyOf(codes, rows) : codes,
        entries - added.size(),
        added.toArray());
  }

  /** Whether finite numbers go straight in, as they are no levels and no key needs them. */
  boolean takesNumbers() {
    return uses == 0 && numeralsArePlain();
  }

  private boolean numeralsArePlain() {
    return numerals > subject.numeralLimit(hasWords);
  }

  /** The whole batch, all of it finite, in one of the two arrays. */
  void addAll(double[] asDoubles, float[] asFloats) {
    doubles = asDoubles;
    floats = asFloats;
    rows = capacity;
  }

  void addNumber(double finite) {
    doubles = doubles.length == 0 ? new double[capacity] : doubles;
    doubles[rows++] = finite;
  }

  /** Returns the cell's code. */
  int add(@Nullable Object cell) {
    double number = numeralsArePlain() ? cells.numberOf(cell) : Double.NaN;
    if (!Double.isNaN(number)) {
      if (uses > 0) {
        keys[rows] += share(cell);
      }
      addNumber(number);
      return Batch.PLAIN;
    }
    int code = cell instanceof Vector ? enter(cell) : dictionary.computeIfAbsent(cell, this::enter);
    addCode(code);
    return code;
  }

  /** Returns the text's code. Known text is never decoded. */
  int addText(UTF8String text) {
    Integer known = byBytes.get(text);
    if (known != null) {
      addCode(known);
      return known;
    }
    int code = add(text.toString());
    if (code != Batch.PLAIN) {
      byBytes.put(text.copy(), code);
    }
    return code;
  }

  /** A cell like an earlier one of this batch. */
  void addCode(int code) {
    if (codes.length == 0) {
      codes = new int[capacity];
      Arrays.fill(codes, Batch.PLAIN);
    }
    if (uses > 0) {
      keys[rows] += hashes[code];
    }
    codes[rows++] = code;
  }

  private int enter(@Nullable Object cell) {
    boolean numeral = !Double.isNaN(cells.numberOf(cell));
    numerals += numeral ? 1 : 0;
    hasWords = hasWords || (!numeral && cells.valueOf(cell) != null);
    if (uses > 0) {
      hashes = entries < hashes.length ? hashes : Arrays.copyOf(hashes, 2 * entries + 1);
      hashes[entries] = share(cell);
    }
    added.add(cell);
    return entries++;
  }

  private long share(@Nullable Object cell) {
    return uses * Seeds.mix(cells.hash(cell), cells.name().hashCode());
  }
}
