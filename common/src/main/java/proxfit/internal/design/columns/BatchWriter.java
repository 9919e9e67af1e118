package proxfit.internal.design.columns;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Vec;

/** Turns one partition's rows into batches. */
public final class BatchWriter {
  /** Spark weighs a cache at every sixteenth batch, so sixteen have to fit a small heap. */
  public static final int BATCH_CELLS = 1 << 18;

  /**
   * Fewer rows would make a batch's arrays cost more than its cells, and more would gain nothing.
   */
  private static final int LEAST_ROWS = 64;

  private static final int MOST_ROWS = 1 << 14;

  /** Of the table's own columns. */
  public final ColumnWriter[] columns;

  private final List<Calculated> derived = new ArrayList<>();
  private final boolean keyed;
  private long[] keys = {};

  private record Calculated(
      BiFunction<Batch.Column[], Integer, double[]> values, ColumnWriter writer) {}

  /** With a key for each row, if that is asked for. */
  public BatchWriter(ColumnsInUse used, boolean keyed) {
    this.keyed = keyed;
    columns = new ColumnWriter[used.positions().length];
    SortedMap<Integer, Derivation> derivations =
        ColumnsInUse.derivations(used.schema(), used.subjects());
    Function<ScannedColumn, Integer> position = subject -> subject.cells().position();
    Map<Integer, Long> uses =
        used.subjects().stream().collect(Collectors.groupingBy(position, Collectors.counting()));
    Map<Integer, List<ScannedColumn>> byColumn =
        Stream.concat(
                used.subjects().stream(),
                derivations.values().stream().flatMap(own -> own.subjects().stream()))
            .collect(Collectors.groupingBy(subject -> subject.cells().position()));
    // The role that needs the most levels decides how a column is stored.
    Comparator<ScannedColumn> byNeed =
        Comparator.comparingInt(subject -> subject.numeralLimit(false));
    IntFunction<ScannedColumn> neediest =
        c -> Collections.max(byColumn.getOrDefault(c, List.of()), byNeed);
    Arrays.setAll(
        columns,
        c -> new ColumnWriter(neediest.apply(c), keyed ? uses.getOrDefault(c, 1L).intValue() : 0));
    derivations.forEach(
        (c, own) ->
            derived.add(new Calculated(own.open(), new ColumnWriter(neediest.apply(c), 0))));
  }

  public static int rowsFor(int width) {
    return (int) Vec.clip((double) BATCH_CELLS / width, LEAST_ROWS, MOST_ROWS);
  }

  public void start(int most) {
    keys = new long[keyed ? most : 0];
    for (ColumnWriter column : columns) {
      column.start(most, keys);
    }
  }

  public Batch finish(int rows) {
    Batch.Column[] done = new Batch.Column[columns.length + derived.size()];
    for (int c = 0; c < done.length; c++) {
      Calculated own = c < columns.length ? null : derived.get(c - columns.length);
      done[c] = own == null ? columns[c].finish() : own.writer.of(own.values.apply(done, rows));
    }
    return new Batch(rows, done, keyed ? Arrays.copyOf(keys, rows) : keys);
  }

  /** Adds a row's cells to the columns, and returns how many values that were. */
  public interface RowReader<T> {
    int add(T row);
  }

  public <T> Iterator<Batch> batches(Iterator<T> source, RowReader<T> reader) {
    return batches(source, reader, MOST_ROWS);
  }

  public <T> Iterator<Batch> batches(Iterator<T> source, RowReader<T> reader, int mostRows) {
    int most = Math.min(mostRows, rowsFor(columns.length));
    return Blocks.map(
        source,
        first -> {
          start(most);
          int rows = 1;
          for (long values = reader.add(first);
              rows < most && (rows < LEAST_ROWS || values < BATCH_CELLS) && source.hasNext();
              rows++) {
            values += reader.add(source.next());
          }
          return finish(rows);
        });
  }

  /** From rows in which the columns in use have these positions. */
  public Iterator<Batch> ofRows(Iterator<RowCells> source, int[] positions) {
    return batches(source, row -> add(row, positions));
  }

  /** A {@link RowReader} for such a row. */
  public int add(RowCells row, int[] positions) {
    int values = 0;
    for (int c = 0; c < columns.length; c++) {
      Object cell = columns[c].decoded(row.get(positions[c]));
      columns[c].add(cell);
      values += cell instanceof Entries vector ? vector.stored().length() : 1;
    }
    return values;
  }
}
