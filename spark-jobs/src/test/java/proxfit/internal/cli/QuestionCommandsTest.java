package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import proxfit.Browser;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.math.kernel.Lists;

class QuestionCommandsTest extends Workspace {
  private static final String HOSTILE = "<img src=x onerror=1>";

  /** Sixty days of four stores, one of which has a hostile name, as has a level. */
  private Path sales() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    return file(
        "sales.csv",
        lines(
            "day,store,arm,=x,y",
            240,
            i -> {
              double x = random.nextGaussian();
              int arm = random.nextInt(3);
              return String.join(
                  ",",
                  LocalDate.of(2024, 1, 1).plusDays(i / 4).toString(),
                  i % 4 == 0 ? HOSTILE : "s" + i % 4,
                  List.of("a", "b", HOSTILE).get(arm),
                  "" + x,
                  "" + Math.exp(1 + i % 4 + x * (1 + arm) / 5 + random.nextGaussian() / 5));
            }));
  }

  private Run fitted(Path data, String formula, Object... options) {
    return Run.of(
        "fit", "--data", data, "--formula", formula, "--out", out(), "--overwrite", options);
  }

  private List<Row> table(Path file) {
    return TestSpark.SPARK.read().option("header", true).csv(file.toString()).collectAsList();
  }

  private static double number(Row row, String column) {
    return Double.parseDouble(row.getAs(column));
  }

  @Test
  void aSavedModelAnswersAsItsFitDid() throws IOException {
    Path data = sales();
    Object[] tests = {"--test", "arm", "--test", "marginal(`=x`)", "--test", "`=x` = 0.1"};
    Run fit = fitted(data, "log(y) ~ arm * `=x` | store", "--inference=sandwich", tests).succeeds();
    assertThat(fit.out())
        .contains(
            "formula log(y) ~",
            "sales.csv",
            "The label is transformed",
            "arm (3 levels)",
            "marginal(`=x`)");
    Path again = folder.resolve("again.csv");
    Run.of("test", "--model", out(), "--data", data, "--out", again, tests).succeeds();
    assertThat(again)
        .hasSameTextualContentAs(out().resolve("tests.csv"))
        .content()
        .startsWith("test,estimate,std_error,statistic,df,p_value\n");
    Run.of("export", "--model", out(), "--to=covariance", "--out", again, "--overwrite").succeeds();
    assertThat(again)
        .hasSameTextualContentAs(out().resolve("covariance.csv"))
        .content()
        .contains(",'=x,", "\n'=x,");
    Row variances = table(again).get(0);
    assertThat(Math.sqrt(Double.parseDouble(variances.getString(1))))
        .isCloseTo(
            number(table(out().resolve("coefficients.csv")).get(1), "std_error"), within(1e-12));
    Run.of("test", "--model", out(), "--test", "marginal(arm)").failsWith(2, "--data");
    fitted(data, "y ~ arm", "--test", "arm").failsWith(2, "--inference");
    fitted(data, "y ~ arm", "--inference=classical", "--test", "leg").failsWith(2, "'leg'");
    fitted(data, "y ~ arm", "--inference=bootstrap:3").failsWith(2, "from 20");
  }

  @Test
  void eachGroupAnswersAsItWouldAlone() throws IOException {
    Path data = sales();
    Object[] options = {
      "--loss=quantile:0.3,0.7", "--inference=sandwich", "--test", "marginal(`=x`)", "--test", "arm"
    };
    fitted(data, "y ~ arm + poly(`=x`, 2)", options, "--where", "store = 's2'").succeeds();
    List<Row> alone = table(out().resolve("tests.csv"));
    fitted(data, "y ~ arm + poly(`=x`, 2)", options, "--by=store").succeeds();
    List<Row> among =
        Lists.where(table(out().resolve("tests.csv")), row -> row.getString(0).equals("s2"));
    assertThat(among).hasSize(4);
    IntStream.range(0, 4)
        .forEach(
            k ->
                assertThat(number(among.get(k), "statistic"))
                    .isCloseTo(number(alone.get(k), "statistic"), within(1e-6)));
  }

  @Test
  void theLatestRowsOrWholeGroupsAreHeldOut() throws IOException {
    Path data = sales();
    fitted(data, "y ~ `=x`", "--where", "day < '2024-02-15'").succeeds();
    Map<String, Double> early = Run.coefficients(out());
    fitted(data, "y ~ `=x`", "--holdout=0.25", "--holdout-time=day").succeeds();
    assertEstimates(early.values().stream().mapToDouble(value -> value).toArray());
    assertThat(
            fitted(data, "y ~ store", "--holdout=0.25", "--holdout-group=store").succeeds().err())
        .contains("In 60 rows, 'store' has a level");
    Path gappy =
        file("gappy.csv", lines("t,x,y", 40, i -> (i == 3 ? "" : i) + "," + i % 7 + "," + i % 5));
    fit(gappy, "--holdout=0.25", "--holdout-time=t", "--missing=drop").succeeds();
    assertThat(Run.summary(out()).get("rows").asInt()).isEqualTo(29);
    assertThat(Run.coefficients(out())).containsOnlyKeys("(intercept)", "x");
    fit(gappy, "--holdout-time=t").failsWith(2, "--holdout");
    fit(gappy, "--holdout=0.2", "--holdout-group=q").failsWith(2, "--holdout-group");
  }

  @Test
  void aRangeNeedsEnoughUnseenRows() throws IOException {
    Path data = sales();
    fitted(data, "y ~ `=x`").succeeds();
    predict(data, "--interval=0.9", "--of=label").failsWith(3, "--holdout");
    fitted(data, "y ~ `=x`", "--by=store").succeeds();
    predict(data, "--interval=0.9", "--of=label").failsWith(3, "--holdout");
    fitted(data, "y ~ `=x`", "--by=store", "--holdout=0.25", "--holdout-time=day").succeeds();
    assertThat(predict(data, "--interval=0.9", "--of=label").succeeds().err())
        .contains("240 rows got no range");
    predict(data, "--interval=0.75", "--of=label").succeeds();
    // Of each group's 15 held-out rows, the lowest and the highest are outside.
    assertThat(table(folder.resolve("scored.csv")).subList(180, 240))
        .filteredOn(
            row ->
                number(row, "y") < number(row, "lower") - 1e-9
                    || number(row, "y") > number(row, "upper") + 1e-9)
        .hasSize(8);
    predict(data, "--of=label").failsWith(2, "--interval");
  }

  @Test
  void aSavedPipelineGivesEachQuantile() throws IOException {
    Path data = sales();
    fitted(data, "y ~ `=x` + store", "--loss=quantile:0.2,0.8").succeeds();
    predict(data).succeeds();
    Dataset<Row> scored =
        PipelineModel.load(out().resolve("model").toString())
            .transform(TestSpark.SPARK.read().option("header", true).csv(data.toString()));
    assertThat(
            scored.select("`prediction_0.8`").collectAsList().stream()
                .mapToDouble(row -> row.getDouble(0))
                .toArray())
        .containsExactly(numbers(scored(7)), within(1e-12));
    assertThat(Files.readAllLines(out().resolve("coefficients.csv")).get(1)).endsWith(",0.2");
    assertThat(
            fitted(data, "y ~ `=x` + store", "--loss=quantile:0.2,0.8", "--warm-start")
                .succeeds()
                .err())
        .contains("Starting from 4 known terms");
  }

  @Test
  @Tag(Browser.TAG)
  void reportsDrawInteractionsAndForecastsAndKeepNamesAsText() throws Exception {
    Path data = sales();
    fitted(
            data,
            "y ~ arm * `=x` + store",
            "--loss=gamma",
            "--inference=bootstrap:20",
            "--test",
            "`arm=" + HOSTILE + "`",
            "--reference=arm=a")
        .succeeds();
    JsonNode single = Browser.inspect(out().resolve("report.html"), 1200, false, folder);
    assertThat(single.get("text").asText())
        .contains("relativity", "arm=" + HOSTILE, "store (4 levels)");
    assertThat(single.get("charts").toString()).contains("arm:=x");
    fitted(
            data,
            "y ~ `=x` + trend(day)",
            "--by=store",
            "--inference=classical",
            "--test",
            "`=x`",
            "--test-data",
            data)
        .succeeds();
    JsonNode groups = Browser.inspect(out().resolve("report.html"), 400, true, folder);
    assertThat(groups.get("text").asText()).contains("Forecasts and what happened", "2024-01-");
    assertThat(groups.get("charts").toString()).contains(HOSTILE, "s3");
    for (JsonNode page : List.of(single, groups)) {
      assertThat(List.of(page.get("overflow").asInt(), page.get("foreign").asInt()))
          .containsOnly(0);
    }
  }
}
