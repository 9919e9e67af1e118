package proxfit.internal.design.terms;

import java.util.Iterator;
import proxfit.internal.math.block.BandedBlock;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.ColumnBlock;

/** Chooses how a fit's blocks are stored. */
public enum Layout {
  /** By columns, but for a block of many numbers that are mostly zero. */
  COLUMNS,
  /**
   * The same, and by rows if all columns are numbers: the folds of a path share such rows without
   * copies.
   */
  SHARED,
  /** For a method that takes rows at random, or a predictor that takes them one by one. */
  ROWS,
  /**
   * The default method does not mind the order of a matrix's entries, and is faster with them
   * sorted.
   */
  SORTED_ROWS;

  /** One partition's blocks. Some may be empty. */
  public Iterator<Block> arrange(Iterator<Block> blocks) {
    return switch (this) {
      case ROWS -> Blocks.repack(blocks);
      case SORTED_ROWS -> Blocks.byFirstColumn(Blocks.repack(blocks));
      case COLUMNS -> Blocks.map(blocks, block -> BandedBlock.whereItPays(byRowsIfBetter(block)));
      case SHARED -> Blocks.map(blocks, this::byRowsIfBetter);
    };
  }

  /** The same for blocks that were packed by rows already. */
  public Iterator<Block> arrangePacked(Iterator<Block> blocks) {
    return this == COLUMNS ? arrange(blocks) : blocks;
  }

  private Block byRowsIfBetter(Block block) {
    return block instanceof ColumnBlock columns
            && (columns.isMostlyZero()
                || (this == SHARED && block.isDense() && !columns.hasVectors()))
        ? Blocks.byRows(block)
        : block;
  }
}
