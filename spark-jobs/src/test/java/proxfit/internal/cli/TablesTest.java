package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;

/** From columns of every kind to a fit, and back to predictions. */
class TablesTest extends Workspace {
  /** y = 1 + 2 x + 3 [north] − [south], exactly. */
  private static final String EXACT =
      "x,region,y\n0,east,1\n1,east,3\n2,north,8\n3,north,10\n1,south,2\n5,south,10\n4,north,12\n";

  @Test
  void textColumnsBecomeReadableTermsAndUnseenLevelsAreCounted() throws IOException {
    assertThat(fit(file("a.csv", EXACT)).succeeds().out())
        .contains("region=north", "region=east         reference", "R^2 1.000");
    assertThat(Run.coefficients(out()))
        .containsOnlyKeys("(intercept)", "x", "region=north", "region=south");
    assertEstimates(1, 2, 3, -1);
    Run run = predict(file("b.csv", " REGION;id;X\nwest;007;1,5\nnorth;=SUM(A1);0\n")).succeeds();
    assertThat(run.err()).contains("In 1 row, 'region' has a level");
    assertThat(scored(1)).containsExactly("007", "'=SUM(A1)");
    assertThat(
            Files.readAllLines(folder.resolve("scored.csv")).stream()
                .skip(1)
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(',') + 1)))
                .toArray())
        .containsExactly(new double[] {4, 4}, within(1e-8));
    fit(file("a.csv", EXACT), "--no-intercept").succeeds();
    assertEstimates(2, 1, 4, 0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc", "json", "csv", "table"})
  void everyFormatGivesTheSameFitAndTheSavedPipelineScoresIt(String format) throws IOException {
    // Spark's ORC reader cuts a name at a backtick.
    String name = format.equals("orc") ? "x.1" : "x.`1`";
    Dataset<Row> raw =
        TestSpark.SPARK
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(file("a.csv", EXACT).toString())
            .toDF(name, "region", "y");
    String place = format.equals("table") ? "table:sales" : folder.resolve("some parts").toString();
    if (format.equals("table")) {
      raw.write().saveAsTable("sales");
    } else {
      raw.repartition(2).write().format(format).option("header", true).save(place);
    }
    fit(place, "--features", name + ",region").succeeds();
    assertEstimates(1, 2, 3, -1);
    Run.of("predict", "--model", out(), "--data", place, "--out", folder.resolve("scored.parquet"))
        .succeeds();
    for (Dataset<Row> scored :
        List.of(
            PipelineModel.load(out().resolve("model").toString()).transform(raw),
            TestSpark.SPARK.read().parquet(folder.resolve("scored.parquet").toString()))) {
      assertThat(scored.columns()).containsExactlyInAnyOrder(name, "region", "y", "prediction");
      assertThat(scored.where("abs(prediction - cast(y as double)) < 1e-8").count()).isEqualTo(7);
    }
  }

  @ParameterizedTest
  @CsvSource({"0,1", "-1,+1", "FALSE,TRUE", "no,Yes", "cat,dog"})
  void labelsComeBackInTheirOwnSpelling(String negative, String positive) throws IOException {
    Path data =
        file(
            "a.csv",
            "x,y\n0,N\n0,N\n0,P\n1,P\n1,P\n1,P\n1,N\n"
                .replace(",P", "," + positive)
                .replace(",N\n", "," + negative + "\n"));
    assertThat(fit(data).succeeds().err()).contains("the loss is logistic");
    assertEstimates(Math.log(0.5), Math.log(6));
    // Of the 12 pairs of a positive and a negative row, 6 are in order and 5 tie.
    assertThat(predict(data).succeeds().out()).contains("accuracy 0.7143", "AUC 0.7083");
    assertThat(scored(2))
        .containsExactly(negative, negative, negative, positive, positive, positive, positive);
    assertThat(numbers(scored(4))[6]).isCloseTo(0.75, within(1e-8));
  }

  @Test
  void severalClassesGetAColumnEach() throws IOException {
    Path data = file("a.csv", "x,y\n0,a\n0,a\n0,b\n0,c\n1,a\n1,b\n1,c\n1,c\n");
    fit(data).succeeds();
    assertThat(Files.readAllLines(out().resolve("coefficients.csv")))
        .hasSize(7)
        .first()
        .isEqualTo("term,estimate,class");
    predict(data).succeeds();
    assertThat(numbers(scored(5)))
        .containsExactly(new double[] {0.25, 0.25, 0.25, 0.25, 0.5, 0.5, 0.5, 0.5}, within(1e-7));
    int coldPasses = Run.summary(out()).get("passes").asInt();
    fit(data, "--init", out()).succeeds();
    assertThat(Run.summary(out()).get("passes").asInt()).isLessThan(coldPasses);
  }

  @Test
  void missingCellsAreAnErrorOrDroppedOrFilled() throws IOException {
    Path data = file("a.csv", "x,y\n0,1\nNA,5\n4,9\n,5\n2,\ninf,5\n");
    fit(data, "--exclude", "y")
        .failsWith(3, "'y' has 1 missing", "an empty cell", "1 other column", "--missing");
    fit(data, "--missing", "drop").succeeds();
    assertThat(
            List.of(
                Run.summary(out()).get("rows").asInt(),
                Run.summary(out()).get("droppedRows").asInt()))
        .containsExactly(2, 4);
    assertThat(predict(data).succeeds().err()).contains("3 rows without a prediction");
    assertThat(scored(2).stream().map(String::isEmpty))
        .containsExactly(false, true, false, true, false, true);
    predict(data, "--missing", "error").failsWith(3, "'x' has 3 missing", "'NA'");
    fit(data, "--missing", "mean").succeeds();
    assertEstimates(1, 2);
    Dataset<Row> blank = TestSpark.SPARK.sql("select cast(null as double) as x");
    assertThat(
            PipelineModel.load(out().resolve("model").toString())
                .transform(blank)
                .first()
                .<Double>getAs("prediction"))
        .isCloseTo(5, within(1e-8));
  }

  static Stream<Arguments> suspectColumns() {
    return Stream.of(
        Arguments.of(
            (IntFunction<String>) i -> i == 7 ? "oops" : "" + i, "1 other value, such as 'oops'"),
        Arguments.of((IntFunction<String>) i -> "id" + i, "ids or free text"),
        Arguments.of((IntFunction<String>) i -> "2024-01-0" + (1 + i % 3), "dates"),
        Arguments.of((IntFunction<String>) i -> "$" + i % 3, "with a unit"),
        Arguments.of((IntFunction<String>) i -> "\"1,23" + i % 3 + "\"", "--decimal"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("suspectColumns")
  void aSuspectColumnIsNeverSilentlyCategorical(IntFunction<String> cell, String cause)
      throws IOException {
    Path data =
        file(
            "a.csv",
            "c,y\n"
                + IntStream.range(0, 40)
                    .mapToObj(i -> cell.apply(i) + "," + i % 5 + "\n")
                    .collect(Collectors.joining()));
    fit(data).failsWith(3, "'c'", cause);
    fit(data, "--categorical", "c").succeeds();
  }

  @Test
  void levelsThatLookAlikeAreNamed() throws IOException {
    assertThat(fit(file("a.csv", EXACT.replace("4,north", "4,North."))).succeeds().err())
        .contains("'North.', 'north'");
  }

  @Test
  void aTestFileIsMeasuredAndCheckedBeforeTheFit() throws IOException {
    fit(file("a.csv", EXACT), "--test-data", file("b.csv", "x,region,y\n0,east,4\n1,east,-1\n"))
        .succeeds();
    assertThat(Run.summary(out()).at("/metrics/test/rmse").asDouble())
        .isCloseTo(Math.sqrt(12.5), within(1e-8));
    Run run = fit(file("a.csv", EXACT), "--test-data", file("b.csv", "x,region,y\nNA,east,4\n"));
    run.failsWith(3, "'x' has a missing");
    assertThat(run.err()).doesNotContain("Fitting");
  }

  @Test
  void hashedLevelsKeepTheirOwnMeans() throws IOException {
    Path data = file("a.csv", "c,y\na,1\na,3\nb,10\nc,-4\n");
    fit(data, "--hash", "c:1000").succeeds();
    predict(data).succeeds();
    assertThat(Run.coefficients(out())).hasSize(1001);
    assertThat(numbers(scored(2))).containsExactly(new double[] {2, 2, 10, -4}, within(1e-6));
  }

  @Test
  void vectorAndArrayColumnsAreFeatures() throws IOException {
    String place = folder.resolve("vectors").toString();
    TestSpark.SPARK
        .range(9)
        .selectExpr(
            "array(id, id * id) as a",
            "array(cast(id % 2 as double)) as v",
            "1 + id - 2 * id * id + 5 * (id % 2) as y")
        .withColumn("v", org.apache.spark.ml.functions.array_to_vector(functions.col("v")))
        .write()
        .parquet(place);
    fit(place).succeeds();
    assertThat(Run.coefficients(out())).containsOnlyKeys("(intercept)", "a_0", "a_1", "v_0");
    assertEstimates(1, 1, -2, 5);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void libsvmIndicesMeanTheSameInEveryFile(int base) throws IOException {
    Function<String, String> indexed =
        text ->
            text.replace("A", "" + base)
                .replace("B", "" + (base + 1))
                .replace("C", "" + (base + 5));
    Run.of(
            "fit",
            "--data",
            file("a.txt", indexed.apply("1\n3 A:1\n6 B:1 A:1\n7 B:2\n")),
            "--out",
            out())
        .succeeds();
    assertThat(Run.coefficients(out()))
        .containsOnlyKeys("(intercept)", "x" + base, "x" + (base + 1));
    assertEstimates(1, 2, 3);

    for (String line : List.of("4 B:1 C:9\n", "4 A:1.5\n")) {
      predict(file("other.txt", indexed.apply(line))).succeeds();
      String row = Files.readAllLines(folder.resolve("scored.csv")).get(1);
      assertThat(Double.parseDouble(row.substring(row.lastIndexOf(',') + 1)))
          .isCloseTo(4, within(1e-8));
    }
  }

  @Test
  void hostileNamesStayTextAndSurviveAWarmStart() throws IOException {
    Path data = file("a.csv", "=cmd|x,${sys:user.name},y\n0,1,1\n1,0,3\n2,2,5\n3,1,7\n");
    fit(data, "--features", "=cmd|x", "--features", "${sys:user.name}").succeeds();
    assertThat(Run.coefficients(out())).containsKeys("'=cmd|x", "${sys:user.name}");
    assertThat(
            fit(data, "--init", out().resolve("coefficients.csv"), "--exclude", "${sys:user.name}")
                .succeeds()
                .err())
        .contains("Starting from 1 known term", "no longer occur");
    assertEstimates(1, 2);
  }

  @Test
  void modelsOfFormatOneStillLoadAndANewerOneIsRefused() throws IOException {
    Path fixtures = Path.of("src/test/resources/format-1");
    for (String name : List.of("regression", "classes")) {
      Run.of(
              "predict",
              "--model",
              fixtures.resolve(name),
              "--data",
              fixtures.resolve("rows.csv"),
              "--out",
              folder.resolve("scored.csv"),
              "--overwrite")
          .succeeds();
      List<String> expected = Files.readAllLines(fixtures.resolve(name + ".csv"));
      List<String> actual = Files.readAllLines(folder.resolve("scored.csv"));
      // The last digits depend on the processor's vector width.
      assertThat(actual.stream().map(line -> line.replaceAll("(\\.\\d{8})\\d+", "$1")))
          .containsExactlyElementsOf(
              expected.stream().map(line -> line.replaceAll("(\\.\\d{8})\\d+", "$1")).toList());
    }
    fit(file("a.csv", EXACT)).succeeds();
    try (Stream<Path> files = Files.walk(out())) {
      List<Path> states = files.filter(path -> path.endsWith("proxfit.json")).toList();
      assertThat(states).hasSize(3);
      for (Path state : states) {
        String written = Files.readString(state);
        Files.writeString(state, written.replace("\"formatVersion\":1", "\"formatVersion\":2"));
        predict(file("a.csv", EXACT)).failsWith(3, "format version 2", "upgrade");
        Files.writeString(state, written);
      }
    }
  }
}
