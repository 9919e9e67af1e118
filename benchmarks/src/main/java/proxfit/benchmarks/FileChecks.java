package proxfit.benchmarks;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.SizeEstimator;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.io.Format;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.Holdout;

/**
 * Warm measurements with no peer: growth with the rows, the cache's size, scoring against a copy,
 * random effects and a skewed group.
 */
record FileChecks(SparkSession spark, Path tables, Path out) {
  private static final FileRace RACE = FileRace.named("claims");

  void run() {
    Path claims = tables.resolve("claims.parquet");
    Dataset<Row> table = spark.read().parquet(claims.toString());
    double tenth = fit(stored(table.sample(0.1, 1)));

    System.out.printf(
        Locale.ROOT, "Ten times the rows take %.1f times as long.%n", fit(claims) / tenth);
    System.out.printf(
        Locale.ROOT,
        "The cache takes %.0f bytes a row.%n",
        (double) cachedBytes(claims) / table.count());
    String scored = out.resolve("scored.parquet").toString();
    PipelineModel model = PipelineModel.load(out.resolve("claims/model").toString());
    double copy = written(() -> spark.read().parquet(claims.toString()));
    double transform = written(() -> model.transform(spark.read().parquet(claims.toString())));
    double predict =
        Bench.warm(
                () ->
                    Bench.command(
                        List.of(
                            "predict",
                            "--model=" + out.resolve("claims"),
                            "--data=" + claims,
                            "--out=" + scored,
                            "--overwrite")))
            .seconds();
    System.out.printf(
        Locale.ROOT,
        "A copy takes %.2f s, predict %.2f s, and the pipeline's transform %.2f s.%n",
        copy,
        predict,
        transform);
    System.out.printf(
        Locale.ROOT,
        "Random postcodes and models take %.1f times as long as the ridge.%n",
        seconds(
                claims,
                "--loss=poisson",
                "--formula=y ~ . + (1 | postcode) + (1 | model) + offset(log_exposure)")
            / fit(claims));
    Path skewed =
        stored(
            spark
                .read()
                .parquet(tables.resolve("stores.parquet").toString())
                .withColumn(
                    "store", org.apache.spark.sql.functions.expr("if(x0 > 0, 'half', store)")));
    System.out.printf(
        Locale.ROOT,
        "With half of the rows in one store, least squares takes %.2f s and the median %.2f s.%n",
        seconds(skewed, "--label=y", "--by=store"),
        seconds(skewed, "--label=y", "--by=store", "--loss=absolute", "--constraint=nonnegative"));
  }

  private double seconds(Path data, String... options) {
    List<String> command =
        Stream.concat(
                Stream.of("fit", "--data=" + data, "--out=" + out.resolve("fit"), "--overwrite"),
                Stream.of(options))
            .toList();
    return Bench.warm(() -> Bench.command(command)).seconds();
  }

  private Path stored(Dataset<Row> rows) {
    rows.write().mode("overwrite").parquet(out.resolve("copy.parquet").toString());
    return out.resolve("copy.parquet");
  }

  private double written(Supplier<Dataset<Row>> rows) {
    return Bench.warm(() -> stored(rows.get())).seconds();
  }

  private double fit(Path data) {
    return Bench.warm(() -> RACE.fit(data.toString(), out.resolve("claims"))).seconds();
  }

  /** What Spark's own walk through the objects finds in the blocks that a fit caches. */
  private long cachedBytes(Path claims) {
    FitPlan plan = FitPlan.of(FitSettings.defaults().with(Setting.LOSS, RACE.loss()));
    ColumnRequest request =
        plan.request(
            new ColumnRequest.Columns(
                "y",
                null,
                RACE.offset(),
                null,
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                Missing.ERROR,
                List.of()));
    Table table = TableReader.of(spark.read().parquet(claims.toString()), Format.PARQUET);
    try (CachedColumns columns =
        new CachedColumns(table, new Preparer(table.columns(), request), Holdout.NONE)) {
      return columns.withBlocks(
          plan.layout(), blocks -> blocks.map(SizeEstimator::estimate).reduce(Long::sum));
    }
  }
}
