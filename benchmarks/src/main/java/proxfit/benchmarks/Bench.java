package proxfit.benchmarks;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import proxfit.FitResult;
import proxfit.internal.cli.Main;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.ml.ProxClassificationModel;
import proxfit.ml.ProxMatrixCompletionModel;
import proxfit.ml.ProxRegressionModel;

/** What the benchmarks on Spark share. */
public final class Bench {
  static final int PARTITIONS = 8;
  private static final int WARM_RUNS = 12;
  private static final double WARM_SECONDS = 8;

  /** With -Dpeer=false only proxfit runs. */
  static final boolean WITH_PEER = Boolean.parseBoolean(System.getProperty("peer", "true"));

  public record Timed<T>(T value, double seconds) {}

  private Bench() {}

  public static SparkSession spark() {
    return session("local[2]").getOrCreate();
  }

  static SparkSession.Builder session(String master) {
    return SparkSession.builder()
        .master(master)
        .appName("proxfit benchmarks")
        .config("spark.ui.enabled", false)
        .config("spark.driver.host", "127.0.0.1");
  }

  static Dataset<Row> cached(Dataset<Row> table) {
    table.cache().count();
    return table;
  }

  /** Starts from a collected heap, so that one side does not pay for the other's garbage. */
  public static <T> Timed<T> time(Supplier<T> work) {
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

  /**
   * The median of three runs, after a warm-up. On two cores, the JIT compiler takes one for Spark's
   * first few dozen jobs.
   */
  static <T> Timed<T> warm(Supplier<T> work) {
    // Three JVMs compile where there are executors.
    boolean local =
        SparkSession.getDefaultSession().isEmpty()
            || SparkSession.getDefaultSession().get().sparkContext().isLocal();
    int jvms = local ? 1 : 3;
    // The first run mostly loads classes.
    T unused = work.get();
    double spent = 0;
    for (int run = 0; run < jvms * WARM_RUNS && spent < jvms * WARM_SECONDS; run++) {
      spent += time(work).seconds;
    }
    return median(3, work);
  }

  /** Runs proxfit's command line in this JVM, and returns what it said. */
  static String command(List<String> arguments) {
    StringWriter said = new StringWriter();
    if (Main.run(arguments.toArray(String[]::new), new PrintWriter(said), new PrintWriter(said))
        != 0) {
      throw new IllegalStateException(said.toString());
    }
    return said.toString();
  }

  static FitResult result(Object model) {
    return model instanceof ProxMatrixCompletionModel matrix
        ? matrix.fitResult()
        : model instanceof ProxClassificationModel classifier
            ? classifier.fitResult()
            : ((ProxRegressionModel) model).fitResult();
  }

  static double fastest(int runs, Runnable work) {
    double best = Double.POSITIVE_INFINITY;
    for (int run = 0; run < runs; run++) {
      long start = System.nanoTime();
      work.run();
      best = Math.min(best, (System.nanoTime() - start) / 1e9);
    }
    return best;
  }

  /**
   * The bytes a second at which two threads read 1.6 GB with the widest loads: in one stream each
   * or in four, whichever is faster.
   */
  static double memoryBandwidth() {
    int length = BlockBuilder.BLOCK_ENTRIES;
    double[][] arrays =
        IntStream.range(0, 192).mapToObj(a -> Vec.filled(length, 1)).toArray(double[][]::new);
    double seconds = Double.POSITIVE_INFINITY;
    for (int streams : new int[] {1, 4}) {
      seconds =
          Math.min(
              seconds,
              fastest(
                  15,
                  () ->
                      IntStream.range(0, 2)
                          .parallel()
                          .forEach(
                              thread -> {
                                double[] sums = new double[streams];
                                for (int a = thread; a < arrays.length; a += 2) {
                                  Kernels.ACTIVE.multiply(
                                      arrays[a],
                                      0,
                                      streams,
                                      length / streams,
                                      arrays[a],
                                      0,
                                      sums,
                                      0,
                                      1);
                                }
                              })));
    }
    return 8.0 * arrays.length * length / seconds;
  }
}
