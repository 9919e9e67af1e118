package proxfit.internal.math.block;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import proxfit.internal.math.kernel.Lists;

/**
 * A block that is stored by columns, as a table was read. A pass over it is quick, and a random row
 * is not.
 */
public final class ColumnBlock extends Block {
  /** Up to so many columns are quicker as they are, whatever they hold. */
  private static final int FEW_COLUMNS = 32;

  /** Shorter runs of a column defeat the prefetchers, and longer ones the first-level cache. */
  private static final int TILE_ROWS = 2048;

  private static final int JUDGED_ROWS = 16;

  final StoredColumn[] stored;
  private final int entries;
  private final boolean dense;
  private final int rowLength;

  /** The stored columns are in the order of their terms, and cover them all. */
  public ColumnBlock(int columns, List<StoredColumn> stored, Targets targets) {
    super(columns, targets);
    this.stored = stored.toArray(StoredColumn[]::new);
    entries = stored.stream().mapToInt(StoredColumn::entries).sum();
    dense =
        stored.stream()
            .noneMatch(own -> own instanceof LevelColumn || own instanceof PatternColumn);
    rowLength = stored.stream().mapToInt(StoredColumn::rowLength).sum();
  }

  /** Of numbers, which are not copied. */
  public static ColumnBlock of(double[][] columns, Targets targets) {
    return new ColumnBlock(
        columns.length,
        Lists.generate(columns.length, j -> new NumberColumn(j, columns[j], new float[0])),
        targets);
  }

  @Override
  public Block with(Targets other) {
    return new ColumnBlock(columns(), List.of(stored), other);
  }

  /** A copy, so that the kernels find the rows side by side. */
  @Override
  public Block view(int[] rows) {
    return rows.length == rows() ? this : select(rows);
  }

  Block select(int[] rows) {
    return new ColumnBlock(
        columns(),
        Arrays.stream(stored).map(column -> column.select(rows)).toList(),
        targets().select(rows));
  }

  Block restrict(int[] columns) {
    List<StoredColumn> kept =
        Arrays.stream(stored).flatMap(column -> column.restrict(columns).stream()).toList();
    return new ColumnBlock(columns.length, kept, targets());
  }

  /** Empty unless all of these columns are numbers. */
  Optional<Block> shifted(int[] columns, double[] shifts) {
    List<StoredColumn> moved = new ArrayList<>();
    int next = 0;
    for (StoredColumn column : stored) {
      moved.add(
          next < columns.length
                  && columns[next] == column.start
                  && column instanceof NumberColumn numbers
              ? numbers.less(shifts[next++])
              : column);
    }
    return next < columns.length
        ? Optional.empty()
        : Optional.of(new ColumnBlock(columns(), moved, targets()));
  }

  /** Judged by the first rows. */
  public boolean isMostlyZero() {
    RowView view = new RowView();
    int judged = Math.min(rows(), JUDGED_ROWS);
    long filled = 0;
    for (int i = 0; i < judged; i++) {
      row(i, view).dropOwnZeros();
      filled += view.length();
    }
    return rowLength > FEW_COLUMNS && 4 * filled < (long) judged * rowLength;
  }

  public boolean hasVectors() {
    return Arrays.stream(stored).anyMatch(VectorColumn.class::isInstance);
  }

  @Override
  public boolean isDense() {
    return dense;
  }

  @Override
  public int entries() {
    return entries;
  }

  @Override
  long featureBytes() {
    return Arrays.stream(stored).mapToLong(StoredColumn::bytes).sum();
  }

  @Override
  public void addToColumns(double[][] columns, int first) {
    if (!dense || hasVectors()) {
      super.addToColumns(columns, first);
      return;
    }
    for (StoredColumn column : stored) {
      NumberColumn numbers = (NumberColumn) column;
      double[] target = columns[column.start];
      for (int i = 0; i < rows(); i++) {
        target[first + i] += numbers.value(i);
      }
    }
  }

  @Override
  public int tileRows() {
    return hasVectors() ? super.tileRows() : TILE_ROWS;
  }

  @Override
  void copyRows(int from, int to, double[] out, int stride) {
    StoredColumn.Tile tile = new StoredColumn.Tile(from, to, stored.length);
    for (StoredColumn column : stored) {
      column.copyTo(tile, out, stride);
    }
  }

  @Override
  public RowView row(int row, RowView view) {
    int[] indices = view.ownIndices(rowLength);
    double[] values = view.ownValues(rowLength);
    int length = 0;
    for (StoredColumn column : stored) {
      length = column.put(row, indices, values, length);
    }
    return dense ? view.dense(values, 0, length) : view.sparse(indices, 0, values, 0, length);
  }

  @Override
  public void multiply(int from, int to, double[] coefficients, int outputs, double[] scores) {
    StoredColumn.Tile tile = new StoredColumn.Tile(from, to, stored.length);
    double[] own = outputs == 1 ? scores : new double[tile.rows];
    for (int k = 0; k < outputs; k++) {
      Arrays.fill(own, 0, tile.rows, 0);
      for (StoredColumn column : stored) {
        column.addScores(tile, coefficients, k * (coefficients.length / outputs), own);
      }
      for (int i = 0; i < tile.rows && outputs > 1; i++) {
        scores[i * outputs + k] = own[i];
      }
    }
  }

  @Override
  public void addRows(int from, int to, double[] slopes, int outputs, double[] gradient) {
    StoredColumn.Tile tile = new StoredColumn.Tile(from, to, stored.length);
    double[] own = outputs == 1 ? slopes : new double[tile.rows];
    for (int k = 0; k < outputs; k++) {
      for (int i = 0; i < tile.rows && outputs > 1; i++) {
        own[i] = slopes[i * outputs + k];
      }
      int at = k * (gradient.length / outputs);
      for (int c = 0; c < stored.length; ) {
        if (NumberColumn.addsFourGradients(stored, c, tile, own, gradient, at)) {
          c += tile.four.length;
        } else {
          stored[c++].addGradient(tile, own, gradient, at);
        }
      }
    }
  }

  @Override
  public void addMoments(
      int from, int to, double[] weights, Origin origin, double[] first, double[] second) {
    StoredColumn.Tile tile = new StoredColumn.Tile(from, to, stored.length);
    for (StoredColumn column : stored) {
      column.addMoments(tile, weights, origin, first, second);
    }
  }

  @Override
  public void squaredDistances(int from, int to, Origin origin, double[] precision, double[] out) {
    StoredColumn.Tile tile = new StoredColumn.Tile(from, to, stored.length);
    Arrays.fill(out, 0, tile.rows, 0);
    for (StoredColumn column : stored) {
      column.addSquares(tile, origin, precision, out);
    }
  }

  /** The sums cost less than going through the rows one by one. */
  @Override
  long hashRows() {
    return rows() == 0 ? 0 : addRowsTo(new Moments.Accumulator(row(0, new RowView()), columns()));
  }

  @Override
  long addRowsTo(Moments.Accumulator sums) {
    long total = 0;
    for (int from = 0; from < rows(); from += TILE_ROWS) {
      StoredColumn.Tile tile =
          new StoredColumn.Tile(from, Math.min(rows(), from + TILE_ROWS), stored.length);
      long[] hashes = new long[tile.rows];
      double[] weights = weights(from, from + tile.rows);
      sums.addWeights(weights);
      for (StoredColumn column : stored) {
        column.summarise(tile, weights, sums, hashes);
      }
      for (int i = 0; i < tile.rows; i++) {
        total += withTargets(hashes[i], from + i);
      }
    }
    return total;
  }

  @Override
  public long[] featureHashes(IntUnaryOperator names) {
    long[] hashes = new long[rows()];
    for (StoredColumn column : stored) {
      column.addHashes(names, hashes);
    }
    return hashes;
  }
}
