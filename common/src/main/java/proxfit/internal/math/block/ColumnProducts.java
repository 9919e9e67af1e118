package proxfit.internal.math.block;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.kernel.Kernels;

/**
 * Adds Σ weight a aᵀ to a Gram matrix, for a = (row − origin, 1), one pair of stored columns at a
 * time.
 */
public final class ColumnProducts {
  /** With more numbers in a row, the matrix kernel repays its copies. */
  private static final int MOST_NUMBERS = 48;

  /** That many columns of these rows stay in the second-level cache. */
  private static final int TILE_ROWS = 256;

  private final Gram gram;
  private final Origin origin;
  private final int[] terms = new int[MOST_NUMBERS + 1];
  private double[] numbers = {};
  private final double[] weighted = new double[TILE_ROWS];
  private final double[] products = new double[terms.length];
  private final List<Places> categories = new ArrayList<>();

  /** Where in the matrix each row's level has its row and its column. */
  private record Places(int[] rows, int[] columns) {}

  public ColumnProducts(Gram gram, Origin origin) {
    this.gram = gram;
    this.origin = origin;
  }

  /**
   * Adds these rows with their weights, or returns false if the block is better taken row by row.
   */
  public boolean add(Block rows, int[] picked, double[] weights) {
    int count = picked.length;
    if (!(rows instanceof ColumnBlock block)) {
      return false;
    }
    long numberCount =
        origin.sparse()
            ? Arrays.stream(block.stored).filter(NumberColumn.class::isInstance).count()
            : block.columns();
    int room = (int) (Math.min(numberCount, MOST_NUMBERS) + 1) * Math.min(count, TILE_ROWS);
    numbers = numbers.length < room ? new double[room] : numbers;
    for (int from = 0; from < count && numberCount <= MOST_NUMBERS; from += TILE_ROWS) {
      int to = Math.min(count, from + TILE_ROWS);
      add(block, Arrays.copyOfRange(picked, from, to), Arrays.copyOfRange(weights, from, to));
    }
    return numberCount <= MOST_NUMBERS;
  }

  private void add(ColumnBlock block, int[] rows, double[] weights) {
    List<LevelColumn> levels = new ArrayList<>();
    int count = 0;
    for (StoredColumn column : block.stored) {
      if (column instanceof NumberColumn own) {
        gather(own, rows, count++);
      } else if (origin.sparse()) {
        levels.add((LevelColumn) column);
      } else {
        count = expand((LevelColumn) column, rows, count);
      }
    }
    terms[count] = block.columns();
    Arrays.fill(numbers, count * rows.length, (count + 1) * rows.length, 1);
    for (int c = 0; c < levels.size(); c++) {
      Places own = locate(levels.get(c), rows, c, block.columns() + 1);
      for (int earlier = 0; earlier <= c; earlier++) {
        scatter(own.rows, categories.get(earlier).columns, weights);
      }
    }
    for (int n = 0; n <= count; n++) {
      addNumber(n, weights, levels);
    }
  }

  private void gather(NumberColumn column, int[] rows, int slot) {
    terms[slot] = column.start;
    double center = origin.center()[column.start];
    for (int i = 0; i < rows.length; i++) {
      numbers[slot * rows.length + i] = column.value(rows[i]) - center;
    }
  }

  /** Centred levels are numbers like any other. Returns the next free slot. */
  private int expand(LevelColumn column, int[] rows, int slot) {
    for (int level = 0; level < column.width; level++) {
      terms[slot + level] = column.start + level;
      int at = (slot + level) * rows.length;
      Arrays.fill(numbers, at, at + rows.length, -origin.center()[column.start + level]);
    }
    for (int i = 0; i < rows.length; i++) {
      int code = column.code(rows[i]);
      numbers[(slot + Math.max(0, code - 1)) * rows.length + i] += Math.min(1, code);
    }
    return slot + column.width;
  }

  private Places locate(LevelColumn column, int[] rows, int slot, int spare) {
    if (slot == categories.size()) {
      categories.add(new Places(new int[TILE_ROWS], new int[TILE_ROWS]));
    }
    Places places = categories.get(slot);
    for (int i = 0; i < rows.length; i++) {
      int code = column.code(rows[i]);
      int term = spare + Math.min(1, code) * (column.start + code - 1 - spare);
      places.rows[i] = gram.rowPlace(term);
      places.columns[i] = gram.columnPlace(term);
    }
    return places;
  }

  private void scatter(int[] rows, int[] columns, double[] weights) {
    for (int i = 0; i < weights.length; i++) {
      gram.sum[rows[i] + columns[i]] += weights[i];
    }
  }

  /** Its products with itself, the numbers before it and all levels. */
  private void addNumber(int slot, double[] weights, List<LevelColumn> levels) {
    int rows = weights.length;
    for (int i = 0; i < rows; i++) {
      weighted[i] = weights[i] * numbers[slot * rows + i];
    }
    Kernels.ACTIVE.multiply(numbers, 0, slot + 1, rows, weighted, 0, products, 0, 1);
    for (int n = 0; n <= slot; n++) {
      gram.sum[gram.rowPlace(terms[slot]) + gram.columnPlace(terms[n])] += products[n];
    }
    for (int c = 0; c < levels.size(); c++) {
      boolean before = terms[slot] < levels.get(c).start;
      int own = before ? gram.columnPlace(terms[slot]) : gram.rowPlace(terms[slot]);
      int[] others = before ? categories.get(c).rows : categories.get(c).columns;
      for (int i = 0; i < rows; i++) {
        gram.sum[own + others[i]] += weighted[i];
      }
    }
  }
}
