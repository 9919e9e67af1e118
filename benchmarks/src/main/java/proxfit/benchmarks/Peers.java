package proxfit.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import proxfit.internal.text.Spec;

/**
 * Races proxfit against glum, abess and H2O, each in a process of its own on the same rows. The
 * arguments name the workloads.
 */
public final class Peers {
  private static final Map<String, List<String>> PEERS =
      Map.of(
          "subset",
          List.of("abess"),
          "easy",
          List.of("glum", "h2o"),
          "correlated",
          List.of("glum", "h2o"),
          "lasso",
          List.of("glum", "h2o"),
          "poisson",
          List.of("glum", "h2o"),
          "images",
          List.of("glum", "h2o"),
          "softmax",
          List.of("h2o"),
          "text",
          List.of("glum"));
  private static final long PATIENCE_SECONDS = Long.getLong("patience", 600);

  private Peers() {}

  public static void main(String[] names) throws IOException, InterruptedException {
    System.out.println(
        "| Workload | Peer | Peer, s | proxfit, s | Ratio | Objective ÷ peer's − 1 |");
    Path folder = Files.createTempDirectory("proxfit-peers");
    try (SparkSession spark = Bench.spark()) {
      for (Workload workload :
          names.length == 0 ? Workload.ALL : Arrays.stream(names).map(Workload::named).toList()) {
        if (PEERS.containsKey(workload.name())) {
          race(spark, workload, folder);
        }
      }
    } finally {
      org.apache.commons.io.FileUtils.deleteDirectory(folder.toFile());
    }
  }

  private static void race(SparkSession spark, Workload workload, Path folder)
      throws IOException, InterruptedException {
    workload.proxfit().fit(workload.table(spark, workload.rows() / 10, Bench.PARTITIONS));
    Dataset<Row> table = Bench.cached(workload.table(spark, workload.rows(), Bench.PARTITIONS));
    Bench.Timed<Object> ours = Bench.time(() -> workload.proxfit().fit(table));
    double objective = Judge.objective(workload, table, Judge.Linear.of(ours.value()));
    Path data = export(table, folder);
    for (String peer : PEERS.getOrDefault(workload.name(), List.of())) {
      Path out = folder.resolve(workload.name() + "-" + peer);
      Process process =
          new ProcessBuilder(
                  System.getProperty("python"),
                  System.getProperty("peers"),
                  peer,
                  data.toString(),
                  out.toString(),
                  workload.loss(),
                  Double.toString(workload.reg()),
                  Double.toString(workload.l1Ratio()),
                  workload.standardize() ? "--standardize" : "--no-standardize")
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .redirectError(ProcessBuilder.Redirect.INHERIT)
              .start();
      boolean ended = process.waitFor(PATIENCE_SECONDS, TimeUnit.SECONDS);
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      if (process.destroyForcibly().waitFor() != 0) {
        System.out.printf(
            Locale.ROOT,
            "| %s | %s | %s | %.2f | | |%n",
            workload.name(),
            peer,
            ended ? "failed" : "stopped after " + PATIENCE_SECONDS + " s with loading",
            ours.seconds());
        continue;
      }
      List<String> lines = Files.readAllLines(out);
      double seconds = Double.parseDouble(lines.get(1));
      List<double[]> vectors =
          lines.stream()
              .skip(2)
              .map(
                  line -> Spec.split(line, ' ').stream().mapToDouble(Double::parseDouble).toArray())
              .toList();
      Judge.Linear theirs =
          new Judge.Linear(
              vectors.stream()
                  .map(vector -> Arrays.copyOfRange(vector, 1, vector.length))
                  .toArray(double[][]::new),
              vectors.stream().mapToDouble(vector -> vector[0]).toArray());
      System.out.printf(
          Locale.ROOT,
          "| %s | %s %s | %.1f | %.2f | %.1f | %.1e |%n",
          workload.name(),
          peer,
          lines.get(0),
          seconds,
          ours.seconds(),
          seconds / ours.seconds(),
          objective / Judge.objective(workload, table, theirs) - 1);
    }
    table.unpersist(true);
  }

  /** Writes a folder whose name tells the format. */
  private static Path export(Dataset<Row> table, Path parent) {
    Vector first = table.first().getAs(0);
    int width = first.size();
    if (first instanceof SparseVector) {
      Path folder = parent.resolve(width + ".libsvm");
      table
          .select("label", "features")
          .coalesce(1)
          .write()
          .format("libsvm")
          .save(folder.toString());
      return folder;
    }
    Path folder = parent.resolve("table");
    table
        .select(
            org.apache
                .spark
                .ml
                .functions
                .vector_to_array(functions.col("features"), "float64")
                .as("x"),
            functions.col("label"))
        .selectExpr(
            Stream.concat(
                    IntStream.range(0, width).mapToObj(j -> "x[" + j + "] as x" + j),
                    Stream.of("cast(label as double) as label"))
                .toArray(String[]::new))
        .write()
        .mode("overwrite")
        .option("compression", "none")
        .option("parquet.enable.dictionary", false)
        .parquet(folder.toString());
    return folder;
  }
}
