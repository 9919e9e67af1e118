package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Text;

/** What a user gets of a model with rules: its table, its reasons, and a comparison. */
class TariffCommandTest extends Workspace {
  private static final String FORMULA =
      "--formula=claims ~ C(age) + area + value + cut(power, 50, 80.5) + offset(log(years))";
  private static final Object[] RULES = {
    "--loss=poisson", "--constraint=steps:age=3", "--constraint=merge:area=2"
  };

  /** Only even ages are fitted. */
  private Path policies(String name, int seed, int step) throws IOException {
    SplittableRandom random = new SplittableRandom(seed);
    return file(
        name,
        lines(
            "age,area,value,power,years,shop,claims,lapsed",
            600,
            i -> {
              int age = 20 + step * (i % (20 / step));
              double value = random.nextGaussian();
              double years = 0.1 + random.nextDouble();
              double score =
                  (age < 26 ? 1 : age < 34 ? 0 : 0.5) + (i % 3 == 0 ? 0.6 : 0) + value / 4;
              return Text.format(
                  "%d,<%c>,%s,%d,%s,%d,%d,%d",
                  age,
                  'a' + i % 3,
                  value,
                  random.nextInt(30, 100),
                  years,
                  random.nextInt(2),
                  (int) (6 * years * Math.exp(score + random.nextGaussian() / 3)),
                  random.nextGaussian() < score - 0.5 ? 1 : 0);
            }));
  }

  private Path fitted(String name, Object... options) throws IOException {
    Run.of("fit", "--data", policies("fitted.csv", 1, 2), "--out", folder.resolve(name), options)
        .succeeds();
    return folder.resolve(name);
  }

  private static List<Row> read(Path file) {
    return TestSpark.SPARK.read().option("header", true).csv(file.toString()).collectAsList();
  }

  private static double number(Row row, String column) {
    return row.getAs(column) == null ? Double.NaN : Double.parseDouble(row.getAs(column));
  }

  private List<Row> table(Path model, Object... options) {
    Run.of(
            "export",
            "--model",
            model,
            "--to=table",
            "--out",
            folder.resolve("table.csv"),
            "--overwrite",
            options)
        .succeeds();
    return read(folder.resolve("table.csv"));
  }

  private List<Row> scored(Path model, Path data, Object... options) {
    Run.of(
            "predict",
            "--model",
            model,
            "--data",
            data,
            "--out",
            folder.resolve("scored.csv"),
            "--overwrite",
            options)
        .succeeds();
    return read(folder.resolve("scored.csv"));
  }

  /** How often a line of the table counts for a policy. */
  private static double times(Row line, Row policy) {
    String column = line.<String>getAs("column").replaceFirst("cut\\((\\w+),.*", "$1");
    return switch (column) {
      case "(intercept)" -> 1;
      case "log(years)" -> Math.log(number(policy, "years"));
      case "value" -> number(policy, column);
      case "area" ->
          List.of(line.<String>getAs("level").split(", ", -1))
                  .contains(policy.<String>getAs(column))
              ? 1
              : 0;
      default ->
          number(policy, column) < number(line, "from")
                  || number(policy, column) >= number(line, "to")
              ? 0
              : 1;
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"--engine=executors", "--by=shop"})
  void aRowScoredByHandFromTheTableIsThePrediction(String option) throws IOException {
    Path model = fitted("tariff", FORMULA, RULES, option);
    List<Row> table = table(model);
    assertThat(table)
        .filteredOn(line -> line.getAs("column").equals("age"))
        .map(line -> line.<String>getAs("level"))
        .containsOnly("20 to 24", "26 to 32", "34 to 38");
    assertThat(
            table.stream()
                .filter(line -> "<b>, <c>".equals(line.getAs("level")))
                .mapToDouble(line -> number(line, "rows"))
                .sum())
        .isEqualTo(400);
    for (Row policy : scored(model, policies("new.csv", 2, 1))) {
      double product =
          table.stream()
              .filter(
                  line ->
                      !option.startsWith("--by")
                          || line.getAs("group").equals(policy.getAs("shop")))
              .mapToDouble(line -> Math.pow(number(line, "relativity"), times(line, policy)))
              .reduce(1, (one, other) -> one * other);
      assertThat(product).isCloseTo(number(policy, "prediction"), within(1e-10));
    }
    assertThat(model.resolve("report.html")).content().doesNotContain("<b>, <c>");
  }

  @Test
  void pointsDoubleTheOddsAndSharesAddUpToTheScore() throws IOException {
    Path model =
        fitted("card", "--formula=lapsed ~ C(age) + area + value", "--constraint=steps:age=3");
    List<Row> table = table(model, "--points=600,50,20");
    Path data = folder.resolve("fitted.csv");
    List<Row> all = scored(model, data, "--explain=all");
    List<Row> named = scored(model, data, "--explain=2");
    ToDoubleFunction<Row> logOdds =
        row -> Math.log(number(row, "probability_1") / number(row, "probability_0"));
    double usual = all.stream().mapToDouble(logOdds).average().orElseThrow();
    for (int i = 0; i < all.size(); i++) {
      Row policy = all.get(i);
      assertThat(
              table.stream()
                  .mapToDouble(line -> number(line, "points") * times(line, policy))
                  .sum())
          .isCloseTo(
              600 + 20 * Math.log(Math.exp(-logOdds.applyAsDouble(policy)) / 50) / Math.log(2),
              within(1e-8));
      List<String> columns =
          Stream.of("age", "area", "value")
              .sorted(
                  Comparator.comparingDouble(
                      column -> -Math.abs(number(policy, "share_" + column))))
              .toList();
      assertThat(
              usual
                  + columns.stream().mapToDouble(column -> number(policy, "share_" + column)).sum())
          .isCloseTo(logOdds.applyAsDouble(policy), within(1e-10));
      assertThat(List.<String>of(named.get(i).getAs("reason_1"), named.get(i).getAs("reason_2")))
          .isEqualTo(columns.subList(0, 2));
      assertThat(number(named.get(i), "share_2"))
          .isEqualTo(number(policy, "share_" + columns.get(1)));
    }
    Run.of(
            "export",
            "--model",
            fitted("counts", FORMULA, RULES),
            "--to=table",
            "--points=600,50,20",
            "--out",
            folder.resolve("no.csv"))
        .failsWith(2, "logistic");
  }

  @Test
  void rowsOfOneRateTieWhateverTheirExposure() throws IOException {
    // With rates below 1, adding the offset costs a score its last bits.
    Path areas = fitted("areas", "--formula=lapsed ~ area + offset(log(years))", "--loss=poisson");
    Path other = fitted("other", "--formula=lapsed ~ value + offset(log(years))", "--loss=poisson");
    Path data = folder.resolve("fitted.csv");
    Run.of("compare", "--model", areas, "--model", other, "--data", data, "--out", out())
        .succeeds();
    List<Row> rows = read(data);
    double[] years = new double[3];
    double[] lapses = new double[3];
    for (int i = 0; i < rows.size(); i++) {
      years[i % 3] += number(rows.get(i), "years");
      lapses[i % 3] += number(rows.get(i), "lapsed");
    }
    // An area's fitted rate is its lapses over its years, so each pair of areas adds this.
    double pairs =
        Vec.sum(3, a -> Math.abs(lapses[a] * years[(a + 1) % 3] - lapses[(a + 1) % 3] * years[a]));
    assertThat(Run.summary(out()).at("/models/0/metrics/gini").asDouble())
        .isCloseTo(pairs / Vec.sum(lapses) / Vec.sum(years), within(1e-12));
  }

  @Test
  void aComparisonRanksByTheRateAndPairsTheRows() throws IOException {
    Path[] models = {
      fitted("earlier", "--formula=claims ~ value + offset(log(years))", "--loss=poisson"),
      fitted("tariff", FORMULA, RULES)
    };
    Path data = policies("new.csv", 2, 1);
    Run.of("compare", "--model", models[0], "--model", models[1], "--data", data, "--out", out())
        .succeeds();
    JsonNode found = Run.summary(out());
    List<Row> rows = read(data);
    double[] years = Vec.generate(rows.size(), i -> number(rows.get(i), "years"));
    double[] claims = Vec.generate(rows.size(), i -> number(rows.get(i), "claims"));
    double[][] predicted =
        Vec.rows(
            2,
            m ->
                scored(models[m], data).stream()
                    .mapToDouble(row -> number(row, "prediction"))
                    .toArray());
    double[] gains =
        Vec.generate(
            claims.length,
            i ->
                predicted[1][i]
                    - predicted[0][i]
                    - claims[i] * Math.log(predicted[1][i] / predicted[0][i]));
    double mean = Vec.sum(gains) / gains.length;
    assertThat(found.at("/paired/meanLoss/difference").asDouble())
        .isNegative()
        .isCloseTo(mean, within(1e-10));
    assertThat(found.at("/paired/meanLoss/error").asDouble())
        .isCloseTo(
            Math.sqrt(
                Vec.sum(gains.length, i -> Math.pow(gains[i] - mean, 2))
                    / (gains.length - 1)
                    / gains.length),
            within(1e-10));
    // The chance that a claim has a higher rate than a year has, less that of a lower one.
    double[] rates = Vec.generate(claims.length, i -> predicted[1][i] / years[i]);
    double gini =
        Vec.sum(
                rates.length,
                i ->
                    Vec.sum(
                        rates.length, k -> claims[i] * years[k] * Math.signum(rates[i] - rates[k])))
            / Vec.sum(claims)
            / Vec.sum(years);
    assertThat(found.at("/models/1/metrics/gini").asDouble()).isCloseTo(gini, within(1e-9));
    int[] first = Vec.indicesWhere(rows.size(), i -> i % 3 == 0);
    assertThat(found.get("byLevel"))
        .filteredOn(own -> own.get("level").asText().equals("<a>"))
        .singleElement()
        .satisfies(
            own ->
                assertThat(own.get("actual").asDouble())
                    .isCloseTo(
                        Vec.sum(Vec.gather(claims, first)) / Vec.sum(Vec.gather(years, first)),
                        within(1e-10)));
    assertThat(Math.abs(found.at("/movedRows/0/change").asDouble()))
        .isCloseTo(
            Vec.maxAbs(rates.length, i -> Math.log(predicted[1][i] / predicted[0][i])),
            within(1e-10));
    assertThat(out().resolve("report.html"))
        .content()
        .contains("Double lift", "&lt;a&gt;")
        .doesNotContain("<a>");
    Run.of(
            "compare",
            "--model",
            models[0],
            "--model",
            fitted("other", "--formula=lapsed ~ value"),
            "--data",
            data,
            "--out",
            out(),
            "--overwrite")
        .failsWith(3, "one label");
  }

  @Test
  void anUpdateKeepsItsRulesAfterTheEarlierModelIsGone() throws IOException {
    String formula = "--formula=claims ~ C(age) + area + value";
    Path earlier = fitted("earlier", formula, "--constraint=steps:age=2");
    Object[] rules = {
      formula,
      "--constraint=steps:age=4",
      "--constraint=parity:shop=0.01",
      "--constraint=near:" + earlier + "=1.5"
    };
    Path more = policies("more.csv", 3, 2);
    Path model = fitted("tariff", rules);
    Path both =
        file(
            "both.csv",
            Files.readString(folder.resolve("fitted.csv"))
                + Files.readString(more).replaceFirst(".*\n", ""));
    Run.of("fit", "--data", both, "--out", folder.resolve("refit"), rules).succeeds();
    FileUtils.deleteDirectory(earlier.toFile());
    assertThat(Run.of("update", "--model", model, "--data", more, "--out", out()).succeeds().out())
        .contains("Rules that bind")
        .doesNotContain("{");
    assertEstimates(
        Run.coefficients(folder.resolve("refit")).values().stream()
            .mapToDouble(own -> own)
            .toArray());
  }

  @Test
  void missingCellsGetALevelOrATerm() throws IOException {
    Path data =
        file(
            "gaps.csv",
            lines(
                "x,kind,y",
                60,
                i ->
                    "%s,%s,%s"
                        .formatted(
                            i % 5 == 0 ? "" : i % 7,
                            i % 4 == 0 ? "" : "k" + i % 2,
                            (i % 5 == 0 ? 40 : 2 * (i % 7)) + (i % 4 == 0 ? 9 : i % 2))));
    fit(data, "--missing=level").succeeds();
    assertThat(Run.coefficients(out()).keySet())
        .containsExactly("(intercept)", "x", "kind=k1", "kind=(missing)", "missing(x)");
    predict(data).succeeds();
    assertThat(numbers(scored(3))).containsExactly(numbers(scored(2)), within(1e-9));
  }

  @Test
  void wavesAndWeeksHaveTheirDefinitions() throws IOException {
    LocalDate start = LocalDate.of(2020, 12, 21);
    // Week 53 of 2020 lasts until the third of January.
    Path data =
        file(
            "days.csv",
            lines(
                "day,t,y",
                21,
                i ->
                    "%s,%d,%s"
                        .formatted(
                            start.plusDays(i),
                            i,
                            2 * Math.sin(2 * Math.PI * i / 5)
                                - Math.cos(2 * Math.PI * i / 5)
                                + List.of(3, 7, 0).get(i / 7))));
    Run.of("fit", "--data", data, "--out", out(), "--formula=y ~ week(day) + sin(t, 5) + cos(t, 5)")
        .succeeds();
    assertThat(Files.readString(out().resolve("coefficients.csv")))
        .contains("week(day)=52", "week(day)=53");
    assertEstimates(0, 3, 7, 2, -1);
  }
}
