package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Buckets;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * Deals the rows that pass a filter out to other partitions.
 *
 * @param firstRows the number of each source partition's first row, and then the number of rows
 * @param packing makes the blocks that are split
 */
public record Routing(
    long[] firstRows,
    int targets,
    RowFilter filter,
    Arrangement packing,
    Rule rule,
    Arrangement arrangement)
    implements Serializable {
  /** Each block is split by itself. */
  public Routing(
      long[] firstRows, int targets, RowFilter filter, Rule rule, Arrangement arrangement) {
    this(firstRows, targets, filter, blocks -> blocks, rule, arrangement);
  }

  /** Gives each row's target, from a block and its first row's number in the table. */
  public interface Rule extends Serializable {
    int[] targets(Block block, long first);
  }

  /** Makes a target's blocks from its pieces. */
  public interface Arrangement extends Serializable {
    Iterator<Block> of(Iterator<Block> pieces);
  }

  /** The rows of a group all go to one target. */
  public static Routing byGroup(
      Rows rows, int targets, Grouping grouping, Arrangement arrangement) {
    Rule rule =
        (block, first) -> {
          long[] keys = grouping.keys(block);
          int[] chosen = new int[keys.length];
          // Not the hash of a KeyTable, whose slots one target's keys would then crowd.
          for (int i = 0; i < keys.length; i++) {
            chosen[i] =
                (int) (((Seeds.mix(2, keys[i]) >>> Integer.SIZE) * targets) >>> Integer.SIZE);
          }
          return chosen;
        };
    return new Routing(rows.firstRows(), targets, rows.filter(), rule, arrangement);
  }

  /** The rows of one block that go to one target. */
  public record Piece(int target, long firstSourceRow, Block rows) implements Serializable {}

  /** To partitions of equal size, in the rows' order or at random. */
  public static Routing even(long[] firstRows, int targets, boolean mixes, long seed) {
    long rows = firstRows[firstRows.length - 1];
    Rule rule =
        (block, first) ->
            Vec.indices(
                block.rows(),
                i ->
                    (int)
                        ((mixes ? Seeds.permute(seed, rows, first + i) : first + i)
                            * targets
                            / rows));
    return new Routing(firstRows, targets, RowFilter.NONE, rule, Blocks::repack);
  }

  /** A target's pieces are then joined in the order of their first source rows. */
  public Iterator<List<Piece>> split(int partition, Iterator<Block> blocks) {
    long[] next = {firstRows[partition]};
    return Blocks.map(
        packing.of(filter.apply(partition, blocks)),
        block -> {
          long first = next[0];
          next[0] += block.rows();
          Buckets byTarget = Buckets.of(rule.targets(block, first), targets);
          return IntStream.range(0, targets)
              .filter(target -> byTarget.size(target) > 0)
              .mapToObj(
                  target ->
                      new Piece(
                          target, first, Blocks.copy(block, byTarget.members(target, target + 1))))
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
