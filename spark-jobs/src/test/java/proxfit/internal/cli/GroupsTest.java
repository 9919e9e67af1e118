package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Browser;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.ml.ProxClassifier;
import proxfit.ml.ProxRegressionModel;
import proxfit.ml.ProxRegressor;

/** A model for each group, against fits of each group's rows alone and closed forms. */
class GroupsTest extends Workspace {
  private static final String HEADER = "store,x,z,kind,w,y";
  private static final List<String> STORES =
      List.of("a", "b", "b", "c", "big", "big", "big", "big");

  /** Half of the rows are in one group, and the group c lacks a level. */
  private static List<String> rows() {
    SplittableRandom random = new SplittableRandom(5);
    return IntStream.range(0, 1200)
        .mapToObj(
            i -> {
              int store = random.nextInt(STORES.size());
              double x = random.nextDouble(-1, 1);
              int kind = random.nextInt(store == 3 ? 2 : 3);
              long count =
                  Math.round(
                      Math.exp(1 + x * (store - 2) / 4 + kind / 3.0 + random.nextGaussian() / 3));
              return String.join(
                  ",",
                  STORES.get(store),
                  "" + x,
                  "" + random.nextGaussian(),
                  "k" + kind,
                  "" + random.nextDouble(0.5, 2),
                  "" + count);
            })
        .toList();
  }

  private Path table(String name, Stream<String> rows) throws IOException {
    return file(name, rows.collect(Collectors.joining("\n", HEADER + "\n", "\n")));
  }

  private List<String> written(String name) throws IOException {
    return Files.readAllLines(out().resolve(name));
  }

  private static void assertAlike(List<String> found, List<String> expected) {
    assertThat(found).hasSameSizeAs(expected).isNotEmpty();
    for (int i = 0; i < found.size(); i++) {
      List<String> cells = List.of(found.get(i).split(",", -1));
      List<String> wanted = List.of(expected.get(i).split(",", -1));
      assertThat(cells).hasSameSizeAs(wanted);
      for (int j = 0; j < cells.size(); j++) {
        if (!cells.get(j).equals(wanted.get(j))) {
          assertThat(Double.parseDouble(cells.get(j)))
              .as(found.get(i))
              .isCloseTo(Double.parseDouble(wanted.get(j)), within(1e-6));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--formula=y ~ x + z + kind;--weight=w;--inference=sandwich",
        "--formula=y ~ x + z + kind;--weight=w;--loss=quantile:0.7;--constraint=nonnegative",
        "--formula=y ~ spline(x, 6) + kind + offset(log(w));--loss=poisson;--constraint=convex:x",
        "--formula=y ~ x * kind + z;--reg=auto;--l1-ratio=1;--path-points=5",
        "--formula=I(y > 3) ~ x + z + kind;--constraint=sparse:2",
        "--formula=kind ~ x + y;--reg=0.01;--loss=softmax",
        "--formula=y ~ x + z;--problem=network:3;--iterations=50",
        "--formula=y ~ x + z;--problem=covariance:2;--loss=squared"
      })
  void aGroupsModelIsTheFitOfItsRowsAlone(String given) throws IOException {
    Object[] options = {"--out", out(), "--overwrite", given.split(";", -1)};
    Path all = table("all.csv", rows().stream());
    Run.of("fit", "--data", all, "--by", "store", options).succeeds();
    List<String> coefficients = written("coefficients.csv");
    predict(all).succeeds();
    List<String> predictions = Files.readAllLines(folder.resolve("scored.csv"));
    for (String store : List.of("a", "c")) {
      Predicate<String> own = line -> line.startsWith(store + ",");
      Path alone = table("alone.csv", rows().stream().filter(own));
      Run.of("fit", "--data", alone, options).succeeds();
      assertThat(coefficients.get(0)).isEqualTo("store," + written("coefficients.csv").get(0));
      assertAlike(
          coefficients.stream().filter(own).toList(),
          written("coefficients.csv").stream().skip(1).map(line -> store + "," + line).toList());
      predict(alone).succeeds();
      // A class that the group lacks has the probability 0.
      assertAlike(
          predictions.stream().filter(own).map(line -> line.replaceFirst(",0\\.0$", "")).toList(),
          Files.readAllLines(folder.resolve("scored.csv")).stream().skip(1).toList());
    }
  }

  @Test
  void aLargeGroupTakesRoundsAndManyGroupsAreJoined() throws Throwable {
    Path all = table("all.csv", rows().stream());
    Object[] options = {
      "--by",
      "store",
      "--weight",
      "w",
      "--holdout",
      0.2,
      "--inference",
      "classical",
      "--engine",
      "executors"
    };
    fit(all, options).succeeds();
    List<String> coefficients = written("coefficients.csv");
    double heldOut = Run.summary(out()).at("/metrics/holdout/rmse").asDouble();
    predict(all, "--interval", 0.9).succeeds();
    List<String> predictions = Files.readAllLines(folder.resolve("scored.csv"));
    with(
        Map.of(
            "spark.proxfit.internal.groupTaskBytes",
            "4000",
            "spark.proxfit.internal.groupsOnDriver",
            "0"),
        () -> {
          fit(all, options).succeeds();
          predict(all, "--interval", 0.9).succeeds();
        });
    assertAlike(written("coefficients.csv"), coefficients);
    assertThat(Run.summary(out()).at("/metrics/holdout/rmse").asDouble())
        .isPositive()
        .isCloseTo(heldOut, within(1e-8));
    assertAlike(Files.readAllLines(folder.resolve("scored.csv")), predictions);
    TestSpark.CONTEXT.getPersistentRDDs().values().stream()
        .filter(cache -> "proxfit groups".equals(cache.name()))
        .forEach(JavaRDD::unpersist);
  }

  /** Runs the work as for a few small groups, and as for many with a large one. */
  private void atBothSizes(boolean large, org.junit.jupiter.api.function.Executable work)
      throws Throwable {
    with(
        large
            ? Map.of(
                "spark.proxfit.internal.groupTaskBytes",
                "4000",
                "spark.proxfit.internal.groupsOnDriver",
                "0")
            : Map.of(),
        work);
    TestSpark.CONTEXT.getPersistentRDDs().values().stream()
        .filter(cache -> "proxfit groups".equals(cache.name()))
        .forEach(JavaRDD::unpersist);
  }

  /** The second table brings the group c and the level k2, and the third lacks the group a. */
  @ParameterizedTest
  @org.junit.jupiter.params.provider.CsvSource({"false,store", "true,store", "false,'store,kind'"})
  void updatedGroupsEqualTheRefitErrorsIncluded(boolean large, String by) throws Throwable {
    List<List<String>> days =
        List.of(
            rows().subList(0, 400).stream()
                .filter(row -> !row.startsWith("c,") && !row.contains(",k2,"))
                .toList(),
            rows().subList(400, 800),
            rows().subList(800, 1200).stream().filter(row -> !row.startsWith("a,")).toList());
    Object[] options = {"--by", by, "--weight", "w", "--inference", "classical"};
    atBothSizes(
        large,
        () -> {
          fit(table("all.csv", days.stream().flatMap(List::stream)), options).succeeds();
          List<String> refit = written("coefficients.csv");
          fit(table("day.csv", days.get(0).stream()), options).succeeds();
          for (int day : new int[] {1, 2, 1}) {
            Run.of(
                    "update",
                    "--model",
                    out(),
                    "--out",
                    out(),
                    "--data",
                    table("day.csv", days.get(day).stream()))
                .succeeds();
          }
          assertThat(Run.summary(out()).get("updates").asInt()).isEqualTo(2);
          assertThat(refit.get(0)).startsWith(by + ",term,");
          assertAlike(written("coefficients.csv"), refit);
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void severalColumnsEqualOneThatJoinsThem(boolean large) throws Throwable {
    Path apart = table("apart.csv", rows().stream());
    Path joined =
        table(
            "joined.csv",
            rows().stream().map(row -> row.replaceFirst("^(\\w+)(,.*,)(k\\d)", "$1$3$2$3")));
    atBothSizes(
        large,
        () -> {
          fit(joined, "--by", "store", "--features", "x,z", "--test-data", joined).succeeds();
          List<String> groups = written("groups.csv");
          predict(joined).succeeds();
          List<String> expected = scored(6);
          fit(apart, "--by", "store,kind", "--features", "x,z", "--test-data", apart).succeeds();
          assertAlike(
              written("groups.csv").stream()
                  .skip(1)
                  .map(line -> line.replaceFirst(",", ""))
                  .sorted()
                  .toList(),
              groups.stream().skip(1).sorted().toList());
          predict(apart).succeeds();
          assertAlike(scored(6), expected);
          // The test rows are the training rows.
          List<String> header = List.of(groups.get(0).split(",", -1));
          assertThat(groups.subList(1, groups.size()))
              .hasSize(11)
              .map(line -> line.split(",", -1))
              .allSatisfy(
                  cells ->
                      assertThat(Double.parseDouble(cells[header.indexOf("test_rmse")]))
                          .isCloseTo(
                              Double.parseDouble(cells[header.indexOf("rmse")]), within(1e-10)));
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void groupsStartWarmAndResumeFromACheckpoint(boolean large) throws Throwable {
    Path all = table("all.csv", rows().stream());
    Object[] options = {
      "--by",
      "store",
      "--loss",
      "poisson",
      "--warm-start",
      "--checkpoint",
      folder.resolve("journal")
    };
    atBothSizes(
        large,
        () -> {
          // It fails once all groups are fitted, and so leaves its checkpoint.
          StringWriter crashing =
              new StringWriter() {
                @Override
                public void flush() {
                  if (toString().endsWith("Saving the model" + System.lineSeparator())) {
                    throw new IllegalStateException("crash");
                  }
                }
              };
          assertThat(
                  Main.run(
                      Run.flatten("fit", "--data", all, "--label", "y", "--out", out(), options)
                          .toArray(String[]::new),
                      new PrintWriter(new StringWriter()),
                      new PrintWriter(crashing)))
              .isEqualTo(1);
          fit(all, options).succeeds();
          JsonNode resumed = Run.summary(out());
          List<String> coefficients = written("coefficients.csv");
          assertThat(resumed.get("replayedRounds").asInt()).isPositive();
          assertThat(folder.resolve("journal")).isEmptyDirectory();
          fit(all, options).succeeds();
          assertAlike(written("coefficients.csv"), coefficients);
          assertThat(Run.summary(out()).get("passes").asDouble())
              .isLessThan(resumed.get("passes").asDouble() - 2);
          assertThat(Run.summary(out()).at("/metrics/training/rmse").asDouble())
              .isCloseTo(resumed.at("/metrics/training/rmse").asDouble(), within(1e-6));
        });
  }

  @Test
  void aGroupThatFailsStopsNoOtherAndGetsNoPrediction() throws IOException {
    // The share of yes is 1/4 at x = 0 and 3/4 at x = 1.
    Path data =
        file(
            "a.csv",
            lines(
                "g,x,y",
                24,
                i ->
                    (i < 16 ? "<b>fine" : "dull")
                        + ","
                        + i % 2
                        + ","
                        + (i < 16 && (i / 2 % 4 == 0) == (i % 2 == 0) ? "yes" : "no")));
    assertThat(fit(data, "--by", "g").succeeds().err())
        .contains("1 of 2 groups could not be fitted", "'dull'", "single class");
    assertThat(written("groups.csv"))
        .anyMatch(line -> line.matches("dull,failed,false,8,.*single class.*"))
        .anyMatch(line -> line.startsWith("<b>fine,optimal,true,16,"));
    assertThat(out().resolve("report.html"))
        .content()
        .contains("&lt;b&gt;fine", "single class")
        .doesNotContain("<b>");
    assertThat(Run.summary(out()).get("converged").asBoolean()).isFalse();
    assertThat(predict(file("b.csv", "g,x\n<b>fine,1\ndull,1\nnew,1\n,1\n")).succeeds().err())
        .contains("3 rows got no prediction");
    assertThat(scored(2)).containsExactly("yes", "", "", "");
    assertThat(Double.parseDouble(scored(4).get(0))).isCloseTo(0.75, within(1e-4));
    fit(data, "--by", "g", "--require-convergence").failsWith(4, "could not be fitted");
  }

  @Test
  void whatCannotWorkIsRefused() throws IOException {
    Path all = table("all.csv", rows().stream());
    fit(all, "--by", "shop").failsWith(2, "--by", "'shop'");
    fit(all, "--by", "y").failsWith(2, "--by", "column of its own");
    fit(all, "--by", "store", "--constraint", "bounds:q=0,1").failsWith(2, "'q'");

    fit(file("a.csv", "g,x,y\na,1,no\nb,2,yes\n"), "--by", "g")
        .failsWith(3, "No group could be fitted", "single class");
    fit(file("a.csv", "g,x,y\na,1,2\n,2,3\n"), "--by", "g").failsWith(3, "'g'", "missing");
    fit(all, "--by", "store", "--loss", "absolute").succeeds();
    Run.of("update", "--model", out(), "--data", all, "--out", out())
        .failsWith(3, "cannot be updated", "kink");
    predict(file("b.csv", "x,z,kind,w\n1,1,k0,1\n")).failsWith(3, "'store'");
    Path groups;
    try (Stream<Path> files = Files.walk(out())) {
      groups = files.filter(file -> file.endsWith("groups.jsonl")).findFirst().orElseThrow();
    }

    Files.write(groups, Files.readAllLines(groups).subList(0, 3));
    predict(all).failsWith(3, "groups are lost");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "1000000"})
  void theEstimatorsTakeAGroupColumn(String onDriver) throws Throwable {
    Dataset<Row> table =
        TestSpark.SPARK
            .range(0, 300, 1, 3)
            .selectExpr("id % 5 shop", "id % 7 x", "id % 5 * (id % 7) + 1 y");
    String saved = folder.resolve("model").toString();
    with(
        Map.of("spark.proxfit.internal.groupsOnDriver", onDriver),
        () -> {
          new ProxRegressor()
              .setFormula("y ~ x")
              .setGroupCol("shop")
              .fit(table.where("shop < 4"))
              .save(saved);
          ProxRegressionModel model = ProxRegressionModel.load(saved);
          Dataset<Row> scored = model.transform(table);
          assertThat(scored.columns())
              .containsExactly("shop", "x", "y", "prediction", "label")
              .containsExactly(model.transformSchema(table.schema()).fieldNames());
          assertThat(
                  scored
                      .where("if(shop < 4, abs(prediction - y) < 1e-8, prediction is null)")
                      .count())
              .isEqualTo(300);
          assertThat(
                  model
                      .groupCoefficients()
                      .where("abs(estimate - if(term = 'x', double(shop), 1)) < 1e-8")
                      .count())
              .isEqualTo(8);
          assertThat(model.groups().where("converged and rows = 60 and rmse < 1e-8").count())
              .isEqualTo(4);
          assertThat(model.evaluate(table).numInstances()).isEqualTo(240);
          assertThatThrownBy(model::coefficients).hasMessageContaining("groupCoefficients");
        });
    TestSpark.CONTEXT.getPersistentRDDs().values().stream()
        .filter(cache -> "proxfit groups".equals(cache.name()))
        .forEach(JavaRDD::unpersist);
  }

  @Test
  void aClassifierOfVectorsAndASavedPipelineScoreByGroup() throws IOException {
    Dataset<Row> table =
        TestSpark.SPARK
            .range(0, 80, 1, 2)
            .selectExpr(
                "id % 2 shop",
                "array(double(id div 2 % 2)) features",
                "if((id div 4 % 4 = 0) = (id % 2 = id div 2 % 2), 'yes', 'no') y")
            .where("id < 64");
    String likeliest = "prediction = if(shop = features[0], 'no', 'yes')";
    assertThat(
            new ProxClassifier()
                .setLabelCol("y")
                .setGroupCol("shop")
                .fit(table)
                .transform(table)
                .where(likeliest)
                .count())
        .isEqualTo(64);
    table.write().parquet(folder.resolve("t").toString());
    fit(folder.resolve("t"), "--by", "shop").succeeds();
    assertThat(
            PipelineModel.load(out().resolve("model").toString())
                .transform(table)
                .where(likeliest)
                .count())
        .isEqualTo(64);
  }

  @Test
  @Tag(Browser.TAG)
  void thePageDrawsEachCoefficientAndFitsAPhone() throws Exception {
    fit(table("all.csv", rows().stream()), "--by", "store").succeeds();
    JsonNode page = Browser.inspect(out().resolve("report.html"), 400, false, folder);
    assertThat(page.get("charts").toString()).contains("kind=k2", "Losses of the groups");
    assertThat(Stream.of("overflow", "foreign", "blank").map(name -> page.get(name).asInt()))
        .containsOnly(0);
  }
}
