package proxfit.internal.table;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongToIntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.api.java.JavaRDD;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Reading;
import proxfit.internal.design.terms.Preparing;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Deal;
import proxfit.internal.spark.Deals;
import proxfit.internal.spark.InOrder;

/** A seeded share of the rows that is kept from the fit. */
public record Holdout(double fraction, long seed) implements Serializable {
  public static final Holdout NONE = new Holdout(0, 0);

  /**
   * Groups and times are held out in the order of their lots, which are told apart in so many
   * steps.
   */
  private static final int LOTS = 1 << 14;

  private static final class Draw extends Deal {
    private final double fraction;

    Draw(long rows, Holdout holdout) {
      super(rows, ~holdout.seed);
      fraction = holdout.fraction;
    }

    @Override
    protected int[] groups(int bucket, long[] keys, long[] lots) {
      int[] held = new int[lots.length];
      for (int i = 0; i < held.length; i++) {
        held[i] = (lots[i] >>> 11) * 0x1p-53 < fraction ? 1 : 0;
      }
      return held;
    }
  }

  /**
   * Gives the rows of one partition's batches their lots, of which the lowest are held out; NaN for
   * a missing cell.
   */
  private interface Lots extends Serializable {
    Function<Batch, double[]> open();
  }

  private static Function<Batch, double[]> reading(
      Cells cells, ToDoubleFunction<@Nullable Object> ofCell) {
    Reading reading = new Reading(cells, ofCell);
    return batch -> {
      reading.enter(batch.columns());
      return reading.numbers(Vec.indices(batch.rows()));
    };
  }

  private Lots ofGroups(Cells groups) {
    return () ->
        reading(
            groups,
            cell ->
                Optional.ofNullable(groups.valueOf(cell))
                    .map(Cells::level)
                    .map(level -> 1 + (Seeds.mix(RowTags.lot(level, ~seed), 0) >>> 12) * 0x1p-52)
                    .orElse(Double.NaN));
  }

  private static Lots latestFirst(Cells times) {
    return () -> reading(times, times::numberOf).andThen(own -> Vec.scale(-1, own.clone()));
  }

  /**
   * Whole groups or times, with as nearly the share of the rows as their order allows; at least
   * one, and not all.
   */
  private JavaRDD<Batch.Marked> markLowest(JavaRDD<Batch> batches, Lots order) {
    JavaRDD<Histogram> counts =
        batches.mapPartitions(
            own -> {
              Function<Batch, double[]> reading = order.open();
              Histogram rows = new Histogram(LOTS, 1);
              own.forEachRemaining(
                  batch ->
                      Arrays.stream(reading.apply(batch))
                          .filter(Double::isFinite)
                          .forEach(lot -> rows.add(lot, 1)));
              return List.of(rows).iterator();
            });
    List<Histogram.Bucket> drawn =
        InOrder.reduce("choosing the rows to hold out", counts, Histogram::merge)
            .orElseThrow()
            .buckets();
    double left = fraction * Histogram.total(drawn, 0);
    int taken = 0;
    while (taken < drawn.size() - 1 && (taken == 0 || drawn.get(taken).weight() / 2 < left)) {
      left -= drawn.get(taken++).weight();
    }
    double highest = taken == 0 ? Double.NEGATIVE_INFINITY : drawn.get(taken - 1).greatest();
    return batches.mapPartitions(
        own -> {
          Function<Batch, double[]> reading = order.open();
          return Blocks.map(
              own,
              batch -> {
                double[] lots = reading.apply(batch);
                BitSet held = new BitSet();
                IntStream.range(0, lots.length).filter(i -> lots[i] <= highest).forEach(held::set);
                return new Batch.Marked(batch, held);
              });
        });
  }

  /** A row is known by the columns in use, since another, such as a row number, may not repeat. */
  JavaRDD<Batch.Marked> mark(JavaRDD<Batch> batches, long rows, Preparing columns) {
    if (fraction == 0 || batches.getNumPartitions() == 0) {
      return batches.map(batch -> new Batch.Marked(batch));
    }
    Optional<Lots> order =
        columns
            .splitTime()
            .map(Holdout::latestFirst)
            .or(() -> columns.splitGroups().map(this::ofGroups));
    if (order.isPresent()) {
      return markLowest(batches, order.get());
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
        Deals.hands(keys, new Draw(rows, this)),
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
