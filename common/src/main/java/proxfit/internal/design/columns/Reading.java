package proxfit.internal.design.columns;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.DoublePredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Codes;
import proxfit.internal.math.block.LevelColumn;
import proxfit.internal.math.block.NumberColumn;
import proxfit.internal.math.block.StoredColumn;
import proxfit.internal.math.kernel.Vec;

/**
 * One column of a partition's batches as numbers: its plain ones as they are, and each different
 * other cell worked out once.
 */
public final class Reading {
  private final int position;
  private final boolean ofLevels;
  private final ToDoubleFunction<@Nullable Object> ofCell;
  private double[] meanings = {};
  private int[] room = {};
  private Batch.Column column =
      new Batch.Column(meanings, new float[0], Codes.NONE, 0, new Object[0]);

  public Reading(Cells cells, ToDoubleFunction<@Nullable Object> ofCell) {
    this(cells, false, ofCell);
  }

  /** If its cells are levels, so are its plain numbers, which a column of keys may have. */
  public Reading(Cells cells, boolean ofLevels, ToDoubleFunction<@Nullable Object> ofCell) {
    this.ofLevels = ofLevels;
    position = cells.position();
    this.ofCell = ofCell;
  }

  public void enter(Batch.Column[] batch) {
    column =
        ofLevels && batch[position].hasNumbers() ? batch[position].allCoded() : batch[position];
    int size = column.known() + column.added().length;
    meanings = meanings.length < size ? Arrays.copyOf(meanings, 2 * size) : meanings;
    for (int code = column.known(); code < size; code++) {
      meanings[code] = ofCell.applyAsDouble(column.added()[code - column.known()]);
    }
  }

  /** The rows of the batch whose coded cell means such a number. */
  public BitSet where(DoublePredicate test) {
    BitSet rows = new BitSet();
    int size = column.known() + column.added().length;
    // Most dictionaries are far shorter than a batch, and have no such entry.
    boolean some = size > column.stored().rows() || Arrays.stream(meanings, 0, size).anyMatch(test);
    int[] codes = some ? column.codes(room) : new int[0];
    for (int i = 0; i < codes.length; i++) {
      if (codes[i] != Batch.PLAIN && test.test(meanings[codes[i]])) {
        rows.set(i);
      }
    }
    return rows;
  }

  /**
   * Whether these increasing rows are the whole batch, and all plain. Its array is then not copied.
   */
  private boolean isWhole(int[] rows) {
    return !column.hasCodes() && rows.length == column.doubles().length + column.floats().length;
  }

  double number(int row) {
    int code = column.code(row);
    return code == Batch.PLAIN ? column.number(row) : meanings[code];
  }

  public double[] numbers(int[] rows) {
    if (isWhole(rows) && column.floats().length == 0) {
      return column.doubles();
    }
    double[] numbers = new double[rows.length];
    for (int i = 0; i < rows.length; i++) {
      numbers[i] = number(rows[i]);
    }
    return numbers;
  }

  /** With a stand-in for each NaN. */
  public StoredColumn asNumbers(int term, int[] rows, double standIn) {
    if (isWhole(rows)) {
      return new NumberColumn(term, column.doubles(), column.floats());
    }
    double[] numbers = numbers(rows);
    for (int i = 0; i < numbers.length; i++) {
      numbers[i] = Double.isNaN(numbers[i]) ? standIn : numbers[i];
    }
    // A batch has floats only where it has no gap.
    float[] floats = new float[column.floats().length > 0 ? rows.length : 0];
    for (int i = 0; i < floats.length; i++) {
      floats[i] = (float) numbers[i];
    }
    return new NumberColumn(term, floats.length > 0 ? new double[0] : numbers, floats);
  }

  /**
   * For meanings that number the terms from 0, and are negative for none; the stand-in replaces the
   * meaning of a gap.
   */
  public StoredColumn asLevels(int start, int width, int[] rows, int gap, int standIn) {
    room = column.codes(room);
    int[] codes = room;

    int[] levels = rows.length == codes.length ? codes : new int[rows.length];
    IntUnaryOperator level =
        code -> Math.max(0, 1 + (meanings[code] == gap ? standIn : (int) meanings[code]));
    int size = column.known() + column.added().length;
    if (size < rows.length) {
      int[] byCode = Vec.indices(size, level);
      for (int i = 0; i < rows.length; i++) {
        levels[i] = byCode[codes[rows[i]]];
      }
    } else {
      Arrays.setAll(levels, i -> level.applyAsInt(codes[rows[i]]));
    }
    return new LevelColumn(start, width, levels);
  }
}
