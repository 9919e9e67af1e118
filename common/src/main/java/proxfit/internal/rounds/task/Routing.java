package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Seeds;

/**
 * Deals the rows that pass a filter out to other partitions.
 *
 * @param firstRows the number of each source partition's first row, and then the number of rows
 */
public record Routing(long[] firstRows, int targets, RowFilter filter, Rule rule)
    implements Serializable {
  /** Gives a row's target, from its place in a block and its number in the table. */
  public interface Rule extends Serializable {
    int target(Block block, int row, long number);
  }

  /** The rows of one block that go to one target. */
  public record Piece(int target, long firstSourceRow, Block rows) implements Serializable {}

  /** To partitions of equal size, in the rows' order or at random. */
  public static Routing even(long[] firstRows, int targets, boolean mixes, long seed) {
    long rows = firstRows[firstRows.length - 1];
    Rule rule =
        (block, row, number) ->
            (int) ((mixes ? Seeds.permute(seed, rows, number) : number) * targets / rows);
    return new Routing(firstRows, targets, RowFilter.NONE, rule);
  }

  /** A target's pieces are then joined in the order of their first source rows. */
  public Iterator<List<Piece>> split(int partition, Iterator<Block> blocks) {
    long[] next = {firstRows[partition]};
    return Blocks.map(
        filter.apply(partition, blocks),
        block -> {
          long first = next[0];
          next[0] += block.rows();
          Map<Integer, BlockBuilder> builders = new TreeMap<>();
          Function<Integer, BlockBuilder> fresh =
              target -> new BlockBuilder(block.columns(), block.rows() / targets);
          for (int i = 0; i < block.rows(); i++) {
            builders.computeIfAbsent(rule.target(block, i, first + i), fresh).add(block, i);
          }
          return builders.entrySet().stream()
              .map(entry -> new Piece(entry.getKey(), first, entry.getValue().build()))
              .toList();
        });
  }

  /** The rows of each target of an {@link #even} routing. */
  long[] evenRows() {
    return IntStream.range(0, targets)
        .mapToLong(target -> start(target + 1) - start(target))
        .toArray();
  }

  public long rows() {
    return firstRows[firstRows.length - 1];
  }

  private long start(int target) {
    return (target * rows() + targets - 1) / targets;
  }
}
