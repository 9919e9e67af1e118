package proxfit.internal.math.block;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/**
 * Adds Σ weight a aᵀ to a Gram matrix, for a = (row − origin, 1), one pair of stored columns at a
 * time.
 */
public final class ColumnProducts {
  /** With more numbers in a row, the matrix kernel repays its copies. */
  private static final int MOST_NUMBERS = 48;

  /** That many columns of these rows stay in the second-level cache. */
  private static final int TILE_ROWS = 256;

  /** So many numbers are summed by level in one loop. */
  private static final int RUN = 4;

  private final Gram gram;
  private final Origin origin;
  private final int[] terms = new int[MOST_NUMBERS + 1];
  private double[] numbers = {};
  private final double[][] weighted = new double[RUN][TILE_ROWS];
  private final double[] products = new double[terms.length];
  private final List<Places> categories = new ArrayList<>();
  private final int[] rowPlaces;
  private final int[] columnPlaces;

  /**
   * For each run of numbers and each level: their sums, side by side. They join the matrix after
   * each block.
   */
  private double[][] byLevel = {};

  /** Where each row's level has its row and its column in the matrix, and its sums. */
  private record Places(int[] rows, int[] columns, int[] sums) {}

  public ColumnProducts(Gram gram, Origin origin) {
    this.gram = gram;
    this.origin = origin;
    // The intercept follows the columns, and then the spare place of rows with no term.
    rowPlaces = Vec.indices(origin.columns() + 2, gram::rowPlace);
    columnPlaces = Vec.indices(origin.columns() + 2, gram::columnPlace);
  }

  /**
   * Adds these rows with their weights, or returns false if the block is better taken row by row.
   */
  public boolean add(Block rows, int[] picked, double[] weights) {
    int count = picked.length;
    if (!(rows instanceof ColumnBlock block) || block.hasVectors()) {
      return false;
    }
    long numberCount =
        origin.sparse()
            ? Arrays.stream(block.stored).filter(NumberColumn.class::isInstance).count()
            : block.columns();
    if (numberCount > MOST_NUMBERS) {
      // A sample's few rows would each miss the cache in every column anyway.
      boolean whole = block.isDense() && count == block.rows();
      if (whole) {
        gram.addNumbers(block, picked, weights, origin.center());
      }
      return whole;
    }
    int slots = (int) numberCount + 1;
    int room = slots * Math.min(count, TILE_ROWS);
    numbers = numbers.length < room ? new double[room] : numbers;
    byLevel = new double[(slots + RUN - 1) / RUN][origin.sparse() ? RUN * rowPlaces.length : 0];
    for (int from = 0; from < count; from += TILE_ROWS) {
      int to = Math.min(count, from + TILE_ROWS);
      add(block, Arrays.copyOfRange(picked, from, to), Arrays.copyOfRange(weights, from, to));
    }
    for (StoredColumn column : block.stored) {
      if (column instanceof LevelColumn levels && origin.sparse() && count > 0) {
        settle(levels, slots);
      }
    }
    if (origin.sparse()) {
      PatternProducts.add(block, picked, weights, gram);
    }
    return true;
  }

  /** A level's product with itself is that with the intercept, which has the last slot. */
  private void settle(LevelColumn column, int slots) {
    for (int term = column.start; term < column.start + column.width; term++) {
      for (int n = 0; n < slots; n++) {
        int place = rowPlaces[Math.max(term, terms[n])] + columnPlaces[Math.min(term, terms[n])];
        gram.sum[place] += byLevel[n / RUN][RUN * term + n % RUN];
      }
      gram.sum[rowPlaces[term] + columnPlaces[term]] +=
          byLevel[(slots - 1) / RUN][RUN * term + (slots - 1) % RUN];
    }
  }

  private void add(ColumnBlock block, int[] rows, double[] weights) {
    List<LevelColumn> levels = new ArrayList<>();
    int count = 0;
    for (StoredColumn column : block.stored) {
      if (column instanceof NumberColumn own) {
        gather(own, rows, count++);
      } else if (column instanceof PatternColumn own) {
        count = origin.sparse() ? count : expand(own, rows, count);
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
      for (int earlier = 0; earlier < c; earlier++) {
        scatter(own.rows, categories.get(earlier).columns, weights);
      }
    }
    for (int n = 0; n <= count; n++) {
      addNumber(n, weights);
      for (int c = 0; c < levels.size() && (n % RUN == RUN - 1 || n == count); c++) {
        sumByLevel(categories.get(c).sums, rows.length, byLevel[n / RUN]);
      }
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
    fillAbsent(column.start, column.width, rows.length, slot);
    for (int i = 0; i < rows.length; i++) {
      int code = column.code(rows[i]);
      numbers[(slot + Math.max(0, code - 1)) * rows.length + i] += Math.min(1, code);
    }
    return slot + column.width;
  }

  private int expand(PatternColumn column, int[] rows, int slot) {
    fillAbsent(column.start, column.width, rows.length, slot);
    Patterns own = column.patterns;
    for (int i = 0; i < rows.length; i++) {
      for (int e = column.codes.at(rows[i]) * own.span(), end = e + own.span(); e < end; e++) {
        numbers[(slot + own.terms()[e]) * rows.length + i] += own.values()[e];
      }
    }
    return slot + column.width;
  }

  private void fillAbsent(int start, int width, int rows, int slot) {
    for (int j = 0; j < width; j++) {
      terms[slot + j] = start + j;
      Arrays.fill(numbers, (slot + j) * rows, (slot + j + 1) * rows, -origin.center()[start + j]);
    }
  }

  private Places locate(LevelColumn column, int[] rows, int slot, int spare) {
    if (slot == categories.size()) {
      categories.add(new Places(new int[TILE_ROWS], new int[TILE_ROWS], new int[TILE_ROWS]));
    }
    Places places = categories.get(slot);
    for (int i = 0; i < rows.length; i++) {
      int code = column.code(rows[i]);
      int term = spare + ((column.start + code - 1 - spare) & LevelColumn.mask(code));
      places.rows[i] = rowPlaces[term];
      places.columns[i] = columnPlaces[term];
      places.sums[i] = RUN * term;
    }
    return places;
  }

  private void scatter(int[] rows, int[] columns, double[] weights) {
    for (int i = 0; i < weights.length; i++) {
      gram.sum[rows[i] + columns[i]] += weights[i];
    }
  }

  /** Its products with itself and the numbers before it. */
  private void addNumber(int slot, double[] weights) {
    int rows = weights.length;
    double[] own = weighted[slot % RUN];
    for (int i = 0; i < rows; i++) {
      own[i] = weights[i] * numbers[slot * rows + i];
    }
    Kernels.ACTIVE.multiply(numbers, 0, slot + 1, rows, own, 0, products, 0, 1);
    for (int n = 0; n <= slot; n++) {
      gram.sum[rowPlaces[terms[slot]] + columnPlaces[terms[n]]] += products[n];
    }
  }

  /** A last run may be shorter; what its other places gather is never read. */
  private void sumByLevel(int[] places, int rows, double[] sums) {
    double[] first = weighted[0];
    double[] second = weighted[1];
    double[] third = weighted[2];
    double[] fourth = weighted[3];
    for (int i = 0; i < rows; i++) {
      int at = places[i];
      sums[at] += first[i];
      sums[at + 1] += second[i];
      sums[at + 2] += third[i];
      sums[at + 3] += fourth[i];
    }
  }
}
