package proxfit.internal.groups;

import java.io.Serializable;
import java.util.Comparator;
import java.util.Iterator;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.RowPiles;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.spark.Serialized;
import scala.Tuple2;

/** Brings each group's rows together, in their order and still by columns. */
final class GroupShuffle {
  /** A task gathers so many bytes before it cuts them up, so that the pieces are not tiny. */
  private static final long GATHERED_BYTES = 16 << 20;

  /** The rows of one range from one stretch of a source partition. */
  private record Piece(int source, int stretch, Batch.Marked rows) implements Serializable {}

  private GroupShuffle() {}

  static JavaRDD<Batch.Marked> of(
      JavaRDD<Batch.Marked> batches, GroupKey column, GroupRanges ranges) {
    return JavaPairRDD.fromJavaRDD(
            batches.mapPartitionsWithIndex(
                (source, own) -> pieces(source, own, column, ranges), false))
        .partitionBy(new HashPartitioner(ranges.partitions()))
        .mapPartitions(own -> inOrder(Blocks.map(own, pair -> pair._2().content())));
  }

  private static Iterator<Tuple2<Integer, Serialized<Piece>>> pieces(
      int source, Iterator<Batch.Marked> batches, GroupKey column, GroupRanges ranges) {
    RowPiles piles = new RowPiles(column, ranges::rangeOf);
    return new LazyIteratorChain<Tuple2<Integer, Serialized<Piece>>>() {
      @Override
      protected @Nullable Iterator<Tuple2<Integer, Serialized<Piece>>> nextIterator(int stretch) {

        if (!batches.hasNext()) {
          return null;
        }
        while (batches.hasNext() && piles.bytes() < GATHERED_BYTES) {
          piles.add(batches.next());
        }
        return Blocks.map(
            piles.take().entrySet().iterator(),
            pile ->
                new Tuple2<>(
                    ranges.starts()[pile.getKey()]
                        + (source + stretch) % ranges.width(pile.getKey()),
                    new Serialized<>(new Piece(source, stretch, pile.getValue()))));
      }
    };
  }

  /** Pieces arrive in any order. None is fetched until the first is wanted. */
  private static Iterator<Batch.Marked> inOrder(Iterator<Piece> pieces) {
    return new LazyIteratorChain<Batch.Marked>() {
      @Override
      protected @Nullable Iterator<Batch.Marked> nextIterator(int count) {
        return count > 1
            ? null
            : IteratorUtils.toList(pieces).stream()
                .sorted(Comparator.comparingInt(Piece::source).thenComparingInt(Piece::stretch))
                .map(Piece::rows)
                .iterator();
      }
    };
  }
}
