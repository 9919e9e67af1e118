package proxfit.internal.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.TestSpark;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.DenseBlock;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Routing;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Task;

class ExchangeTest {
  private static final int BLOCKS = 12;
  private static final int ROWS = 100;
  private static final int TARGETS = 5;

  /** Each row's label is its number. */
  private static Block block(int number, int columns) {
    Block.Targets none = new BlockBuilder(columns, 0).build().targets();
    return new DenseBlock(
        columns,
        new double[ROWS * columns],
        none.labelled(Vec.generate(ROWS, i -> number * ROWS + i)));
  }

  private record Labels() implements Task<ArrayList<List<Integer>>> {
    @Override
    public ArrayList<List<Integer>> run(int partition, Iterator<Block> blocks) {
      List<Integer> own = new ArrayList<>();
      blocks.forEachRemaining(
          block -> Arrays.stream(block.targets().labels()).forEach(label -> own.add((int) label)));
      return new ArrayList<>(List.of(own));
    }

    @Override
    public ArrayList<List<Integer>> merge(
        ArrayList<List<Integer>> first, ArrayList<List<Integer>> second) {
      first.addAll(second);
      return first;
    }

    @Override
    public String purpose() {
      return "the labels";
    }

    @Override
    public long answerBytes() {
      return Task.ROWS;
    }
  }

  /** Only the wide table is worth the further job that holds its pieces in memory. */
  @ParameterizedTest
  @CsvSource({"2,1", "8000,2"})
  void eachTargetGetsItsRowsInTheirOrder(int columns, int jobs) {
    JavaRDD<Block> source =
        TestSpark.CONTEXT
            .parallelize(IntStream.range(0, BLOCKS).boxed().toList(), 3)
            .map(number -> block(number, columns));
    Routing routing =
        new Routing(
            new long[] {0, 4 * ROWS, 8 * ROWS, BLOCKS * ROWS},
            TARGETS,
            RowFilter.NONE,
            (block, first) -> Vec.indices(block.rows(), i -> (int) ((first + i) % TARGETS)),
            pieces -> pieces);
    List<List<Integer>> found =
        SparkPartitions.using(
            source,
            table -> {
              table.round(new Labels());
              Partitions moved = table.redistributed(routing);
              assertThat(moved.jobs()).isEqualTo(1 + jobs);
              return moved.round(new Labels()).orElseThrow();
            });
    assertThat(found).hasSize(TARGETS);
    for (int target = 0; target < TARGETS; target++) {
      assertThat(found.get(target))
          .isEqualTo(
              IntStream.iterate(target, row -> row < BLOCKS * ROWS, row -> row + TARGETS)
                  .boxed()
                  .toList());
    }
    assertThat(TestSpark.CONTEXT.getPersistentRDDs()).isEmpty();
  }
}
