package proxfit.internal.design.terms;

import static java.util.Objects.requireNonNull;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.BatchWriter;
import proxfit.internal.design.columns.CellKinds;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.design.columns.Profile;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;

/** Rows of cells in this JVM, on the way to blocks that a table on Spark takes too. */
public record MemoryTable(Prepared prepared, RowEncoder encoder, List<Block> blocks) {
  public static MemoryTable of(
      List<String> names,
      List<@Nullable Object[]> rows,
      List<String> dateColumns,
      List<String> missingWords,
      Function<Schema, Preparing> preparing,
      Layout layout) {
    List<Schema.Field> fields =
        Lists.generate(names.size(), j -> field(names.get(j), rows.stream().map(row -> row[j])));
    Schema schema = new Schema(fields, Wording.PARAMS);
    for (int j : schema.textsAmong(dateColumns)) {
      CellKinds kinds = new CellKinds(new Cells(schema, j, missingWords));
      rows.forEach(row -> kinds.add(row[j]));
      boolean unordered = kinds.order().isEmpty();
      schema = unordered ? schema : schema.marked(j, Marks.DATE_ORDER, kinds.order().get().name());
    }
    Preparing preparer = preparing.apply(schema);
    ColumnsInUse used = preparer.columns();
    List<Batch.Marked> batches = new ArrayList<>();
    new BatchWriter(used, false)
        .ofRows(rows.stream().<RowCells>map(row -> j -> row[j]).iterator(), used.positions())
        .forEachRemaining(batch -> batches.add(new Batch.Marked(batch)));
    return of(preparer, batches, layout);
  }

  /** From batches of the preparer's columns. */
  public static MemoryTable of(Preparing preparer, List<Batch.Marked> batches, Layout layout) {
    ColumnsInUse used = preparer.columns();
    Prepared prepared = preparer.prepare(Profile.of(batches.iterator(), preparer.census()));
    RowEncoder rows = new RowEncoder(prepared.preparation(), used.schema());
    BatchEncoder encoder =
        new BatchEncoder(
            prepared.encoded().equals(prepared.preparation())
                ? rows
                : new RowEncoder(prepared.encoded(), used.schema()),
            prepared.tags());
    List<Block> blocks =
        Blocks.listOf(layout.arrange(Blocks.map(batches.iterator(), encoder::examples)));
    blocks.removeIf(block -> block.rows() == 0);
    return new MemoryTable(prepared, rows, blocks);
  }

  private static Schema.Field field(String name, Stream<@Nullable Object> cells) {
    Schema.Kind kind = Schema.Kind.NUMBERS;
    String type = "numbers";
    Stream<Class<?>> classes =
        cells.filter(Objects::nonNull).<Class<?>>map(cell -> requireNonNull(cell).getClass());
    for (Class<?> found : classes.distinct().toList()) {
      if (found != Boolean.class
          && !Number.class.isAssignableFrom(found)
          && kind != Schema.Kind.OTHER) {
        kind =
            found == String.class
                ? Schema.Kind.TEXT
                : List.of(LocalDate.class, LocalDateTime.class, Instant.class).contains(found)
                    ? Schema.Kind.TIMES
                    : Schema.Kind.OTHER;
        type = found.getSimpleName();
      }
    }
    return new Schema.Field(name, kind, type, Map.of());
  }
}
