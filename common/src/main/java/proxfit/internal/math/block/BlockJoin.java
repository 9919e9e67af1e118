package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import proxfit.internal.math.kernel.Lists;

/** Joins blocks into one, and keeps their storage by columns where they all have the same. */
public final class BlockJoin {
  private BlockJoin() {}

  /** With the rows of all, one after the other. */
  public static Block of(List<Block> blocks) {
    return areAlike(blocks)
        ? byColumns(blocks, column -> column, targets(blocks))
        : Blocks.joined(blocks);
  }

  /** The same in this order. Dense rows come out by columns, which a shared pass does not slice. */
  public static Block of(List<Block> blocks, int[] order) {
    Block.Targets targets = targets(blocks).select(order);
    if (areAlike(blocks)) {
      return byColumns(blocks, column -> column.select(order), targets);
    }
    Block whole = Blocks.joined(blocks);
    Block arranged =
        whole instanceof ColumnBlock columns ? columns.select(order) : Blocks.picked(whole, order);
    return (arranged instanceof DenseBlock ? Blocks.joined(List.of(arranged)) : arranged)
        .with(targets);
  }

  private static Block.Targets targets(List<Block> blocks) {
    return Block.Targets.joined(Lists.map(blocks, Block::targets));
  }

  /** Each column is arranged while it is in the cache. */
  private static Block byColumns(
      List<Block> blocks, UnaryOperator<StoredColumn> arrange, Block.Targets targets) {
    List<ColumnBlock> parts = Lists.map(blocks, ColumnBlock.class::cast);
    return new ColumnBlock(
        blocks.get(0).columns(),
        Lists.generate(
            parts.get(0).stored.length,
            c -> arrange.apply(joined(Lists.map(parts, part -> part.stored[c])))),
        targets);
  }

  private static boolean areAlike(List<Block> blocks) {
    return blocks.stream().allMatch(ColumnBlock.class::isInstance)
        && blocks.stream().map(block -> layout((ColumnBlock) block)).distinct().count() == 1
        && Arrays.stream(((ColumnBlock) blocks.get(0)).stored)
            .noneMatch(PatternColumn.class::isInstance);
  }

  private static List<Map.Entry<Integer, Class<?>>> layout(ColumnBlock block) {
    return Lists.generate(
        block.stored.length, c -> Map.entry(block.stored[c].start, block.stored[c].getClass()));
  }

  private static StoredColumn joined(List<StoredColumn> parts) {
    return parts.get(0) instanceof NumberColumn
        ? NumberColumn.joined(Lists.map(parts, NumberColumn.class::cast))
        : parts.get(0) instanceof LevelColumn
            ? LevelColumn.joined(Lists.map(parts, LevelColumn.class::cast))
            : VectorColumn.joined(Lists.map(parts, VectorColumn.class::cast));
  }
}
