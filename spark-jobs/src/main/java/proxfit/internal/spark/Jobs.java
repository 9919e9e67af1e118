package proxfit.internal.spark;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import proxfit.internal.math.kernel.Lists;

/** Names proxfit's jobs in Spark's UI, and stops them. */
public final class Jobs {
  private static final String DESCRIPTION = "spark.job.description";

  /** The threads that are fitting, each with its estimator's uid. */
  private static final Map<Thread, String> FITTING = new HashMap<>();

  private Jobs() {}

  /**
   * Runs work whose jobs get this description after the user's own, and end if the thread is
   * interrupted.
   */
  public static <T> T described(SparkContext context, String description, Supplier<T> work) {
    String own = context.getLocalProperty(DESCRIPTION);
    String tag = "proxfit-" + Thread.currentThread().getId();
    context.setJobDescription((own == null ? "" : own + " | ") + "proxfit: " + description);
    context.addJobTag(tag);
    try {
      return work.get();
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      if (Failures.isInterrupt(e)) {
        context.cancelJobsWithTag(tag);
        Thread.currentThread().interrupt();
        throw new CancellationException("The fit was interrupted.");
      }
      throw Failures.unwrap(e);
    } finally {
      context.removeJobTag(tag);
      context.setLocalProperty(DESCRIPTION, own);
    }
  }

  /**
   * Frees something of a context that still runs. An interrupted thread could not wait for Spark's
   * answer.
   */
  public static void release(SparkContext context, Runnable freeing) {
    boolean interrupted = Thread.interrupted();
    try {
      if (!context.isStopped()) {
        freeing.run();
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /**
   * Runs a fit that {@link #cancel} can stop, and so can Spark's cancelling of its job group or
   * tag.
   */
  public static <T> T cancellable(String uid, Supplier<T> fit) {
    synchronized (FITTING) {
      FITTING.put(Thread.currentThread(), uid);
    }
    Thread own = Thread.currentThread();
    scala.Option<SparkContext> active = org.apache.spark.SparkContext$.MODULE$.getActive();
    try (CancelWatch unused =
        active.isDefined() && CancelWatch.suits(active.get())
            ? new CancelWatch(active.get(), () -> interrupt(own))
            : null) {
      return fit.get();
    } finally {
      synchronized (FITTING) {
        // An interrupt that came from here is spent, and must not hit the thread's next work.
        if (FITTING.remove(Thread.currentThread()) == null) {
          boolean unused = Thread.interrupted();
        }
      }
    }
  }

  /** Stops the fits of the estimator with this uid. Python calls it when a cell is cancelled. */
  public static void cancel(String uid) {
    synchronized (FITTING) {
      Lists.where(FITTING.keySet(), thread -> uid.equals(FITTING.get(thread)))
          .forEach(Jobs::interrupt);
    }
  }

  private static void interrupt(Thread fitting) {
    synchronized (FITTING) {
      if (FITTING.remove(fitting) != null) {
        fitting.interrupt();
      }
    }
  }
}
