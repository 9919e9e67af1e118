package proxfit.internal.vision;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import proxfit.internal.cli.Main;
import proxfit.internal.math.kernel.Vec;
import proxfit.ml.ProxClassificationModel;
import proxfit.ml.ProxClassifier;

/** From image files to predictions, on two executor JVMs. */
class ImagesIT {
  @TempDir static Path folder;
  private static SparkSession spark;
  private static Dataset<Row> images;

  @BeforeAll
  static void start() throws IOException {
    String classPath = System.getProperty("java.class.path");
    Path jars = Files.createDirectories(folder.resolve("home/jars"));
    for (String entry : classPath.split(File.pathSeparator, -1)) {
      if (entry.endsWith(".jar")) {
        Files.createSymbolicLink(jars.resolve(Path.of(entry).getFileName()), Path.of(entry));
      }
    }
    Files.createFile(folder.resolve("home/RELEASE"));
    System.setProperty("spark.testing", "true");
    System.setProperty("spark.test.home", folder.resolve("home").toString());
    spark =
        SparkSession.builder()
            .master("local-cluster[2,1,1024]")
            .config("spark.ui.enabled", false)
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.executor.extraClassPath", classPath)
            .config("spark.cores.max", 2)
            .config("spark.scheduler.minRegisteredResourcesRatio", 1)
            .config("spark.serializer", "org.apache.spark.serializer.KryoSerializer")
            .config("spark.sql.shuffle.partitions", 2)
            .getOrCreate();
    for (int i = 0; i < 120; i++) {
      Path own =
          Files.createDirectories(folder.resolve("images/label=" + (i < 60 ? "upright" : "level")));
      Files.write(own.resolve("p" + i), Pictures.striped(i < 60, i));
    }
    images =
        spark
            .read()
            .format("binaryFile")
            .load(folder.resolve("images").toString())
            .repartition(2, functions.col("label"))
            .cache();
  }

  @AfterAll
  static void stop() {
    spark.stop();
  }

  /** Returns what it said. */
  private static String run(int code, Object... arguments) {
    StringWriter said = new StringWriter();
    assertThat(
            Main.run(
                Arrays.stream(arguments).map(Object::toString).toArray(String[]::new),
                new PrintWriter(said),
                new PrintWriter(said)))
        .as(said.toString())
        .isEqualTo(code);
    return said.toString();
  }

  private static Path stored(Dataset<Row> table, String name) {
    table.write().parquet(folder.resolve(name).toString());
    return folder.resolve(name);
  }

  @Test
  void aNetworkIsFittedSavedAndLoadedToPredict() throws IOException {
    ProxClassificationModel fitted =
        new ProxClassifier()
            .setProblem("resnet18:2")
            .setIterations(25)
            .setEngine("executors")
            .fit(images);
    fitted.save(folder.resolve("saved").toString());
    ProxClassificationModel model =
        ProxClassificationModel.load(folder.resolve("saved").toString());
    assertThat(model.transform(images).where("prediction = label").count()).isGreaterThan(110);
    assertThat(model.evaluate(images).logLoss())
        .isCloseTo(fitted.fitResult().objective(), within(1e-4));
  }

  @Test
  void theCommandPrunesWithinABallAndNamesABadImage() throws IOException {
    Path data = stored(images, "table");
    Path out = folder.resolve("pruned");
    run(
        0,
        "fit",
        "--data",
        data,
        "--label=label",
        "--problem=resnet18:2",
        "--constraint=sparse:3000",
        "--constraint=l2-ball:4",
        "--iterations=30",
        "--engine=driver",
        "--out",
        out);
    double[] weights =
        Files.readAllLines(out.resolve("coefficients.csv")).stream()
            .filter(line -> line.matches("(conv|linear).*"))
            .mapToDouble(line -> Double.parseDouble(line.substring(line.indexOf(',') + 1)))
            .toArray();
    assertThat(Arrays.stream(weights).filter(weight -> weight != 0).count()).isEqualTo(3000);
    assertThat(Math.sqrt(Vec.dot(weights, weights))).isLessThanOrEqualTo(4 + 1e-9);
    run(0, "predict", "--model", out, "--data", data, "--out", folder.resolve("scored"));
    assertThat(
            spark
                .read()
                .parquet(folder.resolve("scored").toString())
                .where("prediction = label")
                .count())
        .isGreaterThan(105);
    Path broken =
        stored(
            images.withColumn(
                "content",
                functions.expr("if(path like '%/p77', substring(content, 1, 200), content)")),
            "broken");
    assertThat(run(3, "predict", "--model", out, "--data", broken, "--out", folder.resolve("none")))
        .contains("label=level/p77'");
    assertThat(
            run(
                3,
                "fit",
                "--data",
                broken,
                "--label=label",
                "--problem=vgg16:2",
                "--out",
                folder.resolve("none")))
        .contains("label=level/p77'");
  }
}
