package proxfit.internal.groups;

import java.util.Collections;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.table.CachedColumns;

/**
 * A local master's tasks can each pick their groups from the one cache, which spares the shuffle's
 * writing and copying.
 */
final class SharedCache {
  /** A table within this share of the heap is cached in memory, and not on disk. */
  private static final double HEAP_SHARE = 1.0 / 16;

  /**
   * Each task looks through all rows, so they are few, and many would cost as much as a shuffle.
   */
  private static final int TASKS_PER_CORE = 2;

  private static final int MOST_TASKS = 32;

  private SharedCache() {}

  static boolean suits(CachedColumns table) {
    return table.marked.context().isLocal()
        && table.profile.bytes <= HEAP_SHARE * Runtime.getRuntime().maxMemory()
        && tasks(table) <= MOST_TASKS;
  }

  static int tasks(CachedColumns table) {
    return TASKS_PER_CORE * table.marked.context().defaultParallelism();
  }

  /** So many partitions, each of all rows in their order. */
  static JavaRDD<Batch.Marked> forEach(CachedColumns table, int tasks) {
    return JavaSparkContext.fromSparkContext(table.marked.context())
        .parallelize(Collections.nCopies(tasks, 0), tasks)
        .cartesian(table.marked.coalesce(1))
        .values();
  }
}
