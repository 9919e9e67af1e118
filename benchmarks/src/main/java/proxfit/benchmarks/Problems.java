package proxfit.benchmarks;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.MultilayerPerceptronClassifier;
import org.apache.spark.ml.recommendation.ALS;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.math.kernel.Seeds;
import proxfit.ml.ProxClassifier;
import proxfit.ml.ProxMatrixCompletion;

/**
 * Matrix completion beside ALS, and a network beside MLlib's. The arguments choose among ratings
 * and network; none means both.
 */
public final class Problems {
  private static final int USERS = 50_000;
  private static final int ITEMS = 5_000;
  private static final int RANK = 10;
  private static final int HIDDEN = 128;

  /** Each side returns a fitted model. */
  private interface Fit extends Function<Dataset<Row>, Transformer> {}

  private Problems() {}

  public static void main(String[] arguments) throws IOException {
    List<String> chosen =
        arguments.length == 0 ? List.of("ratings", "network") : List.of(arguments);
    try (SparkSession spark = Bench.spark()) {
      if (chosen.contains("ratings")) {
        race(
            "RMSE",
            "sqrt(avg(pow(prediction - label, 2)))",
            ratings(spark, 0, 500_000, USERS / 10, 0.05),
            ratings(spark, 0, 5_000_000, USERS, 0.05),
            ratings(spark, 5_000_000, 200_000, USERS, 0),
            table -> new ProxMatrixCompletion().fit(table),
            table ->
                new ALS().setUserCol("row").setItemCol("column").setRatingCol("label").fit(table));
      }
      if (chosen.contains("network")) {
        Workload images = Workload.named("softmax");
        race(
            "accuracy",
            "avg(cast(prediction = label as double))",
            images.table(spark, 600, Bench.PARTITIONS),
            images.table(spark, images.rows(), Bench.PARTITIONS),
            Workload.table(spark, Designs.fashionTest(), 10_000, 2),
            table -> new ProxClassifier().setProblem("network:" + HIDDEN).fit(table),
            table ->
                new MultilayerPerceptronClassifier()
                    .setLayers(new int[] {784, HIDDEN, 10})
                    .fit(table));
      }
    }
  }

  private static void race(
      String measure,
      String formula,
      Dataset<Row> warmUp,
      Dataset<Row> training,
      Dataset<Row> test,
      Fit ours,
      Fit theirs) {
    Dataset<Row> table = Bench.cached(training);
    for (Fit side : Bench.WITH_PEER ? List.of(ours, theirs) : List.of(ours)) {
      Transformer unused = side.apply(warmUp);
      Bench.Timed<Transformer> timed = Bench.time(() -> side.apply(table));
      System.out.printf(
          Locale.ROOT,
          "%s: %.1f s, held-out %s %.4f%s%n",
          timed.value().getClass().getSimpleName(),
          timed.seconds(),
          measure,
          timed.value().transform(test).selectExpr(formula).first().getDouble(0),
          side.equals(ours) ? "; " + Bench.result(timed.value()) : "");
    }
    table.unpersist(true);
  }

  private static double factor(long id, int component) {
    return new SplittableRandom(Seeds.mix(id, component)).nextGaussian();
  }

  /**
   * 3.5 plus a matrix of rank 9 with entries of variance 1, plus noise of deviation 0.1. An outlier
   * has noise of deviation 10.
   */
  private static Dataset<Row> ratings(
      SparkSession spark, long first, long count, int users, double outliers) {
    return spark.createDataFrame(
        spark
            .range(first, first + count, 1, Bench.PARTITIONS)
            .javaRDD()
            .map(
                number -> {
                  SplittableRandom random = new SplittableRandom(Seeds.mix(7, number));
                  int user = random.nextInt(users);
                  int item = random.nextInt(ITEMS);
                  double value =
                      3.5
                          + IntStream.range(1, RANK)
                                  .mapToDouble(k -> factor(user, k) * factor(-1L - item, k))
                                  .sum()
                              / Math.sqrt(RANK - 1);
                  return RowFactory.create(
                      user,
                      item,
                      value + (random.nextDouble() < outliers ? 10 : 0.1) * random.nextGaussian());
                }),
        StructType.fromDDL("row int, column int, label double"));
  }
}
