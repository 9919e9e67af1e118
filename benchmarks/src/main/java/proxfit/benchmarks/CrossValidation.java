package proxfit.benchmarks;

import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.evaluation.MulticlassClassificationEvaluator;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.tuning.CrossValidator;
import org.apache.spark.ml.tuning.CrossValidatorModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import proxfit.FitResult;
import proxfit.PathPoint;
import proxfit.internal.math.kernel.Vec;
import proxfit.ml.ProxClassifier;

/**
 * A lasso path with cross-validation beside MLlib's CrossValidator, on the same grid and folds. The
 * argument is the number of rows.
 */
public final class CrossValidation {
  private static final int FOLDS = 5;
  private static final double[] GRID = Vec.generate(20, i -> 0.1 * Math.pow(1e-4, i / 19.0));

  /** MLlib's fits at a time, so that the cores have tasks while one fit's driver works. */
  private static final int PEER_PARALLELISM = 4;

  private CrossValidation() {}

  public static void main(String[] arguments) throws IOException {
    long rows =
        arguments.length > 0 ? Long.parseLong(arguments[0]) : Workload.named("lasso").rows() / 5;
    try (SparkSession spark = Bench.spark()) {
      Dataset<Row> tenth = table(spark, rows / 10);
      ProxClassifier path =
          new ProxClassifier()
              .setAutoReg(true)
              .setElasticNetParam(1)
              .setFoldCol("fold")
              .setGrid(Arrays.stream(GRID).mapToObj(Double::toString).toArray(String[]::new));
      path.fit(tenth);
      Workload.named("lasso").mllib().fit(tenth);
      tenth.unpersist(true);
      Dataset<Row> table = table(spark, rows);
      Bench.Timed<FitResult> ours = Bench.time(() -> path.fit(table).fitResult());
      double[] losses =
          ours.value().path().stream().mapToDouble(PathPoint::validationLoss).toArray();
      System.out.printf(
          Locale.ROOT,
          "proxfit on %d rows: %.1f s, %.0f shared passes, %d rounds, best validation loss %.7f%n",
          rows,
          ours.seconds(),
          ours.value().passes(),
          ours.value().rounds(),
          Arrays.stream(losses).min().orElseThrow());
      if (Bench.WITH_PEER) {
        Bench.Timed<CrossValidatorModel> theirs = Bench.time(() -> peer().fit(table));
        double[] metrics = theirs.value().avgMetrics();
        System.out.printf(
            Locale.ROOT,
            "MLlib: %.1f s, best validation loss %.7f; ratio %.1f%n",
            theirs.seconds(),
            Arrays.stream(metrics).min().orElseThrow(),
            theirs.seconds() / ours.seconds());
        IntStream.range(0, GRID.length)
            .forEach(
                i ->
                    System.out.printf(
                        Locale.ROOT, "%.2e %.7f %.7f%n", GRID[i], losses[i], metrics[i]));
      }
    }
  }

  /** The folds are of one size, so that both sides' means over them agree. */
  private static Dataset<Row> table(SparkSession spark, long rows) {
    return Bench.cached(
        Workload.named("lasso")
            .table(spark, rows, Bench.PARTITIONS)
            .withColumn("fold", functions.monotonically_increasing_id().mod(FOLDS).cast("int")));
  }

  private static CrossValidator peer() {
    LogisticRegression lasso = new LogisticRegression().setElasticNetParam(1);
    return new CrossValidator()
        .setEstimator(lasso)
        .setEstimatorParamMaps(
            Arrays.stream(GRID)
                .mapToObj(reg -> new ParamMap().put(lasso.regParam(), reg))
                .toArray(ParamMap[]::new))
        .setEvaluator(new MulticlassClassificationEvaluator().setMetricName("logLoss"))
        .setParallelism(PEER_PARALLELISM)
        .setNumFolds(FOLDS)
        .setFoldCol("fold");
  }
}
