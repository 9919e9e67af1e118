package proxfit.internal.groups;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.spark.Failures;

/**
 * Runs fits in rounds at the same time, so that the executors work for one while the driver works
 * for another. The threads inherit the caller's job group and tags.
 */
final class Together {
  /** Each fit may hold a few hundred MB of the driver's heap. */
  private static final long FIT_BYTES = 512L << 20;

  private static final int MOST_FITS = 8;

  private Together() {}

  /** After a failure or an interrupt, the other fits are stopped. */
  static void run(List<Runnable> fits) {
    double room = (double) Runtime.getRuntime().maxMemory() / FIT_BYTES;
    ExecutorService threads = Executors.newFixedThreadPool((int) Vec.clip(room, 2, MOST_FITS));
    try {
      for (Future<?> fit : Lists.<Runnable, Future<?>>map(fits, threads::submit)) {
        fit.get();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("The fit was interrupted.");
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw Failures.unwrap((Exception) requireNonNull(e.getCause()));
    } finally {
      threads.shutdownNow();
    }
  }
}
