package proxfit.internal.spark;

import java.util.Iterator;
import org.apache.commons.collections4.IteratorUtils;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;

/** A partition's cached blocks, without their padding. */
final class CheckedBlocks extends SameRows<Block> {
  CheckedBlocks(Iterator<Serialized<Block>> source, int partition, long[] expected) {
    super(
        IteratorUtils.filteredIterator(
            Blocks.map(source, Serialized::content), block -> block.rows() > 0),
        Block::fingerprint,
        partition,
        expected);
  }
}
