package proxfit.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * MLlib's least squares as a process that keeps to peers/timing.py. The arguments are a race's
 * name, its table, and a file for the coefficients.
 */
public final class MllibPeer {
  private MllibPeer() {}

  public static void main(String[] arguments) throws IOException {
    FileRace race = FileRace.named(arguments[0]);
    try (SparkSession spark =
        Bench.session(System.getenv().getOrDefault("RACE_MASTER", "local[2]"))
            .config("spark.executor.memory", TwoExecutors.MEMORY)
            .getOrCreate()) {
      Supplier<Path> fit = () -> fit(race, race.table(spark, arguments[1]), Path.of(arguments[2]));
      Path unused = fit.get();
      double ended = System.currentTimeMillis() / 1e3;
      System.out.printf(
          Locale.ROOT,
          "%.3f %.4f%n",
          ended,
          System.getenv("RACE_COLD") == null ? Bench.warm(fit).seconds() : 0);
    }
  }

  private static Path fit(FileRace race, Dataset<Row> table, Path out) {
    LinearRegressionModel model =
        new LinearRegression()
            .setLabelCol("y")
            .fit(
                new VectorAssembler()
                    .setInputCols(race.features().toArray(String[]::new))
                    .setOutputCol("features")
                    .transform(table));
    List<String> lines =
        new ArrayList<>(List.of("term,estimate", "(intercept)," + model.intercept()));
    IntStream.range(0, race.features().size())
        .forEach(j -> lines.add(race.features().get(j) + "," + model.coefficients().apply(j)));
    try {
      model.write().overwrite().save(out.resolveSibling("mllib").toString());
      return Files.write(out, lines);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
