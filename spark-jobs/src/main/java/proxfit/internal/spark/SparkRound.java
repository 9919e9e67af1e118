package proxfit.internal.spark;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import proxfit.internal.math.block.Block;
import proxfit.internal.rounds.task.Task;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractFunction2;

/**
 * One round as a Spark job: broadcast the task, run it on each partition, and merge the answers in
 * partition order.
 */
final class SparkRound {
  /**
   * With a local master, tasks run in the driver's JVM and leave their answers here, which spares
   * large ones five copies.
   */
  private static final Map<Long, Map<Integer, Serialized<?>>> LOCAL_ANSWERS =
      new ConcurrentHashMap<>();

  private SparkRound() {}

  static <A extends Serializable> PartitionAnswer<A> run(
      JavaRDD<Serialized<Block>> blocks, long[] fingerprints, Task<A> task) {
    Broadcast<Serialized<Task<A>>> message =
        JavaSparkContext.fromSparkContext(blocks.context()).broadcast(new Serialized<>(task));
    try {
      Worker<A> worker = new Worker<>(message, fingerprints);
      PartitionAnswer<A> answer =
          gather(blocks, worker, task.answerBytes())
              .orElseGet(() -> new PartitionAnswer<>(null, new long[0]));
      message.destroy();
      return answer;
    } catch (Exception e) {
      // After an interrupt the job still runs and may ask for its message, which Spark's cleaner
      // then frees.
      if (!Failures.isInterrupt(e)) {
        Jobs.release(blocks.context(), message::destroy);
      }
      throw e;
    }
  }

  private static <A extends Serializable> Optional<PartitionAnswer<A>> gather(
      JavaRDD<Serialized<Block>> blocks, Worker<A> worker, long bytes) {
    InOrder.Merge<PartitionAnswer<A>> merge = (first, second) -> first.merge(worker.task(), second);
    int fanIn = InOrder.driverFanIn(blocks.context(), bytes);
    if (bytes == Task.ROWS
        ? blocks.context().isLocal()
        : bytes >= 0 && blocks.getNumPartitions() <= fanIn) {
      return InOrder.fold(runDirectly(blocks, worker), merge);
    }
    JavaRDD<PartitionAnswer<A>> answers =
        blocks.mapPartitionsWithIndex(
            (partition, own) -> List.of(worker.answer(partition, own).content()).iterator(), false);
    return bytes >= 0
        ? InOrder.reduce(answers, merge, bytes)
        : InOrder.measured(answers, merge, bytes != Task.ROWS);
  }

  @SuppressWarnings("unchecked")
  private static <A extends Serializable> Iterator<Serialized<PartitionAnswer<A>>> runDirectly(
      JavaRDD<Serialized<Block>> blocks, Worker<A> worker) {
    Map<Integer, Serialized<?>> handedOver = new java.util.concurrent.ConcurrentSkipListMap<>();
    if (blocks.context().isLocal()) {
      LOCAL_ANSWERS.put(worker.message.id(), handedOver);
    }
    try {
      scala.reflect.ClassTag<Serialized<PartitionAnswer<A>>> tag =
          ClassTag$.MODULE$.<Serialized<PartitionAnswer<A>>>apply(Serialized.class);
      Object sent = blocks.context().runJob(blocks.rdd(), worker, tag);
      Stream<Serialized<?>> answers =
          handedOver.isEmpty()
              ? Arrays.stream((Serialized<?>[]) sent)
              : handedOver.values().stream();
      return answers.map(answer -> (Serialized<PartitionAnswer<A>>) answer).iterator();
    } finally {
      LOCAL_ANSWERS.remove(worker.message.id());
    }
  }

  /** A class and not a lambda, which Spark would inspect bytecode by bytecode in every round. */
  private static final class Worker<A extends Serializable>
      extends AbstractFunction2<
          TaskContext, scala.collection.Iterator<Serialized<Block>>, Serialized<PartitionAnswer<A>>>
      implements Serializable {
    private final Broadcast<Serialized<Task<A>>> message;
    private final long[] fingerprints;

    Worker(Broadcast<Serialized<Task<A>>> message, long[] fingerprints) {
      this.message = message;
      this.fingerprints = fingerprints;
    }

    Task<A> task() {
      return message.value().content();
    }

    @Override
    @SuppressWarnings("deprecation") // Its successor does not exist in Scala 2.12.
    public Serialized<PartitionAnswer<A>> apply(
        TaskContext context, scala.collection.Iterator<Serialized<Block>> blocks) {
      Serialized<PartitionAnswer<A>> answer =
          answer(context.partitionId(), JavaConverters.asJavaIterator(blocks));
      Map<Integer, Serialized<?>> handedOver = LOCAL_ANSWERS.get(message.id());
      if (handedOver == null) {
        return answer;
      }
      handedOver.put(context.partitionId(), answer);
      return new Serialized<>(new PartitionAnswer<>(null, new long[0]));
    }

    Serialized<PartitionAnswer<A>> answer(int partition, Iterator<Serialized<Block>> stored) {
      CheckedBlocks blocks = new CheckedBlocks(stored, partition, fingerprints);
      A value = blocks.hasNext() ? task().run(partition, blocks) : null;
      return new Serialized<>(new PartitionAnswer<>(value, new long[] {blocks.finish()}));
    }
  }
}
