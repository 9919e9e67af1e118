package proxfit.internal.vision;

import java.util.function.Supplier;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.bytedeco.pytorch.global.torch;

/** Shares a JVM's cores among the threads that call libtorch. */
final class Cores {
  private static final Object ALL = new Object();

  /** Spark is not there under a local solver. */
  private static final boolean HAS_SPARK =
      Cores.class.getClassLoader().getResource("org/apache/spark/TaskContext.class") != null;

  private Cores() {}

  /** Spark's tasks run side by side, each on its own cores. Other threads take turns with all. */
  static <T> T using(Supplier<T> work) {
    int own = HAS_SPARK ? OfTask.cores() : 0;
    if (own > 0) {
      return with(own, work);
    }
    synchronized (ALL) {
      return with(Runtime.getRuntime().availableProcessors(), work);
    }
  }

  /** OpenMP keeps the number for each thread. Spark's OMP_NUM_THREADS would hold it at one. */
  private static <T> T with(int threads, Supplier<T> work) {
    if (torch.get_num_threads() != threads) {
      torch.set_num_threads(threads);
    }
    return work.get();
  }

  /**
   * Those that a task was given, or its part of the executor's if the job has too few tasks to use
   * them.
   */
  static int share(int ofTask, int ofExecutor, int tasks) {
    return Math.max(ofTask, ofExecutor / tasks);
  }

  private static final class OfTask {
    /** 0 outside a task. */
    static int cores() {
      TaskContext task = TaskContext.get();
      if (task == null) {
        return 0;
      }
      SparkConf conf = SparkEnv.get().conf();
      boolean local = conf.get("spark.master", "").matches("local(\\[.*)?");
      int all =
          conf.getInt(
              "spark.executor.cores", local ? Runtime.getRuntime().availableProcessors() : 1);
      return share(task.cpus(), all, task.numPartitions());
    }
  }
}
