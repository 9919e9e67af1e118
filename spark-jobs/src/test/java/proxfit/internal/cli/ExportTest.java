package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.model.Additions;
import proxfit.internal.model.sql.ColumnTypes;
import proxfit.internal.model.sql.Dialect;
import proxfit.internal.model.sql.SqlExport;
import proxfit.local.SavedModel;
import proxfit.ml.ProxClassificationModel;
import proxfit.ml.ProxClassifier;
import proxfit.ml.ProxRegressor;

/** Exported SQL in three databases, and a model loaded without Spark, against predict. */
class ExportTest extends Workspace {
  private static final List<String> NAMES =
      List.of(
          "id",
          "a\"; drop",
          "b`'--",
          "größe %s",
          "le\\vel",
          "code",
          "d",
          "at",
          "flag",
          "store",
          "count",
          "class");
  private static final List<String> TYPES =
      List.of(
          "INT",
          "DOUBLE PRECISION",
          "TEXT",
          "DECIMAL(6, 2)",
          "TEXT",
          "TEXT",
          "DATE",
          "TIMESTAMP",
          "BOOLEAN",
          "TEXT",
          "INT",
          "TEXT");
  private static final List<String> LEVELS =
      List.of(
          "it's",
          "say \"hi\"",
          "back\\slash\\",
          "'); DROP TABLE t; --",
          "${env:HOME}",
          "é 日本 😀",
          "50%_",
          "two\nlines");
  private static final String A = "`a\"; drop`";
  private static final String B = "`b``'--`";
  private static final String SIZE = "`größe %s`";
  private static final List<String> PARTS =
      List.of(
          A,
          "spline(" + A + ", 7)",
          "poly(" + B + ", 3)",
          "bins(" + B + ", 4)",
          "log(" + B + ")",
          "C(" + SIZE + ")",
          "`le\\vel`",
          "code",
          "flag",
          "month(d)",
          "weekday(at)",
          "hour(at)",
          "trend(at)",
          "yearday(d)",
          "week(d)",
          "sin(" + A + ", 3.5)",
          "cos(yearday(d), 365.25)",
          "cut(" + B + ", 0.5, 2)",
          "missing(log(" + A + "))",
          "I(`le\\vel` == 'it''s' | !flag)",
          "pmax(log(" + SIZE + " - 0.5), -1)",
          "I(" + A + "^2 / " + B + " + exp(-abs(" + A + ")))",
          "I(sqrt(" + B + ") >= 1.2 & " + A + " != 0)",
          "C(log2(" + SIZE + "))",
          "spline(log1p(" + B + "), 5)");
  private static final List<String> LOSSES =
      List.of(
          "count;squared",
          "count;poisson",
          "class;softmax",
          "I(count > 2);logistic",
          "I(count > 2);probit",
          "count;quantile:0.8",
          "I(count > 2);cloglog",
          "class;multiclass-hinge",
          "I(count > 2);hinge",
          "count;negative-binomial:2");

  private static final Map<Integer, Case> CASES = new HashMap<>();

  @TempDir static Path fitted;

  /** New rows reach beyond the fitted ones, and have levels that those lack. */
  private static List<List<String>> rows(int count, boolean fresh) {
    SplittableRandom random = new SplittableRandom(count);
    UnaryOperator<String> gappy = cell -> random.nextInt(25) == 0 ? "" : cell;
    return IntStream.range(0, count)
        .mapToObj(
            i -> {
              double a = random.nextGaussian() * (fresh ? 2 : 1);
              int store = random.nextInt(fresh ? 4 : 3);
              int level =
                  Math.min(random.nextInt(LEVELS.size()), random.nextInt(2 * LEVELS.size()));
              return List.of(
                  "" + i,
                  gappy.apply("" + a),
                  random.nextInt(30) == 0
                      ? "NA"
                      : fresh && i % 20 == 1 ? " 0 " : "" + random.nextDouble(0.2, 3),
                  gappy.apply("" + (1 + random.nextInt(5)) / 2.0),
                  gappy.apply(
                      fresh && i % 9 == 0
                          ? "new"
                          : fresh && i % 9 == 1
                              ? " " + Normalizer.normalize(LEVELS.get(5), Normalizer.Form.NFD)
                              : LEVELS.get(level)),
                  gappy.apply(
                      "é日x😀".repeat(3).substring(0, 5 * random.nextInt(3))
                          + "c".repeat(random.nextInt(4))
                          + random.nextInt(3)),
                  gappy.apply(LocalDate.of(2024, 1, 1).plusDays(random.nextInt(120)).toString()),
                  gappy.apply(
                      "2024-03-%02d %02d:30:%02d"
                          .formatted(
                              1 + random.nextInt(20), 8 + random.nextInt(4), random.nextInt(60))),
                  gappy.apply("" + random.nextBoolean()),
                  LEVELS.get(store),
                  "" + Math.round(Math.exp(1 + Math.sin(2 * a) / 2 + random.nextGaussian() / 2)),
                  LEVELS.get(random.nextInt(store == 1 ? 2 : 3)));
            })
        .toList();
  }

  private Path csv(String name, List<String> names, List<List<String>> rows) throws IOException {
    return file(
        name,
        Stream.concat(Stream.of(names), rows.stream())
            .map(
                row ->
                    row.stream()
                        .map(cell -> '"' + cell.replace("\"", "\"\"") + '"')
                        .collect(Collectors.joining(",")))
            .collect(Collectors.joining("\n")));
  }

  /** A result, and what predict makes of the new rows. */
  private record Case(Path model, List<Map<String, Object>> predicted, Additions additions) {}

  /** Each is fitted once, for all tests. */
  private Case randomFormula(int seed) throws IOException {
    if (!CASES.containsKey(seed)) {
      Path model = fitted.resolve("model" + seed);
      fitRandomFormula(seed, model);
      CASES.put(seed, scored(model, NAMES, rows(60, true)));
    }
    return CASES.get(seed);
  }

  private void fitRandomFormula(int seed, Path model) throws IOException {
    SplittableRandom random = new SplittableRandom(seed);
    List<String> loss = List.of(LOSSES.get(seed % LOSSES.size()).split(";", -1));
    Set<String> terms =
        new LinkedHashSet<>(
            List.of(
                PARTS.get(2 * seed % PARTS.size()),
                PARTS.get((2 * seed + 1) % PARTS.size()),
                PARTS.get(random.nextInt(PARTS.size())),
                "code",
                "`le\\vel`"));
    terms.add(PARTS.get(random.nextInt(5)) + ":" + PARTS.get(5 + random.nextInt(5)));
    List<String> options =
        new ArrayList<>(
            List.of(
                "--missing=" + (random.nextBoolean() ? "mean" : "drop"), "--loss=" + loss.get(1)));
    String by = seed % 2 == 0 ? "--by=store" : "--by=store,flag";
    options.add(seed % 3 == 2 ? by : "--hash=code:" + (5 + 100 * (seed % 2)));
    options.addAll(seed % 4 == 1 ? List.of("--pool-rare=25") : List.of());
    Run.of(
            "fit",
            "--data",
            csv("old.csv", NAMES, rows(400, false)),
            "--out",
            model,
            "--reg=0.01",
            "--max-passes=30",
            options.toArray(),
            "--formula",
            loss.get(0)
                + " ~ "
                + String.join(" + ", terms)
                + (loss.get(1).equals("poisson") ? " + offset(log(" + B + "))" : ""))
        .succeeds();
  }

  private Case scored(Path model, List<String> names, List<List<String>> rows) throws IOException {
    return scored(model, names, rows, Additions.NONE);
  }

  private Case scored(
      Path model,
      List<String> names,
      List<List<String>> rows,
      Additions additions,
      Object... options)
      throws IOException {
    Path data = csv("new.csv", names, rows);
    String scored = folder.resolve("scored").toString();
    Run.of(
            "predict",
            "--model",
            model,
            "--data",
            data,
            "--out",
            scored,
            "--out-format=parquet",
            "--overwrite",
            "--prefix=p'",
            options)
        .succeeds();
    return new Case(model, Database.Spark.maps(TestSpark.SPARK.read().parquet(scored)), additions);
  }

  private static void assertSame(Map<String, Object> found, Map<String, Object> expected) {
    expected.forEach(
        (name, cell) -> {
          if (name.startsWith("p'") && cell instanceof Double number) {
            assertThat((Double) found.get(name))
                .as("%s in %s", name, expected)
                .isCloseTo(number, within(1e-10 * Math.max(1, Math.abs(number))));
          } else if (name.startsWith("p'")) {
            assertThat(found.get(name)).as("%s in %s", name, expected).isEqualTo(cell);
          }
        });
  }

  private static void assertScoresAlike(
      Database database, Case known, ColumnTypes types, int inlineNumbers) throws Exception {
    SqlExport sql =
        SqlExport.of(
            ResultFolder.load(TestSpark.SPARK, known.model().toString()),
            Dialect.named(database.dialect()),
            types,
            "new rows",
            "p'",
            known.additions(),
            inlineNumbers);
    for (String statement : sql.tables()) {
      database.execute(statement);
    }
    List<Map<String, Object>> expected = known.predicted();
    List<Map<String, Object>> found = database.query(sql.select());
    assertThat(found).hasSameSizeAs(expected);
    assertThat(found.get(0).keySet()).containsExactlyElementsOf(expected.get(0).keySet());
    assertThat(expected)
        .filteredOn(row -> row.get("p'prediction") != null)
        .hasSizeGreaterThan(found.size() / 3);
    IntStream.range(0, found.size()).forEach(i -> assertSame(found.get(i), expected.get(i)));
  }

  private void assertAllScoreAlike(Database database) throws Throwable {
    Path stored = Path.of("src/test/resources/format-1").toAbsolutePath();
    List<String> lines = Files.readAllLines(stored.resolve("rows.csv"));
    List<List<String>> cells =
        IntStream.range(0, lines.size())
            .mapToObj(i -> List.of(((i == 0 ? "id" : i) + "," + lines.get(i)).split(",", -1)))
            .toList();
    database.load(
        cells.get(0),
        List.of("INT", "TEXT", "TEXT", "TEXT", "DOUBLE PRECISION", "INT", "TEXT"),
        cells.subList(1, cells.size()));
    for (String model : List.of("regression", "classes")) {
      assertScoresAlike(
          database,
          scored(stored.resolve(model), cells.get(0), cells.subList(1, cells.size())),
          ColumnTypes.UNKNOWN,
          500);
    }
    database.load(NAMES, TYPES, rows(60, true));
    for (int seed = 0; seed < Integer.getInteger("formulas", 10); seed++) {
      assertScoresAlike(
          database, randomFormula(seed), ColumnTypes.UNKNOWN, seed % 4 == 0 ? 20 : 500);
    }
    List<String> typed = new ArrayList<>(TYPES);
    typed.set(2, "DOUBLE PRECISION");
    database.load(
        NAMES,
        typed,
        rows(60, true).stream()
            .map(row -> row.stream().map(cell -> cell.equals("NA") ? "NaN" : cell.strip()).toList())
            .toList());
    for (int seed = 0; seed < Integer.getInteger("formulas", 10); seed++) {
      Case known = randomFormula(seed);
      boolean flagged = SavedModel.load(known.model()).columns().contains("flag");
      assertScoresAlike(
          database,
          known,
          ColumnTypes.parse(List.of(flagged ? "flag=boolean" : "auto")),
          seed % 4 == 1 ? 20 : 500);
    }
    assertInstantsKeepTheirZone(database);
    assertSpellingsAndPairsScoreAlike(database);
    assertAdditionsScoreAlike(database);
    assertJointLossesScoreAlike(database);
  }

  /** The last group is too small for a range. */
  private void assertAdditionsScoreAlike(Database database) throws Exception {
    List<String> names = List.of("id", "x", "store", "y");
    IntFunction<List<String>> row =
        i ->
            List.of(
                "" + i,
                i % 50 == 7 ? "" : "" + Math.sin(i) * (i < 300 ? 1 : 9),
                i % 20 == 0 ? "c" : i % 2 == 0 ? "a" : "b",
                "" + Math.exp(Math.sin(i) + Math.cos(7 * i)));
    List<List<String>> fresh = IntStream.range(280, 340).mapToObj(row).toList();
    database.load(names, List.of("INT", "DOUBLE PRECISION", "TEXT", "DOUBLE PRECISION"), fresh);
    for (String options :
        List.of(
            "--loss=quantile:0.1,0.4,0.6,0.9 --by=store",
            "--loss=poisson",
            "--loss=gamma --by=store",
            "--loss=squared")) {
      Run.of(
              "fit",
              "--data",
              csv("old.csv", names, IntStream.range(0, 300).mapToObj(row).toList()),
              "--out",
              out(),
              "--overwrite",
              "--formula=y ~ x",
              "--holdout=0.3",
              "--missing=drop",
              options.split(" ", -1))
          .succeeds();
      assertScoresAlike(
          database,
          scored(out(), names, fresh, new Additions(0.9, true), "--interval=0.9", "--of=label"),
          ColumnTypes.UNKNOWN,
          500);
    }
  }

  /** The store c lacks a class, and the new rows have a plan that the fit never saw. */
  private void assertJointLossesScoreAlike(Database database) throws Exception {
    List<String> names = List.of("id", "x", "store", "plan", "y");
    IntFunction<List<String>> row =
        i ->
            List.of(
                "" + i,
                i % 50 == 7 ? "" : "" + Math.sin(i) * (i < 300 ? 1 : 9),
                "" + (char) ('a' + i % 3),
                i % 31 == 0 && i >= 300 ? "9" : "" + i % 4,
                ""
                    + (i % 3 == 2
                        ? 1 + 2 * (i % 7 % 2)
                        : (int) (2.5 + Math.sin(i) + Math.cos(7 * i))));
    List<List<String>> fresh = IntStream.range(280, 340).mapToObj(row).toList();
    database.load(names, List.of("INT", "DOUBLE PRECISION", "TEXT", "INT", "INT"), fresh);
    for (String options :
        List.of(
            "ordinal",
            "ordinal --by=store",
            "cox --event=id>40",
            "cox --event=id>40 --strata=plan",
            "cox --event=id>40 --strata=plan --by=store")) {
      Run.of(
              "fit",
              "--data",
              csv("old.csv", names, IntStream.range(0, 300).mapToObj(row).toList()),
              "--out",
              out(),
              "--overwrite",
              "--formula=y ~ x",
              "--missing=drop",
              "--loss",
              options.split(" ", -1))
          .succeeds();
      assertScoresAlike(
          database,
          options.startsWith("cox")
              ? scored(out(), names, fresh, Additions.ofTimes(0, 2.5), "--times=0,2.5")
              : scored(out(), names, fresh),
          ColumnTypes.UNKNOWN,
          options.contains("by") ? 5 : 500);
    }
  }

  /** Fitted on text, and scored on types and on text. */
  private void assertSpellingsAndPairsScoreAlike(Database database) throws Exception {
    List<String> names = List.of("id", "dose", "member", "code", "school", "room", "day", "y");
    IntFunction<List<String>> row =
        i ->
            List.of(
                "" + i,
                List.of("0", "0.50", "0.0000001", "12.10").get(i % 4),
                i % 3 == 0 ? "True" : "False",
                List.of("0", "0.50", "20").get(i % 7 % 3),
                "s" + i % 5,
                "r" + (i < 100 ? i % 10 : i % 3),
                "%d/%d/2024 %d:30 %s"
                    .formatted(1 + i % 28, 1 + i % 11, 1 + i % 12, i % 5 < 2 ? "AM" : "PM"),
                "" + (i % 10 + Math.sin(i)));
    Run.of(
            "fit",
            "--data",
            csv("old.csv", names, IntStream.range(0, 100).mapToObj(row).toList()),
            "--out",
            out(),
            "--overwrite",
            "--hash",
            "code:50",
            "--reg",
            0.01,
            "--formula",
            "y ~ C(dose) + C(member) + code + yearday(day) + I(hour(day)) + (1 | school / room)")
        .succeeds();
    List<List<String>> fresh = IntStream.range(90, 130).mapToObj(row).toList();
    Case known = scored(out(), names, fresh);
    for (String number : List.of("TEXT", "DOUBLE PRECISION")) {
      database.load(
          names,
          List.of(
              "INT",
              number,
              number.equals("TEXT") ? number : "BOOLEAN",
              number,
              "TEXT",
              "TEXT",
              "TEXT",
              "TEXT"),
          fresh);
      assertScoresAlike(database, known, ColumnTypes.UNKNOWN, 500);
    }
    assertScoresAlike(database, known, ColumnTypes.parse(List.of("day=text")), 5);
  }

  private void assertInstantsKeepTheirZone(Database database) throws Throwable {
    with(
        Map.of("spark.sql.session.timeZone", "Asia/Tokyo"),
        () ->
            new ProxRegressor()
                .setFormula("y ~ I(hour(t))")
                .fit(
                    TestSpark.SPARK
                        .range(96)
                        .selectExpr("timestamp_seconds(id * 3600) t", "(id + 9) % 24 y"))
                .save(folder.resolve("hours").toString()));
    Run.of(
            "export",
            "--model",
            folder.resolve("hours"),
            "--table",
            "new rows",
            "--dialect",
            database.dialect(),
            "--out",
            folder.resolve("hours.sql"))
        .succeeds();
    database.load(
        List.of("id", "t"),
        List.of("INT", "TIMESTAMPTZ"),
        List.of(List.of("1", "2024-07-01 20:15:00.5+02:00")));
    assertThat(
            (Double)
                database
                    .query(Files.readString(folder.resolve("hours.sql")))
                    .get(0)
                    .get("prediction"))
        .isCloseTo(3, within(1e-8));
  }

  @Test
  void sparkScoresAsPredictDoes() throws Throwable {
    try (Database database = new Database.Spark()) {
      assertAllScoreAlike(database);
      with(
          Map.of("spark.sql.ansi.enabled", "false"),
          () -> assertSpellingsAndPairsScoreAlike(database));
    }
  }

  @Test
  void duckDbScoresAsPredictDoes() throws Throwable {
    try (Database database = Database.Jdbc.duck()) {
      assertAllScoreAlike(database);
    }
  }

  @Test
  @Tag("postgres")
  void postgresScoresAsPredictDoes(@TempDir Path home) throws Throwable {
    try (Database database = new Database.InDateStyle(Database.Jdbc.postgres(home), "SQL, DMY")) {
      assertAllScoreAlike(database);
    }
  }

  @Test
  void plainJavaScoresAsPredictDoes() throws IOException {
    List<List<String>> rows = rows(60, true);
    for (int seed = 0; seed < LOSSES.size(); seed++) {
      SavedModel model = SavedModel.load(randomFormula(seed).model());
      List<Map<String, Object>> expected = randomFormula(seed).predicted();
      for (int i = 0; i < rows.size(); i++) {
        List<String> row = rows.get(i);
        Map<String, Object> found = new HashMap<>();
        model
            .predict(
                NAMES.stream()
                    .collect(Collectors.toMap(name -> name, name -> row.get(NAMES.indexOf(name)))))
            .ifPresent(
                own -> {
                  found.put("p'prediction", own.value());
                  own.probabilities()
                      .forEach((name, share) -> found.put("p'probability_" + name, share));
                });
        assertSame(found, expected.get(i));
      }
    }
  }

  @Test
  void plainJavaTakesAnEstimatorsModelOfVectorsWithItsThreshold() throws IOException {
    Dataset<Row> table = TestSpark.frame(TestSpark.examples(50, 2, 1));
    ProxClassificationModel fitted =
        new ProxClassifier().setOffsetCol("offset").setThreshold(0.8).fit(table);
    fitted.save(out().toString());
    SavedModel model = SavedModel.load(out());
    assertThat(fitted.transform(table).collectAsList())
        .allSatisfy(
            row -> {
              SavedModel.Prediction own =
                  model
                      .predict(
                          Map.of(
                              "features",
                              row.<Vector>getAs("features").toArray(),
                              "offset",
                              row.<Double>getAs("offset")))
                      .orElseThrow();
              assertThat(own.value()).isEqualTo(row.getAs("prediction"));
              assertThat(own.mean())
                  .isCloseTo(row.<Vector>getAs("probability").apply(1), within(1e-12));
              assertThat(own.probabilities().get("1"))
                  .isCloseTo(row.<Vector>getAs("probability").apply(1), within(1e-12));
            });
    assertThatThrownBy(() -> model.predict(Map.of("features", new double[4])))
        .hasMessageContaining("'offset'");
    assertThatThrownBy(() -> SavedModel.load(folder)).hasMessageContaining("holds neither");
  }

  private Run export(Object... options) {
    return Run.of(
        "export",
        "--model",
        out(),
        "--to",
        "sql",
        "--table",
        "main.new rows",
        "--out",
        folder.resolve("score.sql"),
        options);
  }

  @Test
  void theCommandWritesALargeModelsTables() throws Exception {
    new ProxRegressor()
        .setFormula("y ~ C(g)")
        .fit(TestSpark.SPARK.range(1200).selectExpr("id % 600 g", "id % 600 * 2 y"))
        .save(out().toString());
    assertThat(export().succeeds().out()).contains("score.tables.sql");
    export().failsWith(2, "--overwrite");
    try (Database database = Database.Jdbc.duck()) {
      database.load(
          List.of("g"), List.of("DOUBLE"), List.of(List.of("7"), List.of("599"), List.of("600")));
      database.execute(Files.readString(folder.resolve("score.tables.sql")));
      assertThat(
              database.query(Files.readString(folder.resolve("score.sql"))).stream()
                  .mapToDouble(row -> (Double) row.get("prediction"))
                  .toArray())
          .containsExactly(new double[] {14, 1198, 0}, within(1e-6));
    }
  }

  @Test
  void threeHundredColumnsFitASmallMemory() throws Exception {
    List<String> names = new NumberedNames("x", 0, 300);
    fit(
            file(
                "a.csv",
                lines(String.join(",", names) + ",y", 5, i -> (i + ",").repeat(300) + 2 * i)),
            "--reg",
            1e-9)
        .succeeds();
    try (Database database = Database.Jdbc.duck()) {
      database.execute(
          "SET memory_limit = '200MB'; SET max_temp_directory_size = '1MB'; SET threads = 1; CREATE"
              + " VIEW \"new rows\" AS SELECT "
              + names.stream()
                  .map(name -> "range::DOUBLE " + name)
                  .collect(Collectors.joining(", "))
              + " FROM range(100001)");
      for (Object[] options : List.of(new Object[0], new Object[] {"--types", "auto"})) {
        export("--overwrite", options).succeeds();
        assertThat(
                (Double)
                    database
                        .query(
                            "SELECT AVG(prediction) p FROM ("
                                + Files.readString(folder.resolve("score.sql"))
                                + ")")
                        .get(0)
                        .get("p"))
            .isCloseTo(100_000, within(0.01));
      }
    }
    export("--overwrite", "--types", "x0=blob").failsWith(2, "--types", "blob");
    export("--overwrite", "--types", "age=number").failsWith(2, "--types", "age");
    export("--overwrite", "--types", "x0=text", "--dialect", "bigquery")
        .failsWith(2, "'x0'", "--types");
  }

  @Test
  void whatCannotBeExportedIsNamed() throws IOException {
    fit(
            file("a.csv", lines("x,y", 20, i -> i + "," + i % 7)),
            "--problem",
            "network:2",
            "--iterations",
            2)
        .succeeds();
    export().failsWith(3, "linear", "network:2");
    predict(file("one.csv", "x\n3\n")).succeeds();
    assertThat(SavedModel.load(out()).predict(Map.of("x", 3)).orElseThrow().mean())
        .isCloseTo(numbers(scored(1))[0], within(1e-12));
    Run.of(
            "fit",
            "--data",
            file("a.libsvm", "1 1:2\n3 1:5\n4 1:6\n"),
            "--out",
            out(),
            "--overwrite")
        .succeeds();
    export().failsWith(3, "'features'", "vectors");
    export("--dialect", "oracle").failsWith(2, "ansi, spark, postgres");
    assertThat(folder.resolve("score.sql")).doesNotExist();
  }
}
