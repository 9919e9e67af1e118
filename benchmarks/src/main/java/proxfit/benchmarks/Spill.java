package proxfit.benchmarks;

import java.io.IOException;
import java.util.Locale;
import org.apache.spark.sql.SparkSession;
import proxfit.FitResult;

/** Fits a table that is more than twice the size of the heap. */
public final class Spill {
  private Spill() {}

  public static void main(String[] arguments) throws IOException {
    Workload workload = Workload.named("correlated");
    long heap = Runtime.getRuntime().maxMemory();
    long rows = (long) (2.1 * heap / (8 * 200));
    try (SparkSession spark = Bench.spark()) {
      Bench.Timed<FitResult> timed =
          Bench.time(
              () ->
                  Bench.result(
                      workload.proxfit().fit(workload.table(spark, rows, Bench.PARTITIONS))));
      System.out.printf(
          Locale.ROOT,
          "Table %.2f GB, heap %.2f GB, %.0f s with making the rows: %s%n",
          8e-9 * 200 * rows,
          heap / 1e9,
          timed.seconds(),
          timed.value());
    }
  }
}
