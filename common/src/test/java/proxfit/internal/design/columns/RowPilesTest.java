package proxfit.internal.design.columns;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RowPilesTest {
  /** Through several batches and flushes, with numbers, gaps and words in one column. */
  @Test
  void eachPileHasItsRowsInOrder() {
    Schema schema =
        new Schema(
            Stream.of("g", "x")
                .map(name -> new Schema.Field(name, Schema.Kind.TEXT, "string", Map.of()))
                .toList(),
            Wording.FLAGS);
    Cells group = new Cells(schema, 0, List.of());
    ColumnsInUse used =
        ColumnsInUse.of(
            schema,
            List.of(
                new ScannedColumn(group, ScannedColumn.Role.GROUP),
                new ScannedColumn(new Cells(schema, 1, List.of()), ScannedColumn.Role.NUMBER)));
    SplittableRandom random = new SplittableRandom(1);
    List<List<Object>> rows =
        Stream.generate(
                () ->
                    List.<Object>of(
                        random.nextInt(50) == 0 ? "" : "" + random.nextInt(7),
                        random.nextBoolean()
                            ? "w" + random.nextInt(9000)
                            : (Object) random.nextDouble()))
            .limit(100_000)
            .toList();
    RowPiles piles =
        new RowPiles(
            new GroupKey(schema, List.of(group.name()), List.of("NA"), List.of()),
            Integer::parseInt);
    Map<Object, List<List<Object>>> found = new HashMap<>();
    Iterator<Batch> batches =
        new BatchWriter(used, false)
            .ofRows(rows.stream().<RowCells>map(row -> row::get).iterator(), used.positions());
    for (int count = 1; batches.hasNext(); count++) {
      piles.add(new Batch.Marked(batches.next()));
      if (count % 3 == 0 || !batches.hasNext()) {
        piles
            .take()
            .forEach(
                (pile, marked) -> {
                  Dictionaries cells = new Dictionaries();
                  cells.enter(marked.batch());
                  IntStream.range(0, marked.batch().rows())
                      .mapToObj(cells::row)
                      .forEach(
                          row ->
                              found
                                  .computeIfAbsent("" + pile, fresh -> new ArrayList<>())
                                  .add(List.of(row.get(0), row.get(1))));
                });
      }
    }
    assertThat(found)
        .isEqualTo(
            rows.stream()
                .filter(row -> !row.get(0).equals(""))
                .collect(Collectors.groupingBy(row -> row.get(0))));
  }
}
