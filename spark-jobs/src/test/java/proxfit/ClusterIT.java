package proxfit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import proxfit.internal.spark.Triples;
import proxfit.ml.ProxRegressor;
import proxfit.rdd.ProxKryoRegistrator;
import proxfit.rdd.RddSolver;

/** What a local master hides: rows that arrive in any order, and limits on what the driver gets. */
class ClusterIT extends Workspace {
  private static final String KRYO = "org.apache.spark.serializer.KryoSerializer";

  private static SparkSession.Builder session(String master) {
    return SparkSession.builder()
        .master(master)
        .config("spark.ui.enabled", false)
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.sql.shuffle.partitions", 4);
  }

  /** One session for all, with two executor JVMs, strict Kryo and little room for results. */
  @Nested
  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  class OnExecutors {
    private SparkSession spark;

    @BeforeAll
    void start(@TempDir Path home) throws IOException {
      SparkHome.makeIn(home);
      System.setProperty("spark.testing", "true");
      System.setProperty("spark.test.home", home.toString());
      spark =
          session("local-cluster[2,1,1024]")
              .config("spark.executor.extraClassPath", System.getProperty("java.class.path"))
              .config("spark.scheduler.minRegisteredResourcesRatio", 1)
              .config("spark.cores.max", 2)
              .config("spark.locality.wait", 0)
              .config("spark.driver.maxResultSize", "6m")
              .config("spark.sql.adaptive.enabled", false)
              .config("spark.serializer", KRYO)
              .config("spark.kryo.registrationRequired", true)
              .config("spark.kryo.registrator", ProxKryoRegistrator.class.getName())
              .getOrCreate();
    }

    @AfterAll
    void stop() {
      spark.stop();
      System.clearProperty("spark.testing");
    }

    @Test
    void groupsAndFormulasTravelUnderStrictKryo() throws IOException {
      String data = folder.resolve("shops").toString();
      spark
          .range(0, 4000, 1, 4)
          .selectExpr(
              "greatest(id % 40, 20) shop", "id % 13 x", "greatest(id % 40, 20) * sqrt(id % 13) y")
          .write()
          .parquet(data);
      Map<String, String> small =
          Map.of(
              "spark.proxfit.internal.groupTaskBytes",
              "10000",
              "spark.proxfit.internal.groupsOnDriver",
              "0");
      small.forEach(spark.conf()::set);
      Run.of(
              "fit",
              "--data",
              data,
              "--formula",
              "y ~ sqrt(x)",
              "--by",
              "shop",
              "--engine",
              "executors",
              "--out",
              out())
          .succeeds();
      predict(data).succeeds();
      small.keySet().forEach(spark.conf()::unset);
      assertThat(numbers(scored(3)))
          .hasSize(4000)
          .containsExactly(numbers(scored(2)), within(1e-6));
    }

    /**
     * Each process has a working folder of its own, so this path is like a disk that hosts do not
     * share.
     */
    @Test
    @org.junit.jupiter.api.condition.EnabledOnOs(org.junit.jupiter.api.condition.OS.LINUX)
    void predictionsOnADiskThatIsNotSharedAreRefused() throws IOException {
      Path data = file("a.csv", lines("x,y", 9, i -> i + "," + (1 + 2 * i)));
      fit(data).succeeds();
      for (String name : List.of("unshared.csv", "unshared.parquet")) {
        Run.of(
                "predict",
                "--model",
                out(),
                "--data",
                data,
                "--out",
                "/proc/self/cwd/target/" + name,
                "--done-file",
                folder.resolve("done"))
            .failsWith(2, "do not share");
        assertThat(List.of(Path.of("target", name), folder.resolve("done")))
            .allSatisfy(path -> assertThat(path).doesNotExist());
      }
    }

    @Test
    void aParquetFileMayHaveAnyType() throws IOException {
      String data = folder.resolve("types").toString();
      spark
          .range(0, 60, 1, 2)
          .selectExpr(
              "cast(id as float) a",
              "cast(id % 7 as tinyint) b",
              "cast(id % 5 as decimal(4, 1)) c",
              "localtimestamp() t",
              "array(cast(id as smallint)) v",
              "1 + 2 * id + 3 * (id % 7) + 4 * (id % 5) y")
          .write()
          .parquet(data);
      fit(data, "--features", "a,b,c", "--where", "a > 9").succeeds();
      assertEstimates(1, 2, 3, 4);
    }

    /** A model that has seen a row fits its noise: there are nearly as many terms as rows. */
    @Test
    void aHoldoutAndFoldsAreTheSameRowsHoweverTheyArrive() throws IOException {
      Dataset<Row> noise =
          spark
              .range(0, 300, 1, 6)
              .selectExpr(
                  "transform(sequence(1, 200), j -> hash(id, j) / 2e9) as x",
                  "hash(id) / 2e9 as y");
      List<JsonNode> summaries = new ArrayList<>();
      for (Dataset<Row> source : List.of(noise, noise.repartition(4, functions.col("y")))) {
        source.createOrReplaceTempView("noise");
        fit(
                "table:noise",
                "--holdout",
                0.3,
                "--reg",
                "auto",
                "--grid",
                "1e-3",
                "--folds",
                3,
                "--engine",
                "executors")
            .succeeds();
        summaries.add(Run.summary(out()));
      }
      assertThat(summaries.get(1).at("/metrics/training/r2").asDouble()).isGreaterThan(0.8);
      assertThat(summaries.get(1).at("/metrics/holdout/r2").asDouble()).isNegative();
      for (String figure :
          List.of("/heldOutRows", "/metrics/holdout/rmse", "/chosen/validation_mean")) {
        assertThat(summaries.get(1).at(figure).asDouble())
            .as(figure)
            .isPositive()
            .isCloseTo(summaries.get(0).at(figure).asDouble(), withinPercentage(1e-4));
      }
    }

    @Test
    void identicalRowsAreSplitAlikeInAnyPartitions() throws IOException {
      List<Integer> held = new ArrayList<>();
      for (int partitions : new int[] {1, 5}) {
        spark
            .range(0, 2000, 1, partitions)
            .selectExpr("id % 2 as x", "2 + id % 2 as y")
            .createOrReplaceTempView("twins");
        fit("table:twins", "--holdout", 0.3).succeeds();
        held.add(Run.summary(out()).get("heldOutRows").asInt());
      }
      assertThat(held.get(0)).isBetween(520, 680).isEqualTo(held.get(1));
    }

    /** Each partition's statistics have 1 MiB. */
    @Test
    void wideVectorsOfUnknownSizeStayWithinTheLimit() {
      int width = 1 << 16;
      JavaRDD<Row> rows =
          spark
              .range(0, 240, 1, 12)
              .javaRDD()
              .map(
                  i ->
                      RowFactory.create(
                          Vectors.sparse(width, new int[] {(int) (i % 2)}, new double[] {1}),
                          3.0 + i % 2));
      Dataset<Row> table =
          spark.createDataFrame(
              rows,
              new StructType().add("features", SQLDataTypes.VectorType()).add("label", "double"));
      double[] fitted =
          new ProxRegressor()
              .setFitIntercept(false)
              .setEngine("executors")
              .fit(table)
              .coefficients()
              .toArray();
      assertThat(Arrays.copyOf(fitted, 3)).containsExactly(new double[] {3, 4, 0}, within(1e-6));
    }

    /** Every partition has all of the long names, and the rows for the driver exceed it too. */
    @Test
    void levelsIdsAndRowsStayWithinTheLimit() throws IOException {
      spark
          .range(0, 360_000, 1, 12)
          .selectExpr(
              "sha2(string(id % 5000), 512) as c", "id % 7 as k", "double(id % 5000 % 2 + 2) as y")
          .createOrReplaceTempView("named");
      fit("table:named", "--categorical", "c", "--exclude", "k", "--no-intercept").succeeds();
      assertThat(Run.summary(out()).at("/settings/engine").asText()).isEqualTo("driver");
      assertThat(Run.coefficients(out()).values().stream().mapToDouble(v -> v).sum())
          .isCloseTo(12_500, within(1e-2));
      assertThat(new Triples(spark.table("named"), "c", "k", "y", Optional.empty()).ids(0))
          .hasSize(5000);
    }

    @Test
    void everyCommandWorksUnderStrictKryo() throws IOException {
      Path data = file("a.csv", lines("x,y", 9, i -> i + "," + (1 + 2 * i)));
      fit(data).succeeds();
      fit(data, "--init", out(), "--engine", "executors", "--partitions", 2).succeeds();
      predict(data).succeeds();
      assertThat(numbers(scored(2))[8]).isCloseTo(17, within(1e-8));
      Run.of(
              "generate",
              "--design",
              "regression",
              "--rows",
              50,
              "--columns",
              3,
              "--out",
              folder.resolve("made"))
          .succeeds();
      Run.of(
              "sweep",
              "--data",
              folder.resolve("made/data"),
              "--label",
              "y",
              "--seeds",
              1,
              "--steps",
              1,
              "--out",
              folder.resolve("swept"))
          .succeeds();
    }
  }

  @Test
  void strictKryoWithoutTheRegistratorIsToldTheLineToAdd() throws IOException {
    try (SparkSession spark =
        session("local[1]")
            .config("spark.serializer", KRYO)
            .config("spark.kryo.registrationRequired", true)
            .getOrCreate()) {
      JavaRDD<LabeledPoint> points =
          spark.range(9).javaRDD().map(i -> new LabeledPoint(i, Vectors.dense((double) i)));
      assertThatThrownBy(() -> RddSolver.fit(points, FitSettings.defaults()))
          .isInstanceOf(InvalidSettingsException.class)
          .hasMessageContaining("spark.kryo.registrator=" + ProxKryoRegistrator.class.getName());
    }
  }

  /** A fit that has to converge and does not leaves its checkpoint, as a crash would. */
  @Test
  void aCheckpointResumesOnOtherCoresWithTheSameBits() throws IOException {
    String data = folder.resolve("parts").toString();
    Object[] options = {
      "--method",
      "spd",
      "--engine",
      "executors",
      "--iterations",
      400,
      "--local-steps",
      4,
      "--checkpoint",
      folder.resolve("journal")
    };
    String uninterrupted;
    try (SparkSession spark = session("local[1]").getOrCreate()) {
      spark
          .range(0, 600, 1, 6)
          .selectExpr("hash(id) / 2e9 as x", "hash(id, 1) / 2e9 as y")
          .write()
          .parquet(data);
      fit(data, options).succeeds();
      uninterrupted = Files.readString(out().resolve("coefficients.csv"));
      fit(data, options, "--require-convergence").failsWith(4, "Not converged");
    }
    try (SparkSession unused = session("local[5]").getOrCreate()) {
      assertThat(fit(data, options).succeeds().err()).contains("Resuming");
    }
    assertThat(Run.summary(out()).get("replayedRounds").asInt()).isGreaterThan(10);
    assertThat(out().resolve("coefficients.csv")).hasContent(uninterrupted);
  }
}
