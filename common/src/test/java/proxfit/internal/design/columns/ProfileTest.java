package proxfit.internal.design.columns;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Histogram;

class ProfileTest {
  private static Profile levels(int from, int to) {
    Schema schema =
        new Schema(
            List.of(new Schema.Field("id", Schema.Kind.TEXT, "text", Map.of())), Wording.PARAMS);
    ColumnsInUse used =
        ColumnsInUse.of(
            schema,
            List.of(
                new ScannedColumn(new Cells(schema, 0, List.of()), ScannedColumn.Role.CATEGORY)));
    Iterator<Batch> batches =
        new BatchWriter(used, false)
            .ofRows(
                IntStream.range(from, to).<RowCells>mapToObj(i -> j -> "v" + i).iterator(),
                used.positions());
    return Profile.of(
        Blocks.map(batches, Batch.Marked::new), new Census(used.subjects(), Missing.ERROR));
  }

  @Test
  void levelsBeyondTheLimitAreForgottenOnce() {
    ColumnProfile all = levels(0, 600_000).merge(levels(600_000, 1_200_000)).columns.get(0);
    assertThat(all.tooManyLevels).isTrue();
    assertThat(all.levels).isEmpty();
  }

  @Test
  void tiesAtEitherEndLeaveTheOtherRunsEven() {
    for (int heavy : new int[] {0, 91}) {
      Histogram values = new Histogram(1000, 1);
      IntStream.rangeClosed(1, 90).forEach(value -> values.add(value, 1));
      values.add(heavy, 400);
      assertThat(values.runs(4).stream().map(run -> Histogram.total(run, 0)))
          .containsExactlyInAnyOrder(30.0, 30.0, 30.0, 400.0);
    }
  }

  @Test
  void aLevelIsFoundByItsSpellingAndThenByItsValue() {
    Levels levels = new Levels(List.of("0.50", "True", "1.1", "1.10", "2,5", "12"));
    assertThat(Stream.of(0.5, 0.5f, "0.5", "5e-1", new BigDecimal("0.500")).map(levels::find))
        .containsOnly(Optional.of("0.50"));
    assertThat(
            Stream.of(true, "TRUE", "1.10", 1.1, 2.5, "012")
                .map(cell -> levels.find(cell).orElseThrow()))
        .containsExactly("True", "True", "1.10", "1.1", "2,5", "12");
    assertThat(levels.find("1.100")).isEmpty();
    Levels codes = new Levels(List.of("007", "12"));
    assertThat(codes.find(7)).contains("007");
    assertThat(Stream.of("7", "012").map(codes::find)).containsOnly(Optional.empty());
  }
}
