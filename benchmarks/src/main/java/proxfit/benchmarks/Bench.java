package proxfit.benchmarks;

import java.util.Comparator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import proxfit.FitResult;
import proxfit.internal.kernel.Kernels;
import proxfit.internal.kernel.Vec;
import proxfit.ml.ProxClassificationModel;
import proxfit.ml.ProxRegressionModel;

/** What the benchmarks on Spark share. */
final class Bench {
  static final int PARTITIONS = 8;

  record Timed<T>(T value, double seconds) {}

  private Bench() {}

  static SparkSession spark() {
    return SparkSession.builder()
        .master("local[2]")
        .appName("proxfit benchmarks")
        .config("spark.ui.enabled", false)
        .config("spark.driver.host", "127.0.0.1")
        .getOrCreate();
  }

  static Dataset<Row> cached(Dataset<Row> table) {
    table.cache().count();
    return table;
  }

  /** Starts from a collected heap, so that one side does not pay for the other's garbage. */
  static <T> Timed<T> time(Supplier<T> work) {
    System.gc();
    long start = System.nanoTime();
    T value = work.get();
    return new Timed<>(value, (System.nanoTime() - start) / 1e9);
  }

  static <T> Timed<T> median(int runs, Supplier<T> work) {
    return Stream.generate(() -> time(work))
        .limit(runs)
        .sorted(Comparator.comparingDouble(Timed::seconds))
        .toList()
        .get(runs / 2);
  }

  static FitResult result(Object model) {
    return model instanceof ProxClassificationModel classifier
        ? classifier.fitResult()
        : ((ProxRegressionModel) model).fitResult();
  }

  /**
   * The bytes a second at which two threads sum arrays far larger than the caches, with the widest
   * loads and four streams each.
   */
  static double memoryBandwidth() {
    int columns = 1024;
    double[][] arrays =
        IntStream.range(0, 192)
            .mapToObj(a -> Vec.filled(1023 * columns, 1))
            .toArray(double[][]::new);
    double[] ones = Vec.filled(columns, 1);
    double best = Double.POSITIVE_INFINITY;
    for (int run = 0; run < 12; run++) {
      long start = System.nanoTime();
      IntStream.range(0, 2)
          .parallel()
          .forEach(
              thread -> {
                double[] sums = new double[1023];
                for (int a = thread; a < arrays.length; a += 2) {
                  Kernels.ACTIVE.multiply(arrays[a], 0, sums.length, columns, ones, 0, sums, 0, 1);
                }
              });
      best = Math.min(best, (System.nanoTime() - start) / 1e9);
    }
    return 8.0 * arrays.length * arrays[0].length / best;
  }
}
