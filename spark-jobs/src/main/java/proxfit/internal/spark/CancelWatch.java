package proxfit.internal.spark;

import java.util.Collections;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaFutureAction;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobEnd;
import org.apache.spark.scheduler.SparkListenerJobStart;

/**
 * Lets a cancelled job group or tag stop a fit that is working on the driver. Spark cancels only
 * running jobs, and tells nobody else. So while the fit has none, a job of one sleeping task stands
 * in for it.
 */
final class CancelWatch extends SparkListener implements AutoCloseable {
  private static final String OWNER = "proxfit.fit";

  /** Shorter work between two rounds is not worth a job. */
  private static final long QUIET_MILLIS = 300;

  private static final long POLL_MILLIS = 10;

  private final SparkContext context;
  private final Runnable stop;
  private final String id = UUID.randomUUID().toString();
  private final Set<Integer> running = ConcurrentHashMap.newKeySet();
  private volatile long lastJob = System.currentTimeMillis();
  private volatile boolean closed;

  /** On the fit's thread, whose group and tags the stand-in inherits. */
  CancelWatch(SparkContext context, Runnable stop) {
    this.context = context;
    this.stop = stop;
    context.addSparkListener(this);
    Thread watcher = new Thread(this::watch, "proxfit cancellation");
    watcher.setDaemon(true);
    watcher.start();
    context.setLocalProperty(OWNER, id);
  }

  /** Whether this thread's jobs can be cancelled by a name. */
  static boolean suits(SparkContext context) {
    return Stream.of("spark.jobGroup.id", "spark.job.tags")
        .map(context::getLocalProperty)
        .anyMatch(name -> name != null && !name.isEmpty());
  }

  @Override
  public void onJobStart(SparkListenerJobStart job) {
    if (job.properties() != null && id.equals(job.properties().getProperty(OWNER))) {
      running.add(job.jobId());
    }
  }

  @Override
  public void onJobEnd(SparkListenerJobEnd job) {
    if (running.contains(job.jobId())) {
      lastJob = System.currentTimeMillis();
      running.remove(job.jobId());
    }
  }

  private boolean isOnTheDriver() {
    return !closed && running.isEmpty() && System.currentTimeMillis() - lastJob > QUIET_MILLIS;
  }

  private void watch() {
    context.setJobDescription("proxfit: working on the driver");
    try {
      for (; !closed && !context.isStopped(); Thread.sleep(POLL_MILLIS)) {
        if (isOnTheDriver()) {
          standIn();
        }
      }
    } catch (ExecutionException e) {
      // Spark has no type for a cancelled job.
      if (!closed
          && Failures.causes(e).stream()
              .anyMatch(cause -> String.valueOf(cause.getMessage()).contains("cancelled"))) {
        stop.run();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** It gives its core back as soon as the fit has a job of its own. */
  private void standIn() throws InterruptedException, ExecutionException {
    JavaFutureAction<Void> job =
        JavaSparkContext.fromSparkContext(context)
            .parallelize(Collections.singletonList(0), 1)
            .foreachAsync(
                any -> {
                  while (!TaskContext.get().isInterrupted()) {
                    Thread.sleep(POLL_MILLIS);
                  }
                });
    while (isOnTheDriver() && !job.isDone()) {
      Thread.sleep(POLL_MILLIS);
    }
    if (job.isDone()) {
      job.get();
    } else {
      job.cancel(true);
    }
  }

  @Override
  public void close() {
    closed = true;
    context.setLocalProperty(OWNER, null);
    Jobs.release(context, () -> context.removeSparkListener(this));
  }
}
