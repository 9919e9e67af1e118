package proxfit.internal.spark;

import java.util.Iterator;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import proxfit.internal.rounds.task.Deal;
import scala.Tuple2;

/**
 * A {@link Deal} on Spark: keys go to their buckets in one shuffle, and groups return in another.
 */
public final class Deals {
  private Deals() {}

  /** From each partition's one array of keys to its one hand. */
  public static JavaRDD<Deal.Hand> hands(JavaRDD<long[]> keys, Deal deal) {
    int partitions = keys.getNumPartitions();
    JavaRDD<Tuple2<Long, long[]>> pieces = send(keys.map(own -> deal.split(own)), deal.buckets());
    JavaRDD<SortedMap<Integer, Deal.Hand>> answers =
        pieces.mapPartitionsWithIndex(
            (bucket, own) -> {
              List<Tuple2<Long, long[]>> received = IteratorUtils.toList(own);
              Iterator<Deal.Hand> hands =
                  deal.deal(bucket, received.stream().map(Tuple2::_2).toList()).iterator();
              SortedMap<Integer, Deal.Hand> bySource = new TreeMap<>();
              received.forEach(piece -> bySource.put(piece._1().intValue(), hands.next()));
              return List.of(bySource).iterator();
            },
            false);
    return send(answers, partitions)
        .map(Tuple2::_2)
        .mapPartitions(own -> List.of(Deal.Hand.of(IteratorUtils.toList(own))).iterator());
  }

  /** Takes one map by target from each partition. A target gets its values by source, in order. */
  private static <T> JavaRDD<Tuple2<Long, T>> send(
      JavaRDD<SortedMap<Integer, T>> messages, int targets) {
    long sources = Math.max(1, messages.getNumPartitions());
    return JavaPairRDD.fromJavaRDD(
            messages.mapPartitionsWithIndex(
                (source, own) ->
                    own.next().entrySet().stream()
                        .map(
                            message ->
                                new Tuple2<>(
                                    message.getKey() * sources + source,
                                    new Serialized<>(message.getValue())))
                        .iterator(),
                false))
        .repartitionAndSortWithinPartitions(new GroupPartitioner(targets, sources))
        .map(message -> new Tuple2<>(message._1() % sources, message._2().content()));
  }
}
