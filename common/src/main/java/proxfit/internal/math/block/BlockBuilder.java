package proxfit.internal.math.block;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Packs rows into a block, which is dense or sparse as its first row is. */
public final class BlockBuilder {
  /**
   * Just under 8 MiB of doubles. G1 places such an array in whole regions of its own and never
   * copies it.
   */
  public static final int BLOCK_ENTRIES = (1 << 20) - 8;

  private static final int BLOCK_ROWS = 1 << 16;

  private final int columns;
  private final RowView view = new RowView();
  private int expectedRows;
  private int rows;
  private int entries;
  private boolean dense;
  private double[] values = {};
  private int[] indices = {};
  private int[] starts = {0};
  private double[] labels = {};
  private double[] weights = {};
  private double[] offsets = {};
  private double[] folds = {};
  private double[] frequencies = {};
  private long[][] keys = {};
  private @Nullable String[][] names = {};
  private double[] trials = {};

  /** The expected number of rows only sizes the first arrays. */
  public BlockBuilder(int columns, int expectedRows) {
    this.columns = columns;
    this.expectedRows = Math.max(1, expectedRows);
  }

  public int columns() {
    return columns;
  }

  public int rows() {
    return rows;
  }

  /** Whether a block of the size that suits a cache is complete. More rows may still be added. */
  public boolean isFull() {
    return rows >= BLOCK_ROWS || (rows > 0 && entries + entries / rows > BLOCK_ENTRIES);
  }

  public void add(Block source, int row) {
    source.row(row, view);
    // Columns keep their zeros, which would pass a sparse table off as a dense one.
    if (source instanceof ColumnBlock && !(dense && rows > 0)) {
      view.dropOwnZeros();
    }
    add(view, source.label(row), source.weight(row), source.offset(row));
    tagLike(source, row);
  }

  /** Gives the row that was added last the fold, frequency, keys and trials of this one. */
  void tagLike(Block source, int row) {
    assignFold(source.fold(row));
    frequencies[rows - 1] = source.frequency(row);
    trials[rows - 1] = source.trials(row);
    KeyColumn[] own = source.targets().keys();
    if (keys.length < own.length) {
      keys = new long[own.length][labels.length];
      names = new String[own.length][labels.length];
    }
    for (int c = 0; c < own.length; c++) {
      keys[c][rows - 1] = own[c].key(row);
      names[c][rows - 1] = own[c].name(row);
    }
  }

  /** Puts the row that was added last in this fold. */
  public void assignFold(int fold) {
    folds[rows - 1] = fold;
  }

  public void add(RowView row, double label, double weight, double offset) {
    if (rows == 0) {
      dense = row.isDense() || 3L * row.length() >= 2L * columns;
    }
    if (dense) {
      int at = addDense(label, weight, offset);
      row.copyTo(values, at, columns);
      return;
    }
    reserve(row.length());
    for (int e = 0; e < row.length(); e++) {
      if (row.value(e) != 0) {
        indices[entries] = row.index(e);
        values[entries++] = row.value(e);
      }
    }
    endRow(label, weight, offset);
  }

  /** Whether {@link #addDense} may be called. */
  public boolean takesDense() {
    return dense || rows == 0;
  }

  /** Adds a row whose features the caller then writes to {@link #values}, at the returned index. */
  public int addDense(double label, double weight, double offset) {
    dense = true;
    reserve(columns);
    entries += columns;
    endRow(label, weight, offset);
    return entries - columns;
  }

  public double[] values() {
    return values;
  }

  private void reserve(int length) {
    int needed = Math.addExact(entries, length);
    if (needed > values.length) {
      long wanted = Math.max(4L * entries, (long) expectedRows * length);
      long limit =
          needed <= BLOCK_ENTRIES ? BLOCK_ENTRIES : Math.min(2L * entries, Integer.MAX_VALUE - 8);
      values = Arrays.copyOf(values, (int) Math.max(needed, Math.min(wanted, limit)));
    }
    if (!dense && indices.length < values.length) {
      indices = Arrays.copyOf(indices, values.length);
    }
  }

  private void endRow(double label, double weight, double offset) {
    if (rows == labels.length) {
      int capacity = Math.max(2 * rows, Math.min(expectedRows, 1024));
      labels = Arrays.copyOf(labels, capacity);
      weights = Arrays.copyOf(weights, capacity);
      offsets = Arrays.copyOf(offsets, capacity);
      folds = Arrays.copyOf(folds, capacity);
      frequencies = Arrays.copyOf(frequencies, capacity);
      Arrays.setAll(keys, c -> Arrays.copyOf(keys[c], capacity));
      Arrays.setAll(names, c -> Arrays.copyOf(names[c], capacity));
      trials = Arrays.copyOf(trials, capacity);
      starts = Arrays.copyOf(starts, capacity + 1);
    }
    labels[rows] = label;
    weights[rows] = weight;
    offsets[rows] = offset;
    folds[rows] = 0;
    frequencies[rows] = 1;
    trials[rows] = 0;
    starts[++rows] = entries;
  }

  /** Returns the rows added so far, and starts an empty block. */
  public Block build() {
    return build(false);
  }

  /**
   * As {@link #build}, but the block holds only until the next row is added. A step's rows so stay
   * in the cache.
   */
  public Block lend() {
    return build(true);
  }

  private Block build(boolean lent) {
    KeyColumn[] keyColumns = new KeyColumn[keys.length];
    Arrays.setAll(
        keyColumns, c -> KeyColumn.of(Arrays.copyOf(keys[c], rows), Arrays.copyOf(names[c], rows)));
    Block.Targets targets =
        new Block.Targets(
            Arrays.copyOf(labels, rows),
            unlessAll(1, weights),
            unlessAll(0, offsets),
            unlessAll(0, folds),
            unlessAll(1, frequencies),
            keyColumns,
            unlessAll(0, trials));
    Block block;
    if (dense) {
      boolean tight = values.length - entries <= entries / 32;
      block =
          new DenseBlock(columns, tight || lent ? values : Arrays.copyOf(values, entries), targets);
      values = tight && !lent ? new double[0] : values;
    } else {
      block = new SparseBlock(columns, starts, indices, values, targets);
    }
    expectedRows = Math.max(expectedRows, rows + 1);
    rows = 0;
    entries = 0;
    return block;
  }

  private double @Nullable [] unlessAll(double usual, double[] array) {
    for (int i = 0; i < rows; i++) {
      if (array[i] != usual) {
        return Arrays.copyOf(array, rows);
      }
    }
    return null;
  }
}
