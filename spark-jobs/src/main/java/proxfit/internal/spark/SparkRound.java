package proxfit.internal.spark;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import proxfit.internal.data.Block;
import proxfit.internal.solver.Task;
import scala.Tuple2;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractFunction2;

/**
 * One round as a Spark job: broadcast the task, run it on each partition, and merge the answers in
 * partition order.
 */
final class SparkRound {
  /** The driver takes this many answers, or bytes, directly; more go through a tree first. */
  private static final int DIRECT_ANSWERS = 256;

  private static final long DIRECT_BYTES = 256L << 20;

  private SparkRound() {}

  static <A extends Serializable> Answer<A> run(
      JavaRDD<Envelope<Block>> blocks, long[] fingerprints, Task<A> task) {
    Broadcast<Envelope<Task<A>>> message =
        JavaSparkContext.fromSparkContext(blocks.context()).broadcast(new Envelope<>(task));
    try {
      Worker<A> worker = new Worker<>(message, fingerprints);
      int fanIn =
          (int)
              Math.max(1, Math.min(DIRECT_ANSWERS, DIRECT_BYTES / Math.max(1, task.answerBytes())));
      boolean direct = blocks.getNumPartitions() <= fanIn || task.answerBytes() == 0;
      return merge(
          task, direct ? runDirectly(blocks, worker) : runThroughTree(blocks, worker, fanIn));
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      throw Failures.unwrap(e);
    } finally {
      if (!blocks.context().isStopped()) {
        message.destroy();
      }
    }
  }

  private static <A extends Serializable> Answer<A> merge(
      Task<A> task, Iterator<Envelope<Answer<A>>> answers) {
    Answer<A> merged = new Answer<>(null, new long[0]);
    while (answers.hasNext()) {
      merged = merged.merge(task, answers.next().content());
    }
    return merged;
  }

  @SuppressWarnings("unchecked")
  private static <A extends Serializable> Iterator<Envelope<Answer<A>>> runDirectly(
      JavaRDD<Envelope<Block>> blocks, Worker<A> worker) {
    Object answers =
        blocks
            .context()
            .runJob(
                blocks.rdd(), worker, ClassTag$.MODULE$.<Envelope<Answer<A>>>apply(Envelope.class));
    return Arrays.asList((Envelope<Answer<A>>[]) answers).iterator();
  }

  /**
   * Spark's treeReduce merges in the order of arrival, which would change the last bits from run to
   * run.
   */
  private static <A extends Serializable> Iterator<Envelope<Answer<A>>> runThroughTree(
      JavaRDD<Envelope<Block>> blocks, Worker<A> worker, int driverFanIn) {
    JavaRDD<Envelope<Answer<A>>> level =
        blocks.mapPartitionsWithIndex(
            (partition, own) -> List.of(worker.answer(partition, own)).iterator(), false);
    while (level.getNumPartitions() > driverFanIn) {
      int count = level.getNumPartitions();
      int fanIn =
          Math.min(
              DIRECT_ANSWERS,
              Math.max((int) Math.ceil(Math.sqrt(count)), (count + driverFanIn - 1) / driverFanIn));
      level =
          JavaPairRDD.fromJavaRDD(
                  level.mapPartitionsWithIndex(
                      (index, own) -> List.of(new Tuple2<>((long) index, own.next())).iterator(),
                      false))
              .repartitionAndSortWithinPartitions(
                  new GroupPartitioner((count + fanIn - 1) / fanIn, fanIn))
              .values()
              .mapPartitions(
                  answers -> List.of(new Envelope<>(merge(worker.task(), answers))).iterator());
    }
    return level.collect().iterator();
  }

  /** A class and not a lambda, which Spark would inspect bytecode by bytecode in every round. */
  private static final class Worker<A extends Serializable>
      extends AbstractFunction2<
          TaskContext, scala.collection.Iterator<Envelope<Block>>, Envelope<Answer<A>>>
      implements Serializable {
    private static final long serialVersionUID = 1L;

    private final Broadcast<Envelope<Task<A>>> message;
    private final long[] fingerprints;

    Worker(Broadcast<Envelope<Task<A>>> message, long[] fingerprints) {
      this.message = message;
      this.fingerprints = fingerprints;
    }

    Task<A> task() {
      return message.value().content();
    }

    @Override
    @SuppressWarnings("deprecation") // Its successor does not exist in Scala 2.12.
    public Envelope<Answer<A>> apply(
        TaskContext context, scala.collection.Iterator<Envelope<Block>> blocks) {
      return answer(context.partitionId(), JavaConverters.asJavaIterator(blocks));
    }

    Envelope<Answer<A>> answer(int partition, Iterator<Envelope<Block>> stored) {
      CheckedBlocks blocks = new CheckedBlocks(stored, partition, fingerprints);
      A value = blocks.hasNext() ? task().run(partition, blocks) : null;
      return new Envelope<>(new Answer<>(value, new long[] {blocks.finish()}));
    }
  }
}
