package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import proxfit.Run;
import proxfit.Setting;
import proxfit.TestSpark;
import proxfit.ml.ProxClassificationModel;
import proxfit.ml.ProxClassifier;
import proxfit.ml.ProxRegressionModel;
import proxfit.ml.ProxRegressor;
import proxfit.rdd.RddSolver;

/** Updates from files and from DataFrames, against one fit of all rows. */
class UpdateCommandTest {
  private static final Object[] OBJECTIVE = {
    "--label", "y", "--reg", 0.05, "--l1-ratio", 0.3, "--constraint", "bounds:size=-inf,1.9"
  };

  @TempDir Path folder;

  /** Day d has the shops from a to the (d + 2)-th, and a new one sorts between the others. */
  private static Dataset<Row> days(String which) {
    return TestSpark.SPARK
        .range(0, 180, 1, 2)
        .selectExpr("id", "id div 60 day", "id % 7 / 2 size")
        .selectExpr(
            "*", "element_at(array('a', 'z', 'm', 'c'), cast(id % (day + 2) + 1 as int)) shop")
        .selectExpr("*", "2 * size + ascii(shop) / 9 + sin(id) y")
        .where(which)
        .select("size", "shop", "y");
  }

  private Path file(String name, Dataset<Row> rows) throws IOException {
    return Files.write(
        folder.resolve(name + ".csv"),
        Stream.concat(
                Stream.of(String.join(",", rows.columns())),
                rows.collectAsList().stream().map(row -> row.mkString(",")))
            .toList());
  }

  private Path fitted(String name, Dataset<Row> rows, Object... options) throws IOException {
    Run.of("fit", "--data", file(name, rows), "--out", folder.resolve(name), options).succeeds();
    return folder.resolve(name);
  }

  private Run update(Path model, Dataset<Row> rows, Object... options) throws IOException {
    return Run.of("update", "--model", model, "--out", model, "--data", file("new", rows), options);
  }

  @Test
  void daysWithNewLevelsAddUpToTheFullFitAndRepeatsChangeNothing() throws IOException {
    Path model = fitted("model", days("day = 0"), OBJECTIVE);
    assertThat(update(model, days("day = 1")).succeeds().err()).contains("'shop' has 1 new level");
    update(model, days("day = 2")).succeeds();
    Path full = fitted("full", days("true"), OBJECTIVE);
    Map<String, Double> found = Run.coefficients(model);

    assertThat(found.keySet()).containsExactlyElementsOf(Run.coefficients(full).keySet());
    Run.coefficients(full)
        .forEach((term, estimate) -> assertThat(found.get(term)).isCloseTo(estimate, within(1e-8)));
    assertThat(Run.summary(model).get("objective").asDouble())
        .isCloseTo(Run.summary(full).get("objective").asDouble(), within(1e-10));
    for (String day : List.of("day = 0", "day = 1")) {
      assertThat(update(model, days(day).orderBy("y"), "--forget", 0.5).succeeds().out())
          .contains("nothing changed");
    }
    assertThat(Run.coefficients(model)).isEqualTo(found);
    assertThat(Run.summary(model).get("updates").asInt()).isEqualTo(2);
    assertThat(
            PipelineModel.load(model.resolve("model").toString())
                .transform(TestSpark.SPARK.sql("select 0 size, 'c' shop"))
                .first()
                .<Double>getAs("prediction"))
        .isCloseTo(found.get("(intercept)") + found.get("shop=c"), within(1e-12));
  }

  @Test
  void overlappingUpdatesBothCount() throws Exception {
    Path model = fitted("model", days("day = 0"), OBJECTIVE);
    Path late = file("late", days("day = 1"));
    Path early = file("early", days("day = 2"));
    // The second update runs whole while the first is between reading the model and replacing it.
    StringWriter said =
        new StringWriter() {
          private boolean done;

          @Override
          public void flush() {
            if (!done && toString().contains("Saving")) {
              done = true;
              Run.of("update", "--model", model, "--out", model, "--data", early).succeeds();
            }
          }
        };
    assertThat(
            Main.run(
                Run.flatten("update", "--model", model, "--out", model, "--data", late)
                    .toArray(String[]::new),
                new PrintWriter(new StringWriter()),
                new PrintWriter(said)))
        .as(said::toString)
        .isZero();
    Map<String, Double> full = Run.coefficients(fitted("full", days("true"), OBJECTIVE));
    assertThat(Run.coefficients(model))
        .hasSameSizeAs(full)
        .allSatisfy(
            (term, estimate) -> assertThat(estimate).isCloseTo(full.get(term), within(1e-8)));
  }

  @Test
  void aNamedBatchIsKnownByItsName() throws IOException {
    Path model = fitted("model", days("day = 0"), OBJECTIVE);
    for (String name : List.of("monday", "tuesday", "monday")) {
      update(model, days("day = 0"), "--batch", name).succeeds();
    }
    assertThat(Run.summary(model).get("totalWeight").asDouble()).isEqualTo(180);
    update(model, days("day = 1"), "--batch", "monday").failsWith(3, "'monday'", "other rows");
  }

  @Test
  void aBatchWhoseRowsAreAllDroppedChangesNothing() throws IOException {
    Path model = fitted("model", days("day = 0"), OBJECTIVE, "--missing", "drop");
    Map<String, Double> before = Run.coefficients(model);
    Dataset<Row> gaps = days("day = 1").withColumn("size", functions.lit("NA"));
    assertThat(update(model, gaps).succeeds().out()).contains("nothing changed");
    Run.of(
            "update",
            "--model",
            model,
            "--out",
            folder.resolve("copy"),
            "--data",
            file("gaps", gaps))
        .succeeds();
    assertThat(Run.coefficients(folder.resolve("copy"))).isEqualTo(before);
    ProxRegressionModel own =
        new ProxRegressor().setFormula("y ~ size + shop").setMissing("drop").fit(days("day = 0"));
    assertThat(own.update(gaps).update(days("day = 0")).coefficients())
        .isEqualTo(own.coefficients());
  }

  @Test
  void unusableRowsLeaveTheModelAsItWas() throws IOException {
    Dataset<Row> first =
        days("day = 0").withColumn("y", functions.expr("if(sin(y * 99) > 0, 'yes', 'no')"));
    Path model = fitted("model", first, "--label", "y");
    Map<String, Double> before = Run.coefficients(model);

    update(model, first.withColumn("y", functions.lit("maybe")))
        .failsWith(3, "classes that the model lacks", "maybe");
    update(model, first.drop("size")).failsWith(3, "needs the column 'size'");
    update(model, first.withColumn("size", functions.col("shop")))
        .failsWith(3, "'size' should hold numbers");
    update(model, first, "--forget", 1).failsWith(2, "from 0 to below 1");
    assertThat(Run.coefficients(model)).isEqualTo(before);
    update(model, first.where("y = 'yes'")).succeeds();
    assertThat(Run.coefficients(model).get("(intercept)")).isGreaterThan(before.get("(intercept)"));
  }

  @Test
  void aModelWithNoCurvatureSaysWhatToDo() throws IOException {
    Dataset<Row> rows = days("day = 0");
    update(fitted("plain", rows, "--label", "y", "--curvature", "none"), rows)
        .failsWith(3, "no stored curvature", "--curvature keep");
    update(fitted("median", rows, "--label", "y", "--loss", "absolute"), rows)
        .failsWith(3, "has a kink", "huber:D");
    Run.of(
            "update",
            "--model",
            TestSpark.ROOT.resolve("spark-jobs/src/test/resources/format-1/regression"),
            "--data",
            file("old", rows),
            "--out",
            folder.resolve("old"))
        .failsWith(3, "no stored curvature");
  }

  @Test
  void aDamagedCurvatureIsNamed() throws IOException {
    Path model = fitted("model", days("day = 0"), "--label", "y");
    try (Stream<Path> files = Files.walk(model)) {
      for (Path file : files.filter(own -> own.toString().contains("curvature.bin")).toList()) {
        if (file.toString().endsWith(".crc")) {
          Files.delete(file);
        } else {
          Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 100));
        }
      }
    }
    update(model, days("day = 1")).failsWith(3, "curvature.bin", "damaged");
  }

  @Test
  void aSavedModelOfColumnsTakesNewLevels() throws IOException {
    ProxRegressor estimator =
        new ProxRegressor().setFeaturesCols(new String[] {"size", "shop"}).setLabelCol("y");
    estimator.fit(days("day = 0")).save(folder.resolve("model").toString());
    ProxRegressionModel model =
        ProxRegressionModel.load(folder.resolve("model").toString())
            .update(days("false"))
            .update(days("day > 0"));

    assertThat(model.terms()).containsExactly("size", "shop=c", "shop=m", "shop=z");
    assertThat(model.coefficients().toArray())
        .containsExactly(estimator.fit(days("true")).coefficients().toArray(), within(1e-8));
  }

  @Test
  void aClassifierOfVectorsKeepsItsChosenPenaltyAndItsParams() {
    List<RddSolver.Example> rows = TestSpark.examples(3000, 3, 1);
    ProxClassifier estimator =
        new ProxClassifier().setWeightCol("weight").setPredictionCol("guess");
    ProxClassificationModel first =
        estimator
            .setAutoReg(true)
            .setGrid(new String[] {"0.01,0.02"})
            .fit(TestSpark.frame(rows.subList(0, 1500)));
    ProxClassificationModel model = first.update(TestSpark.frame(rows.subList(1500, 3000)));
    double reg = first.fitResult().settings().get(Setting.REG);

    assertThat(model.getPredictionCol()).isEqualTo("guess");
    assertThat(model.coefficientMatrix().toArray())
        .containsExactly(
            new ProxClassifier()
                .setWeightCol("weight")
                .setRegParam(reg)
                .fit(TestSpark.frame(rows))
                .coefficientMatrix()
                .toArray(),
            within(3e-3));
  }
}
