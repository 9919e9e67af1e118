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
 * Deals rows out to partitions of equal size, in their order or at random.
 *
 * @param firstRows the number of each source partition's first row, and then the number of rows
 */
public record Routing(long[] firstRows, int targets, boolean mixes, long seed)
    implements Serializable {
  /** The rows of one block that go to one target. */
  public record Piece(int target, long firstSourceRow, Block rows) implements Serializable {}

  /** A target's pieces are then joined in the order of their first source rows. */
  public Iterator<List<Piece>> split(int partition, Iterator<Block> blocks) {
    long[] next = {firstRows[partition]};
    return Blocks.map(
        blocks,
        block -> {
          long first = next[0];
          next[0] += block.rows();
          Map<Integer, BlockBuilder> builders = new TreeMap<>();
          for (int i = 0; i < block.rows(); i++) {
            Function<Integer, BlockBuilder> fresh =
                target -> new BlockBuilder(block.columns(), block.rows() / targets);
            builders.computeIfAbsent(target(first + i), fresh).add(block, i);
          }
          return builders.entrySet().stream()
              .map(entry -> new Piece(entry.getKey(), first, entry.getValue().build()))
              .toList();
        });
  }

  public long[] targetRows() {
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

  private int target(long row) {
    return (int) ((mixes ? Seeds.permute(seed, rows(), row) : row) * targets / rows());
  }
}
