package proxfit.internal.table;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.LongToIntFunction;
import java.util.stream.LongStream;
import org.apache.spark.api.java.JavaRDD;
import proxfit.internal.columns.Batch;
import proxfit.internal.data.Blocks;
import proxfit.internal.round.Deal;
import proxfit.internal.spark.Deals;

/** A seeded share of the rows that is kept from the fit. */
public record Holdout(double fraction, long seed) {
  public static final Holdout NONE = new Holdout(0, 0);

  private static final class Draw extends Deal {
    private static final long serialVersionUID = 1L;

    private final double fraction;

    Draw(int buckets, Holdout holdout) {
      super(buckets, ~holdout.seed);
      fraction = holdout.fraction;
    }

    @Override
    protected byte[] groups(int bucket, long[] keys, long[] lots) {
      byte[] held = new byte[lots.length];
      for (int i = 0; i < held.length; i++) {
        held[i] = (byte) ((lots[i] >>> 11) * 0x1p-53 < fraction ? 1 : 0);
      }
      return held;
    }
  }

  /** A row is known by the columns in use, since another, such as a row number, may not repeat. */
  JavaRDD<Batch.Marked> mark(JavaRDD<Batch> batches) {
    if (fraction == 0 || batches.getNumPartitions() == 0) {
      return batches.map(batch -> new Batch.Marked(batch));
    }
    JavaRDD<long[]> keys =
        batches.mapPartitions(
            own -> {
              LongStream.Builder found = LongStream.builder();
              own.forEachRemaining(
                  batch -> Arrays.stream(batch.keys()).forEach(key -> found.add(key >>> 1)));
              return List.of(found.build().toArray()).iterator();
            });
    return batches.zipPartitions(
        Deals.hands(keys, new Draw(batches.getNumPartitions(), this)),
        (own, hand) -> {
          LongToIntFunction groups = hand.next().open();
          return Blocks.map(
              own,
              batch -> {
                BitSet held = new BitSet();
                for (int i = 0; i < batch.rows(); i++) {
                  held.set(i, groups.applyAsInt(batch.keys()[i] >>> 1) == 1);
                }
                return new Batch.Marked(batch, held);
              });
        });
  }
}
