package proxfit.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import proxfit.internal.fit.sweep.Curve;

/**
 * A race's table, shuffled and cut into days: a fit of the first few and an update for each other,
 * against one fit of all.
 */
record FileUpdates(SparkSession spark, FileRace race, String data, Path out) {
  static final String HEADER =
      "| Table | First days ÷ full − 1 | Updated ÷ full − 1 | First update, s (passes) | Last, s |"
          + " Full fit, s |";
  private static final int DAYS = 30;
  private static final int FIRST_DAYS = 5;
  private static final int RUNS = 15;

  void run() {
    String days = out.resolve("days").toString();
    Path model = out.resolve("updated");
    race.table(spark, data)
        .withColumn("day", functions.floor(functions.rand(1).multiply(DAYS)))
        .repartition(functions.col("day"))
        .write()
        .mode("overwrite")
        .partitionBy("day")
        .parquet(days);
    Bench.Timed<JsonNode> full = Bench.warm(() -> race.fit(data, model));
    double optimum = objective(model);
    Path early = out.resolve("early");
    JsonNode unused =
        race.fit(days, early, "--exclude=day", "--where=day < " + FIRST_DAYS, "--curvature=keep");
    IntStream.range(FIRST_DAYS, DAYS - 1)
        .forEach(day -> update(day == FIRST_DAYS ? early : model, days, day, model));
    Path next = out.resolve("next");
    // In turns, so that both meet the same compiler and the same noise.
    double[][] seconds = new double[2][RUNS];
    double[] passes = new double[2];
    for (int run = 0; run < 2 * RUNS; run++) {
      boolean first = run % 2 == 0;
      seconds[run % 2][run / 2] =
          Bench.time(() -> update(first ? early : model, days, first ? FIRST_DAYS : DAYS - 1, next))
              .seconds();
      passes[run % 2] = FileRace.summary(next).get("passes").asDouble();
    }
    System.out.printf(
        Locale.ROOT,
        "| %s | %.1e | %.1e | %.2f (%.0f) | %.2f (%.0f) | %.2f |%n",
        race.name(),
        objective(early) / optimum - 1,
        objective(next) / optimum - 1,
        Curve.quantile(seconds[0], 0.5),
        passes[0],
        Curve.quantile(seconds[1], 0.5),
        passes[1],
        full.seconds());
  }

  private static String update(Path model, String days, int day, Path target) {
    return Bench.command(
        List.of(
            "update",
            "--model=" + model,
            "--data=" + days + "/day=" + day,
            "--out=" + target,
            "--overwrite"));
  }

  private double objective(Path result) {
    return race.objective(
        race.table(spark, data), FileRace.coefficients(result.resolve("coefficients.csv")));
  }
}
