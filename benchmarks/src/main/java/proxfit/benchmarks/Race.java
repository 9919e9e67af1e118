package proxfit.benchmarks;

import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import proxfit.FitResult;
import proxfit.internal.math.kernel.Kernels;

/** Races proxfit against MLlib. The arguments name the workloads; none means all. */
public final class Race {

  private static final int RUNS = Integer.getInteger("runs", 1);

  private Race() {}

  public static void main(String[] names) throws IOException {
    double bandwidth = Bench.memoryBandwidth();
    try (SparkSession spark = Bench.spark()) {
      System.out.printf(
          Locale.ROOT,
          "Memory: %.1f GB/s. proxfit: %s kernels. MLlib: %s and %s.%n%n",
          bandwidth / 1e9,
          Kernels.ACTIVE.name(),
          dev.ludovic.netlib.blas.JavaBLAS.getInstance().getClass().getSimpleName(),
          dev.ludovic.netlib.blas.BLAS.getInstance().getClass().getSimpleName());
      System.out.println(
          "| Workload | MLlib, s | proxfit, s | Ratio | Target | Passes | Rounds | Floor, s |"
              + " Objective ÷ MLlib's − 1 | Verdict |");
      System.out.println("| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |");
      for (Workload workload :
          names.length == 0 ? Workload.ALL : Arrays.stream(names).map(Workload::named).toList()) {
        race(spark, workload, bandwidth);
      }
    }
  }

  private static void race(SparkSession spark, Workload workload, double bandwidth) {
    Dataset<Row> tenth =
        Bench.cached(workload.table(spark, workload.rows() / 10, Bench.PARTITIONS));
    workload.proxfit().fit(tenth);
    if (Bench.WITH_PEER) {
      workload.mllib().fit(tenth);
    }
    tenth.unpersist(true);
    Dataset<Row> table = Bench.cached(workload.table(spark, workload.rows(), Bench.PARTITIONS));
    Bench.Timed<Object> ours = Bench.median(RUNS, () -> workload.proxfit().fit(table));
    Bench.Timed<Object> theirs =
        Bench.WITH_PEER ? Bench.median(RUNS, () -> workload.mllib().fit(table)) : ours;

    Vector features = table.first().getAs(0);
    double bytes =
        workload.rows() * (features instanceof SparseVector ? 4.0 : 8.0) * features.numActives();
    double floor =
        Bench.median(3, () -> table.queryExecution().toRdd().count()).seconds() + bytes / bandwidth;
    Judge.Linear model = Judge.Linear.of(ours.value());
    double excess =
        Judge.objective(workload, table, model)
                / Judge.objective(workload, table, Judge.Linear.of(theirs.value()))
            - 1;
    double ratio = theirs.seconds() / ours.seconds();
    FitResult fit = Bench.result(ours.value());
    System.out.printf(
        Locale.ROOT,
        "| %s | %.1f | %.2f | %.1f | %.0f | %.1f | %d | %.2f | %.1e | %s |%n",
        workload.name(),
        theirs.seconds(),
        ours.seconds(),
        ratio,
        workload.target(),
        fit.passes(),
        fit.rounds(),
        floor,
        excess,
        verdict(workload, model, fit, excess, ratio));
    table.unpersist(true);
  }

  private static String verdict(
      Workload workload, Judge.Linear model, FitResult fit, double excess, double ratio) {
    double[] truth = Designs.sparseTruth();
    if (workload.selectsSubset()
        && IntStream.range(0, truth.length)
            .anyMatch(j -> (truth[j] != 0) != (model.coefficients()[0][j] != 0))) {
      return "wrong support";
    }
    if (!fit.converged()) {
      return "not converged";
    }
    return !Bench.WITH_PEER
        ? "no peer"
        : excess > 1e-6 ? "worse objective" : ratio >= workload.target() ? "met" : "too slow";
  }
}
