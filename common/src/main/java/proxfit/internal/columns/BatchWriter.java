package proxfit.internal.table;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Row;
import proxfit.internal.data.Blocks;
import proxfit.internal.kernel.Vec;

/** Turns one partition's rows into batches. */
final class BatchWriter {
  /** Spark weighs a cache at every sixteenth batch, so sixteen have to fit a small heap. */
  static final int BATCH_CELLS = 1 << 18;

  /**
   * Fewer rows would make a batch's arrays cost more than its cells, and more would gain nothing.
   */
  private static final int LEAST_ROWS = 64;

  private static final int MOST_ROWS = 1 << 14;

  final ColumnWriter[] columns;
  private final boolean keyed;
  private long[] keys = {};

  /** There are one or more subjects for each column. */
  BatchWriter(int width, List<Profile.Subject> subjects, boolean keyed) {
    this.keyed = keyed;
    columns = new ColumnWriter[width];
    Map<Integer, List<Profile.Subject>> byColumn =
        subjects.stream().collect(Collectors.groupingBy(subject -> subject.cells().position()));
    // The role that needs the most levels decides how a column is stored.
    Comparator<Profile.Subject> byNeed =
        Comparator.comparingInt(subject -> subject.numeralLimit(false));
    byColumn.forEach(
        (c, own) ->
            columns[c] = new ColumnWriter(Collections.max(own, byNeed), keyed ? own.size() : 0));
  }

  static int rowsFor(int width) {
    return (int) Vec.clip((double) BATCH_CELLS / width, LEAST_ROWS, MOST_ROWS);
  }

  void start(int most) {
    keys = new long[keyed ? most : 0];
    for (ColumnWriter column : columns) {
      column.start(most, keys);
    }
  }

  Batch finish(int rows) {
    Batch.Column[] done =
        Arrays.stream(columns).map(ColumnWriter::finish).toArray(Batch.Column[]::new);
    return new Batch(rows, done, keyed ? Arrays.copyOf(keys, rows) : keys);
  }

  /** Adds a row's cells to the columns, and returns how many values that were. */
  interface RowReader<T> {
    int add(T row);
  }

  <T> Iterator<Batch> batches(Iterator<T> source, RowReader<T> reader) {
    int most = rowsFor(columns.length);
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

  /** From rows in which these are the columns in use. */
  Iterator<Batch> ofRows(Iterator<Row> source, List<Cells> from) {
    return batches(
        source,
        row -> {
          int values = 0;
          for (int c = 0; c < columns.length; c++) {
            Object cell = from.get(c).raw(row);
            columns[c].add(cell);
            values += cell instanceof Vector vector ? vector.numActives() : 1;
          }
          return values;
        });
  }
}
