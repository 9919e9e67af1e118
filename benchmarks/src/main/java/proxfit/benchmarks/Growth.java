package proxfit.benchmarks;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.apache.spark.ml.Estimator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import proxfit.FitResult;
import proxfit.internal.text.Spec;
import proxfit.ml.ProxClassifier;

/**
 * How the default fit copes with other layouts and sizes. The arguments choose among layout, rows,
 * width and hinge; none means the first three.
 */
public final class Growth {
  private Growth() {}

  public static void main(String[] arguments) throws IOException {
    List<String> checks =
        arguments.length == 0 ? List.of("layout", "rows", "width") : List.of(arguments);
    try (SparkSession spark = Bench.spark()) {
      System.out.println(
          "| Workload | Table | Time, s | Passes | Rounds | Objective | Converged |");
      System.out.println("| --- | --- | --- | --- | --- | --- | --- |");
      for (String name :
          System.getProperty("workloads", "correlated,lasso,svm,poisson").split(",", -1)) {
        Workload workload = Workload.named(name);
        if (checks.contains("layout")) {
          layouts(spark, workload);
        }
        if (checks.contains("rows")) {
          measure(
              workload,
              "a tenth of the rows",
              workload.table(spark, workload.rows() / 10, Bench.PARTITIONS));
          measure(workload, "all rows", workload.table(spark, workload.rows(), Bench.PARTITIONS));
        }
      }
      if (checks.contains("width")) {
        Workload wide =
            new Workload(
                "text", 200_000, Designs.text(1 << 24), "logistic", 1e-4, 0, false, "auto", 0);
        measure(wide, "200,000 x 2^24", wide.table(spark, wide.rows(), 2));
      }
      if (checks.contains("hinge")) {
        Spec.split(System.getProperty("bits", "16"), ',')
            .forEach(bits -> hinge(spark, Integer.parseInt(bits)));
      }
    }
  }

  /** On ten times the entries that the driver may hold. */
  private static void hinge(SparkSession spark, int bits) {
    Workload text =
        new Workload(
            "text",
            10 * (1 << 24) / 40,
            Designs.text(1 << bits),
            "hinge",
            1e-6,
            0,
            false,
            "auto",
            0);
    measure(
        text,
        ((ProxClassifier) text.proxfit()).setTol(1e-4),
        "2^" + bits + " columns",
        text.table(spark, text.rows(), 2 * Bench.PARTITIONS));
  }

  private static void layouts(SparkSession spark, Workload workload) {
    Dataset<Row> table = workload.table(spark, workload.rows(), Bench.PARTITIONS);
    measure(workload, "shuffled, 8 partitions", table);
    measure(
        workload,
        "sorted by label",
        table
            .repartitionByRange(
                Bench.PARTITIONS, functions.col("label"), functions.hash(functions.col("features")))
            .sortWithinPartitions("label"));
    measure(workload, "64 partitions", workload.table(spark, workload.rows(), 64));
  }

  private static void measure(Workload workload, String description, Dataset<Row> rows) {
    measure(workload, workload.proxfit(), description, rows);
  }

  private static void measure(
      Workload workload, Estimator<?> estimator, String description, Dataset<Row> rows) {
    Dataset<Row> table = Bench.cached(rows);
    Bench.Timed<FitResult> timed =
        Bench.median(Integer.getInteger("runs", 1), () -> Bench.result(estimator.fit(table)));
    FitResult fit = timed.value();
    System.out.printf(
        Locale.ROOT,
        "| %s | %s | %.2f | %.2f | %d | %.9f | %s |%n",
        workload.name(),
        description,
        timed.seconds(),
        fit.passes(),
        fit.rounds(),
        fit.objective(),
        fit.converged());
    table.unpersist(true);
  }
}
