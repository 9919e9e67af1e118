package proxfit.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.TestSpark;

class ProblemsTest {
  @TempDir Path folder;

  private static double entry(int row, int column) {
    return 2 + Math.sin(row) * Math.cos(3 * column);
  }

  /** Two thirds of a matrix of rank 2, with gross errors in one entry of twenty. */
  private static Dataset<Row> ratings(boolean held) {
    SplittableRandom random = new SplittableRandom(1);
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < 2000; i++) {
      double error = random.nextInt(20) == 0 ? 30 * random.nextGaussian() : 0;
      if ((random.nextInt(3) == 0) == held) {
        rows.add(
            RowFactory.create(
                "user " + i / 40,
                i % 40 * 1_000_000_007L,
                entry(i / 40, i % 40) + (held ? 0 : error)));
      }
    }
    return TestSpark.SPARK.createDataFrame(
        rows, StructType.fromDDL("row string, column long, label double"));
  }

  private static double worstError(Dataset<Row> scored) {
    return scored.selectExpr("max(abs(label - prediction))").first().getDouble(0);
  }

  @Test
  void aMatrixIsCompletedSavedAndAnswersForUnseenIds() throws IOException {
    new Pipeline()
        .setStages(new PipelineStage[] {new ProxMatrixCompletion().setRank(2)})
        .fit(ratings(false))
        .save(folder + "/model");
    ProxMatrixCompletionModel model =
        (ProxMatrixCompletionModel) PipelineModel.load(folder + "/model").stages()[0];
    assertThat(worstError(model.transform(ratings(true)))).isLessThan(1e-3);
    assertThat(model.columnFactors().count()).isEqualTo(40);
    Dataset<Row> stranger = TestSpark.SPARK.sql("select 'stranger' as row, 0.0d as column");
    assertThat(model.transform(stranger).first().getDouble(2))
        .isCloseTo(
            IntStream.range(0, 50).mapToDouble(i -> entry(i, 0)).average().orElseThrow(),
            within(1e-3));
    assertThat(model.setColdStartStrategy("nan").transform(stranger).first().getDouble(2)).isNaN();
    assertThat(model.setColdStartStrategy("drop").transform(stranger).count()).isZero();
    assertThatThrownBy(
            () ->
                new ProxMatrixCompletion()
                    .fit(ratings(false).withColumn("row", functions.lit(null).cast("string"))))
        .hasMessageContaining("id of its row is null");
    assertThatThrownBy(() -> new ProxMatrixCompletion().setRank(41).fit(ratings(false)))
        .hasMessageContaining("cannot have the rank 41");
  }

  @Test
  void theCommandLineCompletesAMatrixAndStartsFromIt() throws IOException {
    ratings(false).write().parquet(folder + "/train");
    ratings(true).write().parquet(folder + "/test");
    Object[] fit = {
      "fit",
      "--data",
      folder + "/train",
      "--label",
      "label",
      "--problem",
      "matrix:2",
      "--test-data",
      folder + "/test"
    };
    Run.of(fit, "--out", folder.resolve("first")).succeeds();
    Run.of(
            fit,
            "--init",
            folder.resolve("first"),
            "--method",
            "prox-point",
            "--step",
            1e-9,
            "--iterations",
            1,
            "--out",
            folder.resolve("second"))
        .succeeds();
    assertThat(Run.summary(folder.resolve("second")).at("/metrics/test/rmse").asDouble(1))
        .isLessThan(1e-4);
    assertThat(worstError(PipelineModel.load(folder + "/first/model").transform(ratings(true))))
        .isLessThan(1e-3);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2, 3})
  void aSavedNetworkScoresAsItWasFitted(int classes) throws IOException {
    Dataset<Row> data = TestSpark.frame(TestSpark.examples(400, classes, 1));
    if (classes == 0) {
      ProxRegressionModel model =
          new ProxRegressor()
              .setProblem("network:6,4")
              .setOffsetCol("offset")
              .setIterations(100)
              .fit(data);
      model.save(folder + "/model");
      assertThat(
              ProxRegressionModel.load(folder + "/model")
                  .transform(data)
                  .selectExpr("avg(pow(label - prediction, 2)) / 2")
                  .first()
                  .getDouble(0))
          .isCloseTo(model.fitResult().objective(), within(1e-10));
    } else {
      ProxClassificationModel model =
          new ProxClassifier().setProblem("network:6").setIterations(100).fit(data);
      model.save(folder + "/model");
      assertThat(ProxClassificationModel.load(folder + "/model").evaluate(data).logLoss())
          .isCloseTo(model.fitResult().objective(), within(1e-10))
          .isLessThan(0.8 * Math.log(classes));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "network:5,truncated,adagrad,model",
    "phase-retrieval,prox-point,euclidean,candidates",
    "blind-deconvolution:2,truncated,adagrad,candidates",
    "linear,adam,euclidean,model"
  })
  void executorsTakeTheDriversSteps(
      String problem, String method, String geometry, String combine) {
    Dataset<Row> data = TestSpark.frame(TestSpark.examples(200, 0, 1));
    ProxRegressor estimator =
        new ProxRegressor()
            .setProblem(problem)
            .setMethod(method)
            .setGeometry(geometry)
            .setCombine(combine)
            .setBatchSize(10)
            .setLocalSteps(1)
            .setIterations(6)
            .setIterate("average");
    assertThat(estimator.setEngine("executors").fit(data).coefficients().toArray())
        .containsExactly(
            estimator.setEngine("driver").fit(data).coefficients().toArray(), within(1e-9));
  }

  @Test
  void aProblemWithNoLabelIsFittedAndGivesItsCodes() throws IOException {
    Path data =
        Files.write(
            folder.resolve("rows.csv"),
            Stream.concat(
                    Stream.of("a,b,c"),
                    IntStream.range(1, 61)
                        .mapToObj(i -> i % 2 == 0 ? i + ",0,0" : "0," + 3 * i + "," + 4 * i))
                .toList());
    Run.of("fit", "--data", data, "--problem", "dictionary:2,0.3", "--out", folder.resolve("out"))
        .succeeds();
    Run.of(
            "predict",
            "--model",
            folder.resolve("out"),
            "--data",
            data,
            "--out",
            folder.resolve("codes.csv"))
        .succeeds();
    List<String> lines = Files.readAllLines(folder.resolve("codes.csv"));
    assertThat(lines.get(0)).isEqualTo("a,b,c,prediction,code_0,code_1");
    assertThat(
            Arrays.stream(lines.get(1).split(",", -1))
                .skip(4)
                .mapToDouble(cell -> Math.abs(Double.parseDouble(cell)))
                .sorted()
                .toArray())
        .containsExactly(new double[] {0, 5}, within(0.02));
    Run.of(
            "fit",
            "--data",
            data,
            "--label",
            "a",
            "--problem",
            "balls",
            "--out",
            folder.resolve("other"))
        .failsWith(2, "has no label");
    Run.of(
            "fit",
            "--data",
            data,
            "--label",
            "a",
            "--problem",
            "class:java.lang.Thread",
            "--out",
            folder.resolve("other"))
        .failsWith(2, "implements proxfit.SampleProblem");
    assertThat(
            new ProxRegressor()
                .setProblem("dictionary:2,0.3")
                .setIterations(5)
                .fit(TestSpark.frame(TestSpark.examples(50, 0, 1)).select("features"))
                .code(Vectors.zeros(4))
                .toArray())
        .containsExactly(0, 0);
  }
}
